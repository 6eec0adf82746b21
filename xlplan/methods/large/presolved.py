"""The model as decomposition needs it: scaled, presolved, and with each column's role at hand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ...data.schema.replenishment import STANDARD
from ...network.model import Model, read_plan, state_model
from ...network.model.explosion import gross_demand
from ...network.model.families.assignments import state_assignments
from ...network.model.indexing import sums
from ...network.model.records import DIRECT
from ...network.network import Network
from ...network.placing import spread_stock
from ...network.plan import Plan
from ...search.blocks import find_blocks
from ...search.clock import Clock
from ...search.events import Solution, Tell
from ...search.incumbent import Incumbent
from ...search.matrix import Matrix, numbering
from ...search.operators.workspace import Workspace
from ...search.tags import Kind, LoadSegments, taken
from ...search.tuning import MatrixTuning
from ...solver import NOWHERE, Floats, Indexes, Problem, Program, Values
from ..task import Task

_NOISE = 1e-8  # in a plan's quantities


class Presolved:
    """The matrix is in scaled units: its costs are to be multiplied by `money`."""

    def __init__(
        self,
        network: Network,
        ways: tuple[str, ...] = (),
        tuning: MatrixTuning | None = None,
        dated: bool = False,
        formulation: str = STANDARD,
        circling: bool = False,
    ) -> None:
        """With `ways`, it is the elastic model. Another formulation only adds columns and rows, after the others."""
        # The search separates the bounds on single flows that the relaxation needs; all of them would be too many.
        self.model = model = state_model(
            network, ways=ways, dated=dated, formulation=formulation, flow_bounds=False, circling=circling
        )
        if ways and set(ways) <= {"raise", "lower"}:  # moving limits leaves this strengthening valid
            state_assignments(model)
        program = model.problem.program()
        self._scaling = scaling = model.problem.scaling(program)
        self.money, full = scaling.cost, _matrix(model, scaling.scaled(program), scaling.unit, tuning or MatrixTuning())
        products, ends = model.column_label("product"), model.column_ends()
        model.problem = Problem()  # frees its arrays
        model.put = model.problem.put
        del program
        # A direct flow is the sum of its classes' demand, so it needs neither a column nor a row.
        flows, rows = _met_by_flows_alone(model)
        others = np.setdiff1d(np.flatnonzero(full.kinds < Kind.DIRECT), flows, assume_unique=True)
        flows, rows = (each[~full.touched(others)[rows]] for each in (flows, rows))  # a rule may add another way
        full.demand_rows[flows] = rows
        direct = np.isin(rows, model.demand_rows[model.demand_lines.channel >= DIRECT]) & (not network.whole_units)
        settled = direct & (np.bincount(rows)[rows] == 1)
        flows, rows, count = flows[settled], rows[settled], len(full.costs)
        if not network.whole_units:  # and likewise a single source's flow is its choice times the demand
            assigned = model.assignments
            flows, rows = np.r_[flows, assigned.flows], np.r_[rows, assigned.flow_rows]
            full.demand_rows[assigned.choices] = assigned.choice_rows
            full.sites[assigned.choices] = full.sites[assigned.first_flows]
        kept, classes = np.setdiff1d(np.arange(count), flows, assume_unique=True), full.decisions
        sums = full.csc[:, classes][rows].tocoo()
        entries = np.r_[kept, flows[sums.row]], np.r_[kept, classes[sums.col]]
        expand = sparse.csc_array((np.r_[np.ones(len(kept)), -sums.data], entries), (count, count))
        full.csc, full.costs = (full.csc @ expand).tocsc(), expand.T @ full.costs
        full.csc.data[np.abs(full.csc.data) < 1e-12] = 0
        full.csc.eliminate_zeros()
        needed = full.touched(kept) & (np.isfinite(full.row_lower) | np.isfinite(full.row_upper))
        self.impossible = bool(
            (~needed & ((full.row_lower > 1e-7) | (full.row_upper < -1e-7))).any()
            or (full.lower > full.upper + 1e-7).any()
            or (full.row_lower > full.row_upper + 1e-7).any()
        )
        full.upper = np.maximum(full.lower, full.upper)
        volumes = _volumes(model, scaling.unit)[products]
        full.spans = np.minimum(full.upper - full.lower, np.where(full.kinds >= Kind.DIRECT, np.inf, volumes))
        self.matrix = full.part(kept, np.flatnonzero(needed), np.zeros(count))
        self.matrix.blocks = find_blocks(self.matrix)
        self._expand, self._rows = expand[:, kept], numbering(np.flatnonzero(needed), len(needed))
        self._columns, self.products, self.ends = numbering(kept, count), products[kept], ends[:, kept]

    def first_loads(self) -> Floats:
        """By assignment: the standard full pallets that its site must send for it."""
        model, flows, a = self.model, self.model.flows, self.model.arrays
        own = np.flatnonzero(np.isin(flows.columns, model.assignments.flows) & ~flows.picked)
        departures, columns = flows.departures[own], self._columns[model.sources[flows.departures[own]]]
        there = a.origins[departures] * a.period_count + a.leaves[departures] == self.matrix.sites[columns, 0]
        pallets = model.demand_lines.usual[flows.lines[own]] * a.size[flows.products[own]] * there / self.unit
        return sums(columns, pallets, len(self.matrix.costs))[self.matrix.assignments]

    def hard_capacities(self) -> Floats:
        """By option: the most standard full pallets that it can send."""
        overflows = "handling" in self.model.network.overflow_costs
        levels = self.model.levels
        most = [min(lv.throughput, np.inf if overflows else lv.capacities["handling"]) for lv in levels.levels]
        return np.asarray(np.array(most, dtype=float)[levels.level_options.choices >= 0] / self.unit)

    def workspace(self, task: Task, clock: Clock, tell: Tell) -> Workspace:
        tell(self.matrix.tuning.told())
        floor = -task.network.most_income / self.money
        return Workspace(self.matrix, Incumbent(task.gap, clock, tell, self.plan, self.money, floor), task.cores)

    def hand_in(self, incumbent: Incumbent[Floats]) -> None:
        if incumbent.best is not None:
            incumbent.conclude()
            spread_stock(self.model.network, plan := self.plan(incumbent.best))
            incumbent.tell(Solution(plan, incumbent.cost * self.money))

    def plan(self, values: Floats) -> Plan:
        return read_plan(self.model, self.stated(values), _NOISE)

    def stated(self, values: Floats) -> Floats:
        """The matrix's values as those of the model's columns."""
        values = self._expand @ np.where(self.matrix.kinds >= Kind.UNITS, np.round(values), values)
        return np.asarray(values * self._scaling.columns)

    def scaled(self, stated: Values) -> Floats:
        """The values of the model's columns, and of any after them, as the matrix's."""
        return np.asarray((np.asarray(stated)[: len(self.units)] / self.units)[self.kept[0]])

    @property
    def unit(self) -> float:
        """The pallets that a quantity of 1 in the matrix stands for."""
        return self._scaling.unit

    @property
    def units(self) -> Floats:
        """By column of the model: what 1 in the matrix stands for."""
        return self._scaling.columns

    @property
    def kept(self) -> tuple[Indexes, Indexes]:
        """The model's numbers for the matrix's columns, and for its rows."""
        return np.flatnonzero(self._columns >= 0), np.flatnonzero(self._rows >= 0)

    @property
    def scales(self) -> tuple[Floats, Floats]:
        """What 1 stands for in each of the matrix's values, and in each of its duals."""
        columns, rows = self.kept
        return self._scaling.columns[columns], self.money / self._scaling.rows[rows]

    def columns_of(self, stated: Indexes) -> Indexes:
        """The matrix's numbers for these columns of the model."""
        return self._columns[stated]

    def rows_of(self, stated: Indexes) -> Indexes:
        return self._rows[stated]

    def costs_of(self, costs: Floats) -> Floats:
        """Other costs for the model's first columns, as costs of the matrix's. They stay in money."""
        return np.asarray(self._expand.T @ (np.pad(costs, (0, len(self.units) - len(costs))) * self.units))

    def options_named(self, levels: Mapping[tuple[str, int], str]) -> Indexes:
        """Of the matrix's options, those of these levels, which are by platform and period."""
        stated, a = self.model.levels, self.model.arrays
        sites = (divmod(site, a.period_count) for site in stated.level_options.sites.tolist())
        named = [levels.get((a.place_names[p], t)) == lv.name for (p, t), lv in zip(sites, stated.levels, strict=True)]
        return np.flatnonzero(np.array(named, dtype=bool)[stated.level_options.choices >= 0])

    def worth(self, duals: Floats, values: Floats) -> dict[Hashable, float]:
        """What one more unit of each capacity would save, by the keys of `network.capacities`."""
        scaling, worth = self._scaling, defaultdict[Hashable, float](float)
        reduced = self.matrix.costs - self.matrix.csc.T @ duals
        for tag in (tag for tag in self.model.tags if tag.elastic.capacity):
            if tag.on_rows:
                savings = -taken(duals, self._rows[tag.indexes]) / scaling.rows[tag.indexes]
            else:
                savings = -taken(reduced, self._columns[tag.indexes]) / scaling.columns[tag.indexes]
            gates = np.asarray(tag.elastic.gate)
            savings *= np.where(gates < 0, 1, taken(values, self._columns[gates]))
            savings *= np.multiply(tag.elastic.shift, tag.elastic.step * self.money)
            assert tag.elastic.capacity
            for key, saving in zip(tag.each(tag.elastic.capacity), savings.tolist(), strict=True):
                worth[key] += max(saving, 0)
        return {
            key: float(f"{saving:.4g}") for key, saving in worth.items() if saving > 1e-3 * self.money / scaling.unit
        }


