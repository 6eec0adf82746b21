"""Every capacity that a plan uses, and how much of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from ..data.schema import STORAGE_TYPES
from .audit import Ledger
from .audit.limits import achieved, headroom
from .network import ARC, LIMIT, LINE, NO_LIMIT, OVERTIME, RUN, STOCK, THROUGHPUT
from .plan import Plan

# Platform, period, and resource or storage type's number; or ARC, RUN, STOCK or LIMIT, and what it is of.
Key = tuple[Any, ...]


class Capacity(NamedTuple):
    key: Key
    kind: str  # a resource, a storage type, or ARC, RUN, STOCK or LIMIT
    place: str
    product: str | None
    period: int | None
    size: float
    used: float
    room: float  # exactly 0 if it is just full; below 0 if it is exceeded
    source: Hashable
    column: str


def full_capacities(ledger: Ledger, plan: Plan) -> list[Capacity]:
    """Those that are full or exceeded. More of one in a frozen period would change nothing."""
    kinds = _levels(ledger), _arcs(ledger, plan), _runs(ledger, plan), _lines(ledger), _stocks(ledger), _limits(ledger)
    past = ledger.network.past
    full = (capacity for kind in kinds for capacity in kind if capacity.room <= 0)
    return [c for c in full if not (past and c.period is not None and c.period < past.periods)]


def _fill(ledger: Ledger, size: float, used: float) -> tuple[float, float, float]:
    return size, used, 0.0 if abs(size - used) <= ledger.network.slack(used) else size - used


def _levels(ledger: Ledger) -> Iterator[Capacity]:
    for (platform, period, what), usage in ledger.usage.items():
        stores = what in STORAGE_TYPES
        if usage.capacity < NO_LIMIT and (usage.capacity or usage.used or not stores):
            key = platform, period, STORAGE_TYPES.index(what) if stores else what
            fill, source = _fill(ledger, usage.capacity, usage.used), ledger.levels[platform, period].source
            column = "capacity" if what == THROUGHPUT else f"{what}_capacity"
            yield Capacity(key, what, platform, None, period, *fill, source, column)


def _arcs(ledger: Ledger, plan: Plan) -> Iterator[Capacity]:
    limited = {index: move for index, move in enumerate(ledger.network.departures) if move.arc.max_quantity < NO_LIMIT}
    loads: dict[int, float] = defaultdict(float)
    for (index, _, _), pallets in plan.flows.items() if limited else ():
        loads[index] += pallets
    for index, (arc, period) in limited.items():
        fill = _fill(ledger, arc.max_quantity, loads[index])
        yield Capacity((ARC, index), ARC, arc.title, None, period, *fill, arc.source, "max_quantity")


def _runs(ledger: Ledger, plan: Plan) -> Iterator[Capacity]:
    for index, run in enumerate(ledger.network.runs):
        if run.mode == "up_to" and run.quantity < NO_LIMIT:
            fills = {name: _fill(ledger, run.quantity, plan.made.get((index, name), 0.0)) for name in run.products}
            full = ", ".join(name for name, fill in fills.items() if fill[2] <= 0)
            fill = max(fills.values())
            yield Capacity((RUN, index), RUN, run.platform, full, run.period, *fill, run.source, "quantity")


def _lines(ledger: Ledger) -> Iterator[Capacity]:
    for key, (line, used, _, overtime, rounding) in ledger.lines.items():
        parts = [(LINE, "hours", line.hours, used - overtime if line.overtime_hours else used)]
        parts += [(OVERTIME, "overtime_hours", line.overtime_hours, overtime)] * bool(line.overtime_hours)
        for kind, column, size, hours in parts:
            fill = size, ledger.tidy(hours), 0.0 if abs(size - hours) <= rounding else size - hours
            yield Capacity((kind, *key), kind, f"{key[0]}, {line.name}", None, key[1], *fill, line.source, column)


def _stocks(ledger: Ledger) -> Iterator[Capacity]:
    network = ledger.network
    for key, pallets in ledger.stock.items() if network.stock_rules else ():
        rule, (_, most) = network.rule(*key), network.stock_range(*key)
        if rule.keeps and most < NO_LIMIT:
            cell = (
                (rule.source, "maximum") if most == rule.maximum else (network.ends(*key[:2]).source, "final_maximum")
            )
            yield Capacity((STOCK, *key), STOCK, *key, *_fill(ledger, most, pallets), *cell)


def _limits(ledger: Ledger) -> Iterator[Capacity]:
    for index, limit in enumerate(ledger.network.limits):
        value = achieved(ledger, limit)
        fill = limit.bound, value, headroom(ledger, limit, value)
        yield Capacity((LIMIT, index), LIMIT, limit.title, None, limit.period, *fill, limit.source, limit.end)
