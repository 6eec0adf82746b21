"""The plan that a workbook already holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...data.cells import show
from ...data.sheets import ACTIVITY_LEVELS, FLOWS, PRODUCTION_PLAN
from ...data.source import Source
from ...errors import XlplanError
from ...network.audit import audit
from ...network.build import build_network
from ...network.network import NO_LIMIT, Arc, Network, Tariff
from ...reports.platforms import LEVEL
from ...scenarios.cases import scenario_case
from .history import StoredRun, earlier_runs, last_run
from .named_plan import NamedBatch, NamedFlow, NamedLevel, NamedPlan


@dataclass
class Record:
    """A plan from which periods may be frozen."""

    plan: NamedPlan
    title: str
    old_arc: Callable[[NamedFlow], Arc | None] = lambda flow: None  # for a flow whose arc the case has lost
    old_rate: Callable[[NamedBatch], float | None] = lambda batch: None  # what a pallet cost to make
    has_production: bool = True


def last_plan(source: Source, network: Network, scenario: str | None, result: Source | None) -> Record | None:
    """From the history or, failing that, the reports. Another scenario's plan was only a what-if."""
    runs = [run for run in earlier_runs(source) if run.has_plan and run.is_readable("plan")]
    if run := next((run for run in runs if run.scenario in (None, scenario)), runs[0] if runs else None):
        prices = cache(lambda: _prices_of(run))
        title = f"the plan of run {run.number}" + (f", scenario {run.scenario}" if run.scenario else "")
        return Record(run.plan, title, lambda f: prices()[0].get(f[:5]), lambda b: prices()[1].get((*b[:2], b.product)))
    return (_from_reports(result, network) if result else None) or _from_reports(source, network)


def _prices_of(run: StoredRun) -> tuple[dict[Any, Arc], dict[Any, float]]:
    """What a pallet cost in that run: by departure, as an arc of its own, and by platform, period and product."""
    network = build_network(scenario_case(run.source, "plan", run.scenario))
    ledger, label = audit(network, run.plan.on(network)[0]), network.periods
    totals: dict[int, tuple[float, float]] = {}
    for flow in ledger.flows:
        cost, pallets = totals.get(flow.departure, (0.0, 0.0))
        totals[flow.departure] = cost + flow.cost, pallets + flow.quantity
    arcs = {tuple(name): _arc(name, lead_time, rate) for *name, lead_time, rate in run.plan.lost_arcs}
    for index, (cost, pallets) in totals.items():
        arc, period = network.departures[index]
        name = [arc.origin, arc.destination, arc.mode, arc.cargo, label[period]]
        arcs[tuple(name)] = _arc(name, arc.lead_time, cost / pallets)
    rates = {(b.platform, label[b.period], b.product): b.cost / b.quantity for b in ledger.batches}
    return arcs, rates | {tuple(name): rate for *name, rate in run.plan.lost_runs}


def _arc(name: Sequence[Any], lead_time: int, rate: float) -> Arc:
    return Arc(name[0], name[1], name[2], Tariff(rate), lead_time, 0, NO_LIMIT, False, None, cargo=name[3])


def _from_reports(source: Source, network: Network) -> Record | None:
    at, customers = {label: t for t, label in enumerate(network.periods)}, {str(c): c for c in network.customers}
    flows, arcs, made, rates, periods = [], {}, [], {}, set()
    for row, pallets, cost in _rows(
        source, FLOWS, ("From", "To", "To type", "Mode", "Period", "Arrives", "Product", "Palletization")
    ):
        origin, place, kind, mode, period, arrives, product, palletization = row
        place = place if kind == "Platform" and place in network.platforms else customers.get(place, place)
        flows.append(flow := NamedFlow(origin, place, mode, "", period, 0, product, palletization, pallets))
        lead_time = max(0, at.get(arrives, len(at)) - at.get(period, 0))
        arcs[flow] = _arc(flow, lead_time, cost / pallets)
        periods.add(period)
    for (platform, product, period), pallets, cost in _rows(source, PRODUCTION_PLAN, ("Platform", "Product", "Period")):
        made.append(batch := NamedBatch(platform, period, "", "", product, 0, pallets))
        rates[batch] = cost / pallets
    if not flows:
        return None
    chosen = earlier_levels(source, network.periods)
    levels = [NamedLevel(platform, network.periods[t], level) for (platform, t), level in chosen.items()]
    # The sheet does not list the periods in which nothing left.
    plan = NamedPlan(network.periods if periods & at.keys() else [], flows, made, levels, [], [], [], [])
    return Record(plan, "the last plan's Flows sheet", arcs.get, rates.get, bool(made))


def _rows(source: Source, sheet: str, titles: tuple[str, ...]) -> Iterator[tuple[list[str], float, float]]:
    """Of a flat report: the cells under these titles, the quantity and the cost."""
    for grid in (grid for grid in source.grids if grid.name in source.own and grid.name.startswith(sheet)):
        top = next((at for at, row in enumerate(grid.rows[:20]) if row[:1] == [titles[0]]), None)
        if top is None:
            continue
        header = [show(cell).partition(" (")[0] for cell in grid.rows[top]]
        for number, cells in enumerate(grid.rows[top + 1 :], top + 2):
            row: dict[str, Any] = dict(zip(header, cells, strict=False))
            if not any(cells) or (row[titles[0]] == "Total" and not row.get("Period")):
                continue
            pallets, cost = row.get("Quantity"), row.get("Cost") or 0
            if not (row.keys() >= set(titles) and all(isinstance(n, int | float) and n >= 0 for n in (pallets, cost))):
                raise XlplanError(
                    f'Row {number} of "{grid.name}" is not as xlplan wrote it, so the frozen periods cannot be read. '
                    "Undo the change, or list what was shipped on a Baseline sheet."
                )
            if pallets:
                yield [show(row[title]) for title in titles], pallets, cost


def earlier_levels(source: Source, periods: list[str]) -> dict[tuple[str, int], str]:
    """By platform and period. They only speed up the search, so whatever no longer fits is passed over."""
    levels: dict[tuple[str, int], str] = {}
    numbers = {label: period for period, label in enumerate(periods)}
    for grid in (grid for grid in source.grids if grid.name in source.own and grid.name.startswith(ACTIVITY_LEVELS)):
        rows = [[show(cell) for cell in row] for row in grid.rows]
        header = next((row for row in rows if row[:1] == ["Platform"]), [])
        for row in (row for row in rows if row[1:2] == [LEVEL]):
            cells = zip(header[2:], row[2:], strict=False)
            levels |= {(row[0], numbers[label]): level for label, level in cells if label in numbers}
    if not levels and source.own and (run := last_run(source)):  # brief reports have no such sheet
        return {(one.platform, numbers[one.period]): one.level for one in run.plan.levels if one.period in numbers}
    return levels
