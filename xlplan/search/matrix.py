"""The presolved model as a sparse matrix, and parts of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..solver import NOWHERE, Floats, Indexes, Mask
from .tags import Kind, LevelOptions, LoadSegments
from .tuning import MatrixTuning

FEASIBILITY = 2e-6  # by which an exact solution may break a row


@dataclass
class Matrix:
    csc: Any  # the constraint matrix
    costs: Floats
    lower: Floats
    upper: Floats  # finite, so that any duals give a bound
    spans: Floats  # how large a column may plausibly be
    kinds: NDArray[np.int8]
    periods: Indexes
    blocks: Indexes  # see `find_blocks`
    sites: Indexes  # two for each column: it is 0 if either is closed
    demand_rows: Indexes  # the demand row that the column meets, if only flows, or only single sources, meet it
    row_lower: Floats  # by row
    row_upper: Floats
    row_periods: Indexes
    level_options: LevelOptions
    segments: LoadSegments
    tuning: MatrixTuning
    has_hard_capacities: bool = False  # at levels
    is_stricter: bool = False  # its big-Ms may cut off true solutions, so only its relaxation gives a bound

    def __post_init__(self) -> None:
        # A sparse product reads an index for each non-zero, so short ones make it quicker.
        self.csc.indices = self.csc.indices.astype(np.int32, copy=False)
        self.csc.indptr = self.csc.indptr.astype(np.int32, copy=False)

    @cached_property
    def csr(self) -> Any:
        return self.csc.tocsr()

    @cached_property
    def by_length(self) -> Indexes:
        """The columns, in the order in which sparse blocks run fastest."""
        return np.argsort(np.diff(self.csc.indptr), kind="stable")

    @cached_property
    def period_count(self) -> int:
        return int(max(self.periods.max(initial=0), self.row_periods.max(initial=0))) + 1

    @cached_property
    def site_count(self) -> int:
        """With one more, for NOWHERE."""
        return int(max(self.level_options.sites.max(initial=0), self.sites.max(initial=0))) + 2

    @cached_property
    def balances(self) -> Mask:
        """The equations without a total, which only a joint move of their amounts can keep."""
        return np.asarray((self.row_lower == self.row_upper) & ~self.touched(np.flatnonzero(self.kinds == Kind.TOTAL)))

    @cached_property
    def amounts(self) -> Mask:
        return np.asarray((self.kinds == Kind.AMOUNT) | (self.kinds == Kind.UNITS))

    @cached_property
    def decisions(self) -> Indexes:
        """The integer columns that are not amounts."""
        return np.flatnonzero(self.kinds >= Kind.DIRECT)

    @cached_property
    def charges(self) -> Indexes:
        """The decisions that allow a flow at a price: set-ups, trucks, fixed charges and the ranges of curves."""
        return self.decisions[np.isin(self.kinds[self.decisions], (Kind.CHARGE, Kind.SEGMENT, Kind.SET_UP))]

    @property
    def has_charges(self) -> bool:
        return bool(len(self.segments.choices) or len(self.of_kind(Kind.CHARGE)))

    @cached_property
    def assignments(self) -> Indexes:
        """The single sources that settle their customers' flows."""
        return self.decisions[self.demand_rows[self.decisions] >= 0]

    @cached_property
    def structural(self) -> Mask:
        """The few columns that the many flows hang on."""
        return np.asarray(((self.kinds == Kind.TOTAL) | (self.kinds > Kind.DIRECT)) & (self.demand_rows < 0))

    def of_kind(self, kind: Kind) -> Indexes:
        return self.decisions[self.kinds[self.decisions] == kind]

    @cached_property
    def typical_cost(self) -> float:
        """Of moving a pallet. Margins and tolerances are shares of it, so that the currency does not matter."""
        for paid in (self.amounts & (self.costs > 0), self.costs > 0):
            if paid.any():
                return float(np.median((self.costs / self.sizes)[paid]))
        return 1.0

    @cached_property
    def sizes(self) -> Floats:
        """Roughly the pallets that one unit of each column stands for."""
        sizes, entries = np.ones(len(self.costs)), self.csc[:, self.decisions].tocoo()
        np.maximum.at(sizes, self.decisions[entries.col], np.abs(entries.data))
        return sizes

    @cached_property
    def dual_scales(self) -> Floats:
        """The expected size of each row's dual."""
        heaviest, amounts = np.zeros(len(self.row_lower)), np.repeat(self.amounts, np.diff(self.csc.indptr))
        np.maximum.at(heaviest, self.csc.indices[amounts], np.abs(self.csc.data[amounts]))
        return self.typical_cost / np.where(heaviest > 0, np.maximum(heaviest, 0.01), 0.1)

    @cached_property
    def step_scales(self) -> Floats:
        """A big-M's row seldom has a dual beyond its charge ÷ M, and a wider step would freeze that binary."""
        paid = self.charges[self.costs[self.charges] > 0]
        scales, entries = self.dual_scales.copy(), self.csc[:, paid].tocoo()
        rows, columns, weights = (each[entries.data < 0] for each in (entries.row, entries.col, entries.data))
        np.minimum.at(scales, rows, -self.tuning.charge_scale * self.costs[paid[columns]] / weights)
        return scales

    def cost(self, values: Floats) -> float:
        return dot(self.costs, values)

    def active_sides(self, duals: Floats) -> Floats:
        """The side of each row that its dual's sign makes active."""
        return np.where(duals > 0, self.row_lower, np.where(duals < 0, self.row_upper, 0))

    def dual_bound(self, duals: Floats, bounds: tuple[Floats, Floats] | None = None) -> float:
        """The Lagrangian bound, which holds for any duals, however they were found. `bounds` are a node's."""
        lower, upper = bounds or (self.lower, self.upper)
        duals = np.where(np.isinf(self.active_sides(duals)), 0, duals)
        reduced = self.reduced_costs(duals, self.costs, upper)
        return dot(duals, self.active_sides(duals)) + dot(reduced, np.where(reduced > 0, lower, upper))

    def reduced_costs(self, duals: Floats, costs: Floats, upper: Floats) -> Floats:
        """The reduced costs, after setting each demand row's dual, in place, to that of its cheapest source.

        No other dual for that row gives a higher bound.
        """
        reduced: Floats = costs - self.csc.T @ duals
        columns, demand_rows, firsts, classes = self._sources
        if len(columns):
            rivals, rise = reduced[columns], np.zeros(len(duals))
            cheapest = np.minimum.reduceat(np.where(upper[columns] > 0, rivals, np.inf), firsts)
            rise[demand_rows[firsts]] = np.where(cheapest < np.inf, cheapest, 0)
            duals += rise
            reduced[self.decisions] -= classes @ rise
            reduced[columns] = rivals - rise[demand_rows]
        return reduced

    @cached_property
    def _sources(self) -> tuple[Indexes, Indexes, Indexes, Any]:
        columns = np.flatnonzero(self.demand_rows >= 0)
        columns = columns[np.argsort(self.demand_rows[columns], kind="stable")]
        rows = self.demand_rows[columns]
        return columns, rows, np.flatnonzero(np.diff(rows, prepend=NOWHERE)), self.csc[:, self.decisions].T

    def violations(self, values: Floats) -> Floats:
        """How far each row lies beyond its sides."""
        sums = self.csc @ values
        return np.asarray(np.maximum(np.maximum(self.row_lower - sums, sums - self.row_upper), 0))

    def is_feasible(self, values: Floats) -> bool:
        fractions = np.abs(values - values.round()) * (self.kinds >= Kind.UNITS)
        errors = fractions, self.lower - values, values - self.upper, self.violations(values)
        return all((each <= FEASIBILITY).all() for each in errors)

    def touched(self, columns: Indexes) -> Mask:
        """Which rows hold any of these columns."""
        return np.asarray(np.bincount(self.csc[:, columns].indices, minlength=len(self.row_lower)) > 0)

    def window(self, periods: range) -> tuple[Indexes, Indexes]:
        """The columns of these periods, and their rows."""
        columns = np.flatnonzero((self.periods >= periods.start) & (self.periods < periods.stop))
        return columns, np.flatnonzero(self.touched(columns))

    def part(self, columns: Indexes, rows: Indexes, values: Floats) -> Matrix:
        """The model in these columns and rows, with the other columns held at their values."""
        csc = self.csc[:, columns]
        others = self.csc @ values - csc @ values[columns]
        new_columns, new_rows = numbering(columns, len(values)), numbering(rows, len(others))
        options = LevelOptions._make(
            figures[new_columns[self.level_options.choices] >= 0] for figures in self.level_options
        )
        segments = LoadSegments._make(figures[new_columns[self.segments.choices] >= 0] for figures in self.segments)
        segments = segments._replace(
            choices=new_columns[segments.choices], loads=new_columns[segments.loads], rows=new_rows[segments.rows]
        )
        return replace(
            self,
            csc=csc[rows],
            demand_rows=new_rows[self.demand_rows[columns]],
            row_lower=(self.row_lower - others)[rows],
            row_upper=(self.row_upper - others)[rows],
            row_periods=self.row_periods[rows],
            level_options=options._replace(
                choices=new_columns[options.choices], parts=new_columns[options.parts], rows=new_rows[options.rows]
            ),
            segments=segments,
            **{name: getattr(self, name)[columns] for name in _BY_COLUMN},
        )


_BY_COLUMN = "costs", "lower", "upper", "spans", "kinds", "periods", "blocks", "sites"


def numbering(kept: Indexes, count: int) -> Indexes:
    """The new number of each of `count` things once only these are kept. It takes NOWHERE to NOWHERE."""
    numbers = np.full(count + 1, NOWHERE)
    numbers[kept] = np.arange(len(kept))
    return numbers


def dot(first: Floats, second: Floats) -> float:
    """Without BLAS, whose idle threads would spin on the other core."""
    return float(np.einsum("i,i", first, second))
