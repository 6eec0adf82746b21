"""Rules about the Limits sheet, and about the data that CO2 and distances need."""

from __future__ import annotations

from collections.abc import Iterator

from ..data.findings import Finding, Fix, amount, count, finding, listing
from ..data.names import nearest
from ..data.tables import Case, Row
from ..network.measures import MEASURES, read_measure
from ..network.network import CO2, FILL_RATE, SERVED_WITHIN, Arc
from .context import CheckContext

_TITLES = ["CO2" if name == CO2 else name.replace("_", " ").capitalize() for name in MEASURES]


def limit_rows(case: Case) -> Iterator[Finding]:
    for row in case["Limits"]:
        measure, distance = read_measure(row["limit"])
        if measure is None:
            match = nearest(row["limit"], _TITLES)
            suggestion = f'Change it to "{match.name}".' if match else f"Use {listing(_TITLES, 99, 'or')}."
            fix = row.fix("limit", match.name, match.certain) if match else None
            yield finding("unknown-choice", row.spot("limit"), f'"{row["limit"]}" cannot be limited.', suggestion, fix)
            continue
        yield from _ends(row, measure in (FILL_RATE, SERVED_WITHIN))
        spot = row.spot("distance")
        if measure == SERVED_WITHIN and distance is None and not row.given("distance"):
            suggestion = 'Fill in Distance, or write it as "Served within 200 km".'
            yield finding("missing-value", spot, "Served within needs a distance.", suggestion)
        elif row["distance"] is not None and measure != SERVED_WITHIN:
            yield finding("ignored-value", spot, "Distance counts only for Served within.", "Empty the cell.")
        elif distance is not None and row["distance"] not in (None, distance):
            message = f"The limit names {amount(distance)} km, and Distance says {amount(row['distance'])}."
            yield finding("contradiction", spot, message, "Keep one of the two.")


def _ends(row: Row, is_floor: bool) -> Iterator[Finding]:
    used, other = ("minimum", "maximum") if is_floor else ("maximum", "minimum")
    # A minimum of 0 and a maximum share of 1 ask for nothing.
    if row[other] is not None and (row[other] < 1 if is_floor else row[other] > 0):
        move = Fix(row.fix(other, None).edits + row.fix(used, row[other]).edits, words=f"Move it to {used.title()}")
        message = f"{row['limit']} can have a {used}, but no {other}."
        suggestion = f"If it is the {used}, move it there. Otherwise empty the cell."
        yield finding("contradiction", row.spot(other), message, suggestion, None if row.given(used) else move)
    elif not row.given(used):
        message = f"{row['limit']} has no {used}, so this row limits nothing."
        yield finding("unused-row", row.spot(used), message, f"Fill in {used.title()}, or delete the row.")
    elif is_floor and (share := row[used] or 0) > 1:
        message = f"The minimum is a share of demand from 0 to 1, and this is {amount(share)}."
        suggestion = f"For {share:g}%, type {share / 100:g}." if share <= 100 else "Type a share, such as 0.95."
        fix = row.fix(used, share / 100) if share <= 100 else None
        yield finding("out-of-range", row.spot(used), message, suggestion, fix)


def missing_data(context: CheckContext) -> Iterator[Finding]:
    """A limit that overlooked some arcs would be met by using those."""
    network = context.network
    limits = {limit.measure: context.row(limit.source).spot("limit") for limit in network.limits}
    arcs = list(dict.fromkeys(arc for arc, _ in network.departures)) if limits else []

    def lacking(measure: str, without: list[Arc], column: str, remedy: str, severity: str = "") -> Iterator[Finding]:
        if spots := [
            context.row(arc.source).spot(column) for arc in without if not context.row(arc.source).given(column)
        ]:
            title, first = context.case["Arcs"].spec[column].title, without[0]
            others = f", and on {count(len(spots) - 1, 'other arc')}" if len(spots) > 1 else ""
            message = f"The limit in {limits[measure]} needs {title} on the arc from {first.origin} to "
            message += f"{first.destination}{others}."
            yield finding("missing-limit-data", spots, message, remedy, topic=column, severity=severity)

    measuring = "Fill in Distance, or give both ends a latitude and a longitude."
    unmeasured = [arc for arc in arcs if arc.distance is None]
    if SERVED_WITHIN in limits:
        deliveries = [arc for arc in unmeasured if arc.destination in network.customers]
        yield from lacking(SERVED_WITHIN, deliveries, "distance", measuring)
    if CO2 in limits:
        unrated = [arc for arc in arcs if arc.co2_per_tonne_km is None]
        remedy = "Fill it in: a blank counts as no CO2. Type 0 to confirm that an arc should not count."
        yield from lacking(CO2, unrated, "co2_per_tonne_km", remedy, "warning" if unrated != arcs else "error")
        yield from lacking(CO2, [arc for arc in unmeasured if arc.co2_per_tonne_km], "distance", measuring)
        rows = {row["product"]: row for row in context.case["Products"]}
        cargoes = {arc.products for arc in arcs if arc.products is None or arc.co2_per_tonne_km}
        for name in sorted(context.supplied):
            if arcs and not any(own is None or name in own for own in cargoes):
                continue
            if name not in rows or not rows[name].given("pallet_weight"):
                spot = rows[name].spot("pallet_weight") if name in rows else limits[CO2]
                message = f"The limit in {limits[CO2]} needs the weight of a pallet of {name}."
                yield finding("missing-limit-data", spot, message, "Fill in Pallet weight on a Products sheet.")
