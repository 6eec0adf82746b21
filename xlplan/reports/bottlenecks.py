"""Capacities that are full or exceeded, and how the plan stands against its limits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..data.cells import address
from ..data.tables import Case
from ..network.audit.limits import achieved, headroom
from ..network.capacities import ARC, LIMIT, RUN, STOCK, Capacity, Key
from ..network.network import CO2, LINE, OVERTIME, Limit
from .figures import STORAGE_NAMES, Figures
from .sheet import Cell, Field, Line, Link, Table

_KINDS = {
    **{kind: (f"{name} storage", "positions") for kind, name in STORAGE_NAMES.items()},
    "handling": ("Handling", "standard pallets"),
    "throughput": ("Throughput", "standard pallets sent"),
    "picking": ("Picking", "units"),
    "container": ("Container loading", "containers"),
    ARC: ("Arc load", ""),
    RUN: ("Production", ""),
    LINE: ("Line", "hours"),
    OVERTIME: ("Overtime", "hours"),
    STOCK: ("Maximum stock", ""),
}
_MOST_LINKS = 1000  # Excel allows only so many on a sheet
_ALL = "All"


def capacity_name(figures: Figures, capacity: Capacity) -> tuple[str, str]:
    """What it is, and what it is counted in."""
    if capacity.kind == LIMIT:
        limit = figures.network.limits[capacity.key[1]]
        return "Floor (one point lower)" if limit.is_floor else "Ceiling", _limit_unit(figures, limit)
    name, unit = _KINDS[capacity.kind]
    return name, unit or figures.unit


def _limit_unit(figures: Figures, limit: Limit) -> str:
    return "% of demand" if limit.is_floor else "kg" if limit.measure == CO2 else figures.currency or "money"


def _period(figures: Figures, period: int | None) -> str:
    return _ALL if period is None else figures.periods[period]


def _fields(figures: Figures, capacities: list[Capacity], *more: Field) -> list[Field]:
    named = len(figures.network.products) > 1 and any(capacity.product for capacity in capacities)
    fields = [Field("Where"), Field("Capacity"), Field("Product", hidden=not named), Field("Period")]
    return [*fields, Field("Counted in"), Field("Size", "quantity"), Field("Used", "quantity"), *more, Field("Cell")]


def _line(figures: Figures, case: Case, capacity: Capacity, linked: bool, *more: Cell) -> Line:
    name, unit = capacity_name(figures, capacity)
    scale = 100 if capacity.kind == LIMIT and figures.network.limits[capacity.key[1]].is_floor else 1
    source: Any = capacity.source
    spot = case.row_with(source, capacity.column).spot(capacity.column)
    cell = Link(str(spot), spot.sheet, address(spot.row, spot.column)) if linked else str(spot)
    where = [capacity.place, name, capacity.product, _period(figures, capacity.period)]
    return Line([*where, unit, scale * capacity.size, scale * capacity.used, *more, cell])


def bottlenecks(
    figures: Figures, case: Case, full: list[Capacity], prices: Mapping[Key, float], estimated: bool
) -> Table:
    """A capacity of 0 is always full, so it is listed only if more of it would pay."""
    listed = [capacity for capacity in full if capacity.size or capacity.used or prices.get(capacity.key)]
    listed.sort(key=lambda capacity: -prices.get(capacity.key, -1))
    lines = [_line(figures, case, c, at < _MOST_LINKS, prices.get(c.key)) for at, c in enumerate(listed)]
    note = "What one more unit in that period would save, with levels, set-ups, trucks and direct orders unchanged."
    if estimated:
        note += " Estimated, as the network is too large to solve again."
    if any(capacity.key not in prices for capacity in listed):
        note += " Blank: not worked out."
    fields = _fields(figures, listed, Field(figures.money("One more saves"), "rate"))
    return Table("Bottlenecks", "Capacities that are full", note, fields, lines, 2)


def baseline_overruns(figures: Figures, case: Case, broken: list[Capacity]) -> Table:
    lines = []
    for at, capacity in enumerate(broken):
        usage = figures.ledger.usage.get((capacity.place, capacity.period or 0, capacity.kind))
        share = capacity.used / capacity.size if capacity.size else None
        lines.append(_line(figures, case, capacity, at < _MOST_LINKS, share, usage.overflow_cost if usage else 0.0))
    fields = _fields(figures, broken, Field("Utilisation", "utilisation"), Field(figures.money("Charged"), "money"))
    note = "Even at the best level on offer. An overrun is charged only where Settings gives it an overflow cost."
    return Table("Baseline Overruns", "Capacities that the baseline broke", note, fields, lines, 2)


def limit_report(figures: Figures) -> Table:
    lines = []
    for limit in figures.network.limits:
        value = achieved(figures.ledger, limit)
        ends = (limit.minimum, None) if limit.is_floor else (None, limit.maximum)
        state = "Room to spare" if headroom(figures.ledger, limit, value) else "Just met"
        cells = [limit.title, _period(figures, limit.period), _limit_unit(figures, limit), *ends, value, state]
        lines.append(Line(cells, style="percent" if limit.is_floor else "money"))
    fields = [Field("Limit"), Field("Period"), Field("Counted in")]
    fields += [*(Field(title, "money") for title in ("Minimum", "Maximum", "Plan")), Field("State")]
    note = "The plan keeps every limit. Bottlenecks says what easing one that is just met would save."
    return Table("Limit Report", "The plan against its limits", note, fields, lines, shades={"Just met": "#FFE8B3"})
