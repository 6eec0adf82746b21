"""The model that the families write into."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...search.tags import NONE, Kind, LoadSegments
from ...solver import NOWHERE, Floats, Indexes, Problem
from ..network import Change
from .arrays import NetworkArrays
from .blocks import AxisLabels, Block, ElasticLimit, Tag
from .bounds import Bounds
from .indexing import sums
from .records import Assignments, Batches, Cohorts, DemandLines, Flows, Levels, SideFlows, Stocks

EASE = "ease"  # the way in which limits on the whole plan give way: with every other rule and all costs as they are


@dataclass(frozen=True)
class Options:
    ways: Collection[str] = ()  # in which the data may change; see `Change`. A plan allows none.
    dated: bool = False  # a capacity is raised in each period on its own, and every change counts for each period
    loose: bool = False  # no big-M rests on an upper limit in the data, so those can be moved afterwards
    formulation: str = "auto"  # how far demand lots are traced through fixed charges
    flow_bounds: bool = True  # tie each flow to its binaries, and not only each load
    covers: bool = False  # separate rounding cuts, which takes a few solves of the relaxation
    circling: bool = True  # see `Bounds`
    weight: Callable[[str, int], float] | None = None  # in the objective, of a category's costs in a period
    leaves_backlog: bool = False  # a backlog may stay open at the end, which the audit reports
    problem: Problem | None = None  # to state it into, beside other futures


class Model:
    """Arguments broadcast against the labels. Indexes come back in that shape, NOWHERE for any that are left out."""

    # What the families that are always stated hand on.
    balances: Indexes  # by place, period and product: the row in which given goods stand, on the right, negated
    picking_balances: Indexes  # by platform, period and product, as are the next two
    platform_stock: Indexes
    picking: Indexes
    batches: Batches
    makes: Indexes  # by batch: a binary that is 1 if any of it is made, where a rule asks that
    demand_lines: DemandLines
    demand_rows: Indexes  # by demand line, as are the next three
    short: Indexes
    short_rows: Indexes
    kept: Indexes

    def __init__(self, arrays: NetworkArrays, options: Options, surplus: Floats) -> None:
        self.arrays, self.network, self.options = arrays, arrays.network, options
        self.elastic = bool(set(options.ways) - {EASE})  # it seeks the least change, so its costs mean nothing
        self.misses = bool({"unmet", "lose"} & set(options.ways))  # demand may go unmet against the rules
        self.loose = options.loose or "raise" in options.ways
        self.bounds = Bounds(arrays, surplus, self.loose, self.elastic, options.circling)
        self.problem = options.problem or Problem(self.network.unit)
        self.put = self.problem.put
        self.amount = Kind.UNITS if self.network.whole_units else Kind.AMOUNT
        self.family = ""  # the one being stated
        self.column_blocks: list[Block] = []
        self.row_blocks: list[Block] = []
        self.tags: list[Tag] = []
        self.changes: dict[Change, int] = {}  # the column of each, in a model with `ways`
        self.plan_costs = np.zeros(0)  # in such a model, the costs that the changes took the place of
        self.discounts: Floats | None = None  # by period: what its costs are worth in the first
        self.axis_names: dict[str, Sequence[str]] = {}  # for axes of a family's own; they go by number otherwise
        self.flows, self.stocks, self.segments, self.levels = Flows(), Stocks(), LoadSegments(), Levels()
        self.price_ranges = LoadSegments()  # a run counts as a departure here, after the true ones
        self.by_products = self.components = self.write_offs = SideFlows()
        self.flow_cohorts = self.stock_cohorts = Cohorts()
        self.own: dict[str, int] = {}  # the column of each variable added in Python
        self.assignments = Assignments()
        self.changed = NONE  # the columns that count pallets of difference from the last plan
        self.direct = NONE  # by order class
        self.set_ups = np.full(len(self.network.runs), NOWHERE)
        self.trucks, self.sources = np.full((2, len(self.network.departures)), NOWHERE)  # by departure

    def columns(
        self,
        name: str,
        labels: AxisLabels,
        upper: ArrayLike,
        cost: ArrayLike = 0.0,
        category: str = "",
        kind: Kind = Kind.TOTAL,
        lower: ArrayLike = 0.0,
        unit: float | None = None,
    ) -> Indexes:
        """Add a block of columns, less any that could only be 0. `unit` is for continuous ones that are no quantity."""
        wanted, flat, figures = _flat(labels, np.greater(upper, 0) | np.greater(lower, 0), cost, lower, upper)
        first, own_unit = self.problem.column_count, 1.0 if kind > Kind.UNITS else unit
        costs, lowers, uppers = figures
        indexes = self.problem.add_columns(len(costs), costs, lowers, uppers, kind >= Kind.UNITS, own_unit)
        if len(indexes):
            span = slice(first, first + len(indexes))
            self.column_blocks.append(Block(name, self.family, span, flat, kind, category))
        return _spread(indexes, wanted)

    def rows(
        self,
        name: str,
        labels: AxisLabels,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        where: ArrayLike = True,
        elastic: Sequence[ElasticLimit] = (),
        unit: float = 0,
    ) -> Indexes:
        """Add a block of rows, less any without a finite limit. `unit` is for rows of shares of quantities."""
        wanted, flat, (lowers, uppers) = _flat(
            labels, np.logical_and(where, np.isfinite(lower) | np.isfinite(upper)), lower, upper
        )
        first, indexes = self.problem.row_count, self.problem.add_rows(len(lowers), lowers, uppers, unit)
        rows = _spread(indexes, wanted)
        if len(indexes):
            self.row_blocks.append(Block(name, self.family, slice(first, first + len(indexes)), flat))
            for each in elastic:
                self.tag(name, rows, labels, each)
        return rows

    def equations(
        self,
        name: str,
        labels: AxisLabels,
        value: ArrayLike = 0.0,
        where: ArrayLike = True,
        elastic: Sequence[ElasticLimit] = (),
    ) -> Indexes:
        return self.rows(name, labels, value, value, where, elastic)

    def limit(
        self,
        name: str,
        labels: AxisLabels,
        columns: Indexes,
        elastic: ElasticLimit,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> None:
        """A limit on single columns: their bounds, unless it may have to move."""
        columns = np.where(np.isfinite(lower) | np.isfinite(upper), columns, NOWHERE)
        if self.loose or self.elastic:
            self.put(self.rows(name, labels, lower, upper, columns >= 0, [elastic]), columns)
            return
        _, _, (own, lowers, uppers) = _flat(labels, columns >= 0, columns, lower, upper)
        np.maximum.at(self.problem.lower, own, lowers)
        np.minimum.at(self.problem.upper, own, uppers)
        self.tag(name, columns, labels, elastic, on_rows=False)

    def tag(self, name: str, indexes: Indexes, labels: AxisLabels, elastic: ElasticLimit, on_rows: bool = True) -> None:
        """Record the input cell behind the limits of these rows or columns, for diagnosis and shadow prices."""
        if (indexes >= 0).any():
            figures = indexes, elastic.shift, elastic.most, elastic.gate, elastic.room
            _, flat, (own, shift, most, gate, room) = _flat(labels, indexes >= 0, *figures)
            flattened = elastic._replace(shift=shift, most=most, gate=gate, room=room)
            self.tags.append(Tag(name, own, on_rows, flat, flattened))

    def release(self, name: str, lower: float = 0) -> None:
        """Let go of the lower limits of this name. The big-Ms still leave room for them."""
        for tag in (tag for tag in self.tags if tag.name == name):
            (self.problem.row_lower if tag.on_rows else self.problem.lower)[tag.indexes] = lower

    def label(self, blocks: Sequence[Block], axis: str, count: int) -> Indexes:
        """The place, period or product of each of `count` columns or rows; NOWHERE for one that spans them."""
        a, numbers = self.arrays, np.full(count, NOWHERE)
        implied = {
            "place": {"departure": a.destinations, "run": a.run_platforms},
            "period": {"departure": a.leaves, "run": a.run_periods},
        }.get(axis, {})
        for block in blocks:
            if axis in block.labels:
                numbers[block.span] = block.labels[axis]
            elif other := next((other for other in implied if other in block.labels), None):
                numbers[block.span] = implied[other][block.labels[other]]
        return numbers

    def column_label(self, axis: str) -> Indexes:
        return self.label(self.column_blocks, axis, self.problem.column_count)

    def column_ends(self) -> Indexes:
        """Two rows: the place that each column's goods leave, and the one where they are or arrive."""
        ends, departures = np.tile(self.column_label("place"), (2, 1)), self.column_label("departure")
        ends[0, departures >= 0] = self.arrays.origins[departures[departures >= 0]]
        return np.array([np.where((origins := self.column_label("origin")) >= 0, origins, ends[0]), ends[1]])

    def row_label(self, axis: str) -> Indexes:
        return self.label(self.row_blocks, axis, self.problem.row_count)

    def column_kinds(self) -> NDArray[np.int8]:
        kinds = np.zeros(self.problem.column_count, dtype=np.int8)
        for block in self.column_blocks:
            kinds[block.span] = block.kind
        return kinds

    def costing(self, category: str) -> Indexes:
        """The columns whose costs fall in one of the cost categories."""
        spans = (block.span for block in self.column_blocks if block.category == category)
        return np.concatenate([NONE, *(np.arange(span.start, span.stop) for span in spans)])

    @property
    def only_moves_goods(self) -> bool:
        """Whether all goods are a run's output in its own period, or given, and end as a delivery or as stock."""
        sides = self.by_products, self.components, self.write_offs
        return not (any(len(each.columns) for each in sides) or (self.batches.arrivals > self.batches.periods).any())

    def most_loads(self) -> Floats:
        """The big-M of each departure's whole load."""
        return sums(self.flows.departures, self.flows.most, len(self.arrays.origins))

    def gates(self) -> tuple[Indexes, Indexes]:
        """Departures and columns. A departure's columns add up to at least 1 if anything leaves, where that costs."""
        trucked = np.setdiff1d(np.flatnonzero(self.trucks >= 0), self.segments.departures)
        return np.r_[self.segments.departures, trucked], np.r_[self.segments.choices, self.trucks[trucked]]


def _flat(labels: AxisLabels, wanted: ArrayLike, *figures: ArrayLike) -> tuple[Any, dict[str, Any], list[Any]]:
    """The mask in the whole shape, and the labels and figures where it holds."""
    mask, *arrays = np.broadcast_arrays(wanted, *labels.values(), *figures)
    flat = [array[mask] for array in arrays]
    return mask, {axis: own.astype(np.int32) for axis, own in zip(labels, flat, strict=False)}, flat[len(labels) :]


def _spread(indexes: Indexes, wanted: Any) -> Indexes:
    spread = np.full(wanted.shape, NOWHERE)
    spread[wanted] = indexes
    return spread
