"""The families of rules, in the order in which they are stated. Each may use the columns of those before it."""

from . import (
    added,
    arcs,
    covers,
    demand,
    flow_bounds,
    levels,
    limits,
    lots,
    openings,
    platforms,
    production,
    sourcing,
    stock,
)

FAMILIES = (
    *platforms.FAMILIES,
    *production.FAMILIES,
    *demand.FAMILIES,
    *stock.FAMILIES,
    *sourcing.FAMILIES,
    *arcs.FAMILIES,
    *levels.FAMILIES,
    *openings.FAMILIES,
    *limits.FAMILIES,
    *added.FAMILIES,
    *flow_bounds.FAMILIES,
    *lots.FAMILIES,
    *covers.FAMILIES,
)
