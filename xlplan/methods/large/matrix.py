"""The presolved model as a sparse matrix, and parts of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...network.model.blocks import Kind
from ...network.model.records import Offers, Ranges
from ...solver import NOWHERE, Floats, Indexes, Mask

SLACK = 2e-6  # by which an exact solution may break a row


@dataclass
class Matrix:
    weights: Any  # a sparse array, by column
    costs: Floats
    least: Floats
    most: Floats  # finite, so that any prices give a bound
    spans: Floats  # how large a column may plausibly be
    kinds: NDArray[np.int8]
    periods: Indexes
    products: Indexes
    sites: Indexes  # two for each column: it is 0 if either is closed
    lines: Indexes  # the row of the line of demand that the column meets, where no stock or backlog does
    floors: Floats  # by row
    ceilings: Floats
    row_periods: Indexes
    offers: Offers
    ranges: Ranges

    def __post_init__(self) -> None:
        # A sparse product reads as many indexes as weights, so short ones make it quicker.
        self.weights.indices = self.weights.indices.astype(np.int32, copy=False)
        self.weights.indptr = self.weights.indptr.astype(np.int32, copy=False)

    @cached_property
    def by_row(self) -> Any:
        return self.weights.tocsr()

    @cached_property
    def by_length(self) -> Indexes:
        """The columns, in the order in which sparse products run fastest."""
        return np.argsort(np.diff(self.weights.indptr), kind="stable")

    @cached_property
    def period_count(self) -> int:
        return int(max(self.periods.max(initial=0), self.row_periods.max(initial=0))) + 1

    @cached_property
    def amounts(self) -> Mask:
        return np.asarray((self.kinds == Kind.AMOUNT) | (self.kinds == Kind.UNITS))

    @cached_property
    def decisions(self) -> Indexes:
        """The whole columns that are not amounts."""
        return np.flatnonzero(self.kinds >= Kind.CLASS)

    @property
    def has_charges(self) -> bool:
        return bool(len(self.ranges.choices) or len(self.of_kind(Kind.CHARGE)))

    def of_kind(self, kind: Kind) -> Indexes:
        return self.decisions[self.kinds[self.decisions] == kind]

    @cached_property
    def usual_cost(self) -> float:
        """Of moving a pallet. Margins and tolerances are shares of it, so that the currency does not matter."""
        for paid in (self.amounts & (self.costs > 0), self.costs > 0):
            if paid.any():
                return float(np.median((self.costs / self.sizes)[paid]))
        return 1.0

    @cached_property
    def sizes(self) -> Floats:
        """By column: roughly the pallets that one unit of it stands for."""
        sizes, entries = np.ones(len(self.costs)), self.weights[:, self.decisions].tocoo()
        np.maximum.at(sizes, self.decisions[entries.col], np.abs(entries.data))
        return sizes

    @cached_property
    def price_scales(self) -> Floats:
        """By row: the price to expect."""
        heaviest, amounts = np.zeros(len(self.floors)), np.repeat(self.amounts, np.diff(self.weights.indptr))
        np.maximum.at(heaviest, self.weights.indices[amounts], np.abs(self.weights.data[amounts]))
        return self.usual_cost / np.where(heaviest > 0, np.maximum(heaviest, 0.01), 0.1)

    def cost(self, values: Floats) -> float:
        return dot(self.costs, values)

    def limits(self, prices: Floats) -> Floats:
        """By row: the limit that its price is paid for."""
        return np.where(prices > 0, self.floors, np.where(prices < 0, self.ceilings, 0))

    def bound(self, prices: Floats) -> float:
        """No solution costs less than this, whatever the prices and however they were found."""
        prices = np.where(np.isinf(self.limits(prices)), 0, prices)
        reduced = self.priced(prices, self.costs, self.most)
        return dot(prices, self.limits(prices)) + dot(reduced, np.where(reduced > 0, self.least, self.most))

    def priced(self, prices: Floats, costs: Floats, most: Floats) -> Floats:
        """The reduced costs, after pricing each line of demand, in place, at its cheapest source.

        No other price for a line gives a higher bound.
        """
        reduced: Floats = costs - self.weights.T @ prices
        columns, lines, firsts, classes = self._rivals
        if len(columns):
            rivals, rise = reduced[columns], np.zeros(len(prices))
            cheapest = np.minimum.reduceat(np.where(most[columns] > 0, rivals, np.inf), firsts)
            rise[lines[firsts]] = np.where(cheapest < np.inf, cheapest, 0)
            prices += rise
            reduced[columns] = rivals - rise[lines]
            reduced[self.decisions] -= classes @ rise
        return reduced

    @cached_property
    def _rivals(self) -> tuple[Indexes, Indexes, Indexes, Any]:
        columns = np.flatnonzero(self.lines >= 0)
        columns = columns[np.argsort(self.lines[columns], kind="stable")]
        lines = self.lines[columns]
        return columns, lines, np.flatnonzero(np.diff(lines, prepend=NOWHERE)), self.weights[:, self.decisions].T

    def excess(self, values: Floats) -> Floats:
        """By row: how far the values break it."""
        sums = self.weights @ values
        return np.asarray(np.maximum(np.maximum(self.floors - sums, sums - self.ceilings), 0))

    def allows(self, values: Floats) -> bool:
        whole = values[self.kinds >= Kind.UNITS]
        return bool((np.abs(whole - whole.round()) <= SLACK).all() and (self.excess(values) <= SLACK).all())

    def touched(self, columns: Indexes) -> Mask:
        """By row."""
        return np.asarray(np.bincount(self.weights[:, columns].indices, minlength=len(self.floors)) > 0)

    def window(self, periods: range) -> tuple[Indexes, Indexes]:
        """The columns of these periods, and their rows."""
        columns = np.flatnonzero((self.periods >= periods.start) & (self.periods < periods.stop))
        return columns, np.flatnonzero(self.touched(columns))

    def part(self, columns: Indexes, rows: Indexes, values: Floats) -> Matrix:
        """The model in these columns and rows, with the other columns held at their values."""
        weights = self.weights[:, columns]
        others = self.weights @ values - weights @ values[columns]
        across, down = numbering(columns, len(values)), numbering(rows, len(others))
        offers = Offers._make(figures[across[self.offers.choices] >= 0] for figures in self.offers)
        ranges = Ranges._make(figures[across[self.ranges.choices] >= 0] for figures in self.ranges)
        ranges = ranges._replace(choices=across[ranges.choices], loads=across[ranges.loads], rows=down[ranges.rows])
        return Matrix(
            weights=weights[rows],
            lines=down[self.lines[columns]],
            floors=(self.floors - others)[rows],
            ceilings=(self.ceilings - others)[rows],
            row_periods=self.row_periods[rows],
            offers=offers._replace(choices=across[offers.choices], parts=across[offers.parts], rows=down[offers.rows]),
            ranges=ranges,
            **{name: getattr(self, name)[columns] for name in _BY_COLUMN},
        )


_BY_COLUMN = "costs", "least", "most", "spans", "kinds", "periods", "products", "sites"


def numbering(kept: Indexes, count: int) -> Indexes:
    """The new number of each of `count` things once only these are kept. It takes NOWHERE to NOWHERE."""
    numbers = np.full(count + 1, NOWHERE)
    numbers[kept] = np.arange(len(kept))
    return numbers


def dot(first: Floats, second: Floats) -> float:
    """Without BLAS, whose idle threads would spin on the other core."""
    return float(np.einsum("i,i", first, second))
