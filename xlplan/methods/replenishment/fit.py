"""The features of a case, and which of them each method can plan. One that is not listed is refused."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from ...data.findings import listing
from ...data.schema.replenishment import GREEDY_METHODS, PULL_METHODS
from ...network.model import Use, features_in
from ...network.model.families.arcs import ARC_LIMITS, CURVES, FIXED_CHARGES, LEAST_LOADS, PAYLOADS, TRUCKS
from ...network.model.families.demand import BACKLOG, LOST, PICKED_ORDERS
from ...network.model.families.platforms import PRODUCT_ARCS
from ...network.model.families.production import BATCHES, FIXED_OUTPUT, OUTPUT_LIMITS, SET_UPS
from ...network.model.families.sourcing import SINGLE_SOURCE
from ...network.model.families.stock import CEILINGS, FLOORS
from ...network.network import NO_LIMIT, Network
from ...network.reach import closure

# Besides the model's families, the shape of the network and of its figures matters.
_PRODUCTS, _FRACTIONS, _RISING_FLOORS = (
    "several products",
    "fractions of whole units",
    "a rising stock minimum with backlog",
)
_SUPPLIERS, _TRANSFERS, _LOOPS = "several sources for one place", "arcs between platforms", "a loop of arcs"
_SHARED_ROOM = "whole units of several products on an arc with a capacity"

LOT_PATHS, PARTS = "lot paths", "parts"  # no methods of their own: auto uses them
_PULL = {FIXED_CHARGES, SET_UPS, FLOORS, BACKLOG, PAYLOADS, _TRANSFERS}
_GREEDY = {FIXED_CHARGES, SET_UPS, TRUCKS, BATCHES, ARC_LIMITS, OUTPUT_LIMITS, FIXED_OUTPUT, LOST, _SUPPLIERS}
_GREEDY |= {PAYLOADS}
_PATHS = _PULL | _GREEDY - {TRUCKS, BATCHES} | {CEILINGS, _RISING_FLOORS, _PRODUCTS, _LOOPS, PRODUCT_ARCS}
_PARTS = _PATHS | _GREEDY | {CURVES, LEAST_LOADS, PICKED_ORDERS, SINGLE_SOURCE, _FRACTIONS, _SHARED_ROOM}
_PLANNED = {
    **dict.fromkeys(PULL_METHODS, _PULL),
    **dict.fromkeys(GREEDY_METHODS, _GREEDY),
    LOT_PATHS: _PATHS,
    PARTS: _PARTS,
}

Features = dict[str, Use]


def features_of(network: Network) -> Features:
    found = features_in(network)
    for rule in (_figures, _rising_floors, _shape):
        for use in rule(network):
            found.setdefault(use.feature, use)
    return found


def obstacles(features: Features, method: str) -> list[str]:
    return [name for name in features if name not in _PLANNED[method]]


def refusal(features: Features, method: str) -> str:
    return f"The method {method} cannot plan a case with {listing(obstacles(features, method), 6)}."


def instead(features: Features) -> str:
    """What to use in place of a method that does not fit."""
    others = [method for method in ("lagrangian", "local-search") if not obstacles(features, method)]
    return "Use the method auto, which plans every case" + (f", or {others[0]} for a quick plan." if others else ".")


def _figures(network: Network) -> Iterator[Use]:
    if several := len(network.products) > 1:
        yield Use(_PRODUCTS, ("Products", 1), "product")
    if network.whole_units:
        yield from (
            Use(_FRACTIONS, source, column) for number, source, column in _quantities(network) if number % 1 > 0
        )
        limited = (arc for arc in network.arcs if arc.max_quantity < NO_LIMIT and several)
        yield from (Use(_SHARED_ROOM, arc.source, "max_quantity") for arc in limited)


def _quantities(network: Network) -> Iterator[tuple[float, Hashable, str]]:
    for records in (network.orders, network.in_transit, network.runs):
        yield from ((record.quantity, record.source, "quantity") for record in records)
    yield from ((arc.max_quantity, arc.source, "max_quantity") for arc in network.arcs)
    for rule in network.stock_rules.values():
        yield from ((rule.minimum, rule.source, "minimum"), (rule.maximum, rule.source, "maximum"))
    for ends in network.stock_ends.values():
        yield ends.initial, ends.initial_source, "initial"
        yield from ((ends.minimum, ends.source, "final_minimum"), (ends.maximum, ends.source, "final_maximum"))


def _rising_floors(network: Network) -> Iterator[Use]:
    for (place, product, period), rule in network.stock_rules.items():
        late = place in network.customers and network.customers[place].shortage == "backlog"
        before = network.rule(place, product, period - 1).minimum if period else network.ends(place, product).initial
        if late and rule.minimum > before and period < len(network.periods) - 1:
            yield Use(_RISING_FLOORS, rule.source, "minimum")


def _shape(network: Network) -> Iterator[Use]:
    yield from (Use(_TRANSFERS, arc.source, "to") for arc in network.arcs if arc.destination in network.platforms)
    senders: dict[str, set[str]] = {}
    supplied: set[tuple[str, int]] = set()
    for run in (run for run in network.runs if run.quantity):
        if (run.platform, run.period) in supplied and len(network.products) == 1:
            yield Use(_SUPPLIERS, run.source, "platform")
        supplied.add((run.platform, run.period))
    makers = {platform for platform, _ in supplied}
    for arc, period in network.departures:
        origins, arrival = senders.setdefault(arc.destination, set()), (arc.destination, period + arc.lead_time)
        origins.add(arc.origin)
        if len(origins) > 1 or arc.destination in makers or arrival in supplied:
            yield Use(_SUPPLIERS, arc.source, "to")
        supplied.add(arrival)
    for name, platform in network.platforms.items():
        if name in closure(senders.get(name, ()), senders):
            yield Use(_LOOPS, platform.source, "platform")