def presolve(network: Network, tuning: MatrixTuning | None = None) -> Presolved:
    """Only a large model gives up the plans in which goods circle, since no charge can then be cut or branched on."""
    presolved = Presolved(network, tuning=tuning)
    if presolved.matrix.is_stricter and presolved.matrix.csc.nnz <= presolved.matrix.tuning.large_nonzeros:
        return Presolved(network, tuning=tuning, circling=True)
    return presolved


def _matrix(model: Model, program: Program, unit: float, tuning: MatrixTuning) -> Matrix:
    a, flows, count = model.arrays, model.flows, len(program.costs)
    csc = sparse.csc_array((program.weights, (program.rows, program.columns)), (len(program.row_lower), count))
    kinds = model.column_kinds()
    periods = model.column_label("period").clip(0)
    # A row that spans the periods belongs to that of its last column.
    row_periods = model.row_label("period")
    spanning = (row_periods < 0)[program.rows]
    np.maximum.at(row_periods, program.rows[spanning], periods[program.columns[spanning]])
    sites, departures = np.full((count + 1, 2), NOWHERE), flows.departures
    sites[flows.columns, 0] = (a.origins * a.period_count + a.leaves)[departures]
    sites[flows.columns, 1] = np.where(a.delivers, NOWHERE, a.destinations * a.period_count + a.arrives)[departures]
    for columns in (model.platform_stock, model.picking):
        sites[columns, 0] = np.arange(a.platform_count * a.period_count).reshape(a.platform_count, a.period_count, 1)
    if not model.elastic:  # a batch that is a binary stays as a dive fixes it, whatever its site does
        made = np.where(
            np.isin(model.batches.columns, np.flatnonzero(kinds < Kind.DIRECT)), model.batches.columns, NOWHERE
        )
        sites[made, 0] = model.batches.platforms * a.period_count + model.batches.arrivals
    segments = LoadSegments._make(map(np.concatenate, zip(model.segments, model.price_ranges, strict=True)))
    segments = segments._replace(starts=segments.starts / unit, ends=segments.ends / unit)
    bounds = program.lower, program.upper, program.upper - program.lower
    labels: tuple[Any, Any, Any, Any, Any] = (
        kinds,
        periods,
        np.full(count, NOWHERE),
        sites[:-1],
        np.full(count, NOWHERE),
    )
    limits = program.row_lower, program.row_upper, row_periods.clip(0)
    matrix = Matrix(csc, program.costs, *bounds, *labels, *limits, model.levels.level_options, segments, tuning)
    matrix.has_hard_capacities = bool(model.levels.levels) and not model.network.overflow_costs
    matrix.is_stricter = model.bounds.cut_off_plans  # those in which goods circle
    return matrix


def _met_by_flows_alone(model: Model) -> tuple[Indexes, Indexes]:
    """The deliveries to lines that no stock or shortage can meet, and the rows of those lines."""
    a, lines, flows = model.arrays, model.demand_lines, model.flows
    plain = np.append(~lines.stocked & ~(a.waits | a.loses)[lines.customer], False)[flows.lines]
    plain &= not model.misses
    plain &= ~np.isin(flows.columns, model.assignments.flows)
    return flows.columns[plain], model.demand_rows[flows.lines[plain]]


def _volumes(model: Model, unit: float) -> Floats:
    """By product, and last for all of them: a few periods' demand."""
    a = model.arrays
    demand = gross_demand(a) / unit
    return np.asarray(1 + 4 * np.append(demand, demand.sum()) / a.period_count)
