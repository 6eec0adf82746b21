"""The families of rules, in the order in which they are stated. Each may use the columns of those before it."""

from . import (
    added,
    arcs,
    covers,
    demand,
    flow_bounds,
    levels,
    limits,
    lines,
    lots,
    openings,
    platforms,
    prices,
    production,
    sourcing,
    stock,
    stock_cover,
)

FAMILIES = (
    *platforms.FAMILIES,
    *production.FAMILIES,
    *lines.FAMILIES,
    *demand.FAMILIES,
    *stock.FAMILIES,
    *stock_cover.FAMILIES,
    *sourcing.FAMILIES,
    *prices.FAMILIES,
    *arcs.FAMILIES,
    *levels.FAMILIES,
    *openings.FAMILIES,
    *limits.FAMILIES,
    *added.FAMILIES,
    *flow_bounds.FAMILIES,
    *lots.FAMILIES,
    *covers.FAMILIES,
)
