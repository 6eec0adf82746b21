"""Solving exactly, with only the columns that prove worth having.

The solver sees changes from a nearby solution, and costs net of that solution's prices. So it starts close to the
answer, and the prices of rows that do not matter stay where they were.
"""

from __future__ import annotations

import math
import time

import numpy as np

from ...network.model.blocks import Kind
from ...solver import NOWHERE, Floats, Indexes, Mask, Relaxation, Warm, Watch
from .clock import Clock, TimeUp
from .matrix import Matrix, dot

_TOLERANCE = 1e-7
_PENALTY = 100  # times a row's usual price, for breaking it
_HARSHER = 1000
_GRACE = 3  # seconds
_SIGNS = 1, -1
_EITHER, _DUAL, _DEVEX = 0, 1, 1  # HiGHS's codes


class Sifted:
    def __init__(
        self, matrix: Matrix, bounds: tuple[Floats, Floats], values: Floats, prices: Floats, wanted: Mask
    ) -> None:
        self.matrix, self.least, self.most = matrix, bounds[0].copy(), bounds[1].copy()
        rest = np.clip(np.where(matrix.kinds == Kind.UNITS, np.round(values), values), self.least, self.most)
        self.values = self._rest = rest
        self._sums = matrix.weights @ rest
        self._base = np.where(matrix.floors == matrix.ceilings, prices, 0)
        self._costs = matrix.costs - matrix.weights.T @ self._base
        self._offset = matrix.cost(rest) + dot(self._base, matrix.limits(self._base) - self._sums)
        self.prices, self.reduced = prices, self._costs
        self._columns, self._rows = np.full(len(values), NOWHERE), np.full(len(prices), NOWHERE)
        # Columns that let a row be broken, up or down, so that the prices always show how to mend it.
        self._breaks = np.full((len(_SIGNS), len(prices)), NOWHERE)
        self._penalties = _PENALTY * (np.abs(prices) + matrix.price_scales)
        self.broken: Indexes = np.zeros(0, dtype=np.intp)
        self._lp, self._strict = Warm(), False
        # Devex weights, since the default ones take long to work out after each change.
        self._lp.option("simplex_dual_edge_weight_strategy", _DEVEX)
        self._add(np.flatnonzero((wanted | (rest > self.least) & (rest < self.most)) & (self.least < self.most)))
        self._allow_breaks()

    def forbid_breaks(self, but_for: Indexes | None = None) -> None:
        """Make them far dearer than any plan. If anything must give way, let it be the ceilings of these rows."""
        self._penalties *= _HARSHER
        if but_for is not None:
            self._penalties[but_for] /= _HARSHER
            self._add_breaks(1, but_for)
        for columns, sign in zip(self._breaks, _SIGNS, strict=True):
            self._lp.set_costs(columns[columns >= 0], (self._penalties - sign * self._base)[columns >= 0])
        self._strict = True

    @property
    def size(self) -> int:
        return self._lp.column_count

    def limit(self, columns: Indexes, least: Floats | float, most: Floats | float) -> None:
        self.least[columns], self.most[columns] = least, most
        rest = self._rest[columns]
        self._add(columns[(rest != self.least[columns]) & (rest != self.most[columns])])
        columns = columns[self._columns[columns] >= 0]
        ends = (end[columns] - self._rest[columns] for end in (self.least, self.most))
        self._lp.set_bounds(self._columns[columns], *ends)

    def relax(
        self,
        clock: Clock,
        patience: float = 2e-5,
    ) -> float:
        """The cost; infinite if rows stay broken.

        Columns are added until a round gains less than `patience` times the cost. Where breaks are forbidden, they are
        added for as long as there are any.
        """
        before = math.inf
        while True:
            found = self._simplex(clock)
            if found.status != "optimal":
                if clock.left < 0.02:
                    raise TimeUp
                if self._allow_breaks():
                    continue
                return math.inf
            self._read(found.values)
            self.prices = self._base + np.append(found.duals, 0)[self._rows]
            self.reduced = self.matrix.priced(self.prices.copy(), self.matrix.costs, self.most)
            cost = found.cost + self._offset
            gained, before = before - cost, cost
            wanted = self._worth_adding()
            if not (len(wanted) and (gained > patience * abs(cost) or self._strict and len(self.broken))):
                return math.inf if len(self.broken) else cost
            self._add(wanted)

    def solve(self, clock: Clock, gap: float, whole: Mask, start: Floats | None = None) -> Floats:
        """The best whole values found among the columns so far; failing that, the values that it began with."""
        present = self._columns >= 0
        whole = present & whole
        self._lp.integers = self._columns[whole].tolist()
        self._lp.option("mip_abs_gap", gap * abs(self._offset))
        known = None
        if start is not None:
            known = np.zeros(self._lp.column_count)
            known[self._columns[present]] = (start - self._rest)[present]
        found = self._lp.solve(0, clock.deadline, known, Watch(stop=clock.is_up)).values
        if found is None:
            return self._rest if start is None else start
        self._read(np.array(found))
        # A switch that is off within the tolerance still lets a little through, so solve again with it exactly off.
        self.limit(np.flatnonzero(whole), *[np.round(self.values[whole])] * 2)
        exact = self._simplex(Clock(time.time() + _GRACE))
        if exact.status == "optimal":
            self._read(exact.values)
        self.values[whole] = self.least[whole]
        return self.values

    def _simplex(self, clock: Clock) -> Relaxation:
        """From the last basis. Where that stalls, as it can among many equally good plans, the dual method restarts."""
        self._lp.option("simplex_strategy", _EITHER)
        self._lp.option("simplex_iteration_limit", self._lp.row_count + 1000)
        found = self._lp.relax(clock.deadline)
        self._lp.option("simplex_strategy", _DUAL)
        self._lp.option("simplex_iteration_limit", 2**31 - 1)
        if found.status == "stopped" and not clock.is_up():
            self._lp.forget()
            return self._lp.relax(clock.deadline)
        return found

    def _read(self, moves: Floats) -> None:
        moves = np.append(moves, 0)
        self.values = np.clip(self._rest + moves[self._columns], self.least, self.most)
        self.broken = np.flatnonzero((moves[self._breaks] > _TOLERANCE).any(axis=0))

    def _add(self, columns: Indexes) -> None:
        columns = columns[self._columns[columns] < 0]
        if len(columns):
            entries = self.matrix.weights[:, columns].tocoo()
            self._add_rows(np.unique(entries.row))
            least, most = (end[columns] - self._rest[columns] for end in (self.least, self.most))
            rows = self._rows[entries.row]
            first = self._lp.add_columns(self._costs[columns], least, most, entries.col, rows, entries.data)
            self._columns[columns] = first + np.arange(len(columns))

    def _add_rows(self, rows: Indexes) -> None:
        rows = rows[self._rows[rows] < 0]
        if len(rows):
            limits = (limit[rows] - self._sums[rows] for limit in (self.matrix.floors, self.matrix.ceilings))
            self._rows[rows] = self._lp.add_rows(*limits) + np.arange(len(rows))

    def _allow_breaks(self) -> bool:
        """Wherever the last values, within the present bounds, break a row. False if that adds nothing."""
        matrix, count = self.matrix, self._lp.column_count
        sums = matrix.weights @ np.clip(self.values, self.least, self.most)
        for side, missed in enumerate((matrix.floors - sums, sums - matrix.ceilings)):
            self._add_breaks(side, np.flatnonzero(missed > _TOLERANCE / 10))
        return self._lp.column_count > count

    def _add_breaks(self, side: int, rows: Indexes) -> None:
        if len(rows := rows[self._breaks[side, rows] < 0]):
            self._add_rows(rows)
            numbers, costs = np.arange(len(rows)), self._penalties[rows] - _SIGNS[side] * self._base[rows]
            first = self._lp.add_columns(costs, 0, math.inf, numbers, self._rows[rows], _SIGNS[side])
            self._breaks[side, rows] = first + numbers

    def _worth_adding(self) -> Indexes:
        room = np.where(self.reduced < 0, self.most - self._rest, self._rest - self.least)
        gain = np.abs(self.reduced) / self.matrix.sizes
        wanted = np.flatnonzero((self._columns < 0) & (room > 0) & (gain > 1e-6 * self.matrix.usual_cost))
        most = max(1000, self._lp.column_count // 4)
        return wanted if len(wanted) <= most else wanted[np.argpartition(-gain[wanted], most)[:most]]
