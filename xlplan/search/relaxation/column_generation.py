"""An exact LP solve by column generation over explicit columns, also known as sifting (Bixby et al., 1992).

The restricted LP is stated in changes from a nearby solution, with costs net of that solution's duals. So it starts
close to the optimum, and the duals of rows that do not matter stay where they were.
"""

from __future__ import annotations

import math

import numpy as np

from ...solver import NOWHERE, Floats, Indexes, Mask, PersistentSolver, Relaxation, Watch
from ..clock import Clock, TimeUp
from ..matrix import Matrix, dot
from ..tags import Kind

_TOLERANCE = 1e-7
_SIGNS = 1, -1
_EITHER, _DUAL, _DEVEX = 0, 1, 1  # HiGHS's codes


class RestrictedLp:
    def __init__(
        self, matrix: Matrix, bounds: tuple[Floats, Floats], values: Floats, duals: Floats, wanted: Mask
    ) -> None:
        self.matrix, self.lower, self.upper = matrix, bounds[0].copy(), bounds[1].copy()
        origin = np.clip(np.where(matrix.kinds == Kind.UNITS, np.round(values), values), self.lower, self.upper)
        self.values = self._origin = origin
        self._sums = matrix.csc @ origin
        self._base = np.where(matrix.row_lower == matrix.row_upper, duals, 0)
        self._costs = matrix.costs - matrix.csc.T @ self._base
        self._offset = matrix.cost(origin) + dot(self._base, matrix.active_sides(self._base) - self._sums)
        self.duals, self.reduced = duals, self._costs
        self._columns, self._rows = np.full(len(values), NOWHERE), np.full(len(duals), NOWHERE)
        # Elastic slacks, up and down, keep the LP feasible, so that its duals price the columns that would help.
        self._slacks = np.full((len(_SIGNS), len(duals)), NOWHERE)
        self._penalties = matrix.tuning.slack_penalty * (np.abs(duals) + matrix.dual_scales)
        self.violated: Indexes = np.zeros(0, dtype=np.intp)
        self._lp, self._strict = PersistentSolver(), False
        # Devex weights, since the default ones take long to work out after each change.
        self._lp.option("simplex_dual_edge_weight_strategy", _DEVEX)
        self._add(np.flatnonzero((wanted | (origin > self.lower) & (origin < self.upper)) & (self.lower < self.upper)))
        self._relax_violated()

    def penalise_slacks(self, but_for: Indexes | None = None) -> None:
        """Make slacks cost far more than any plan, but for those on the upper sides of these rows."""
        self._penalties *= self.matrix.tuning.strict_factor
        if but_for is not None:
            self._penalties[but_for] /= self.matrix.tuning.strict_factor
            self._add_slacks(1, but_for)
        for columns, sign in zip(self._slacks, _SIGNS, strict=True):
            self._lp.set_costs(columns[columns >= 0], (self._penalties - sign * self._base)[columns >= 0])
        self._strict = True

    def limit(self, columns: Indexes, lower: Floats | float, upper: Floats | float) -> None:
        self.lower[columns], self.upper[columns] = lower, upper
        origin = self._origin[columns]
        self._add(columns[(origin != self.lower[columns]) & (origin != self.upper[columns])])
        columns = columns[self._columns[columns] >= 0]
        ends = (end[columns] - self._origin[columns] for end in (self.lower, self.upper))
        self._lp.set_bounds(self._columns[columns], *ends)

    def relax(self, clock: Clock, min_gain: float) -> float:
        """The cost; infinite if rows stay violated.

        Columns are added until a round gains less than `min_gain` times the cost. After `penalise_slacks`, they are
        added for as long as a slack is in use.
        """
        before = math.inf
        while True:
            found = self._simplex(clock)
            if found.status != "optimal":
                if clock.left < 0.02:
                    raise TimeUp
                if self._relax_violated():
                    continue
                return math.inf
            self._read(found.values)
            self.duals = self._base + np.append(found.duals, 0)[self._rows]
            self.reduced = self.matrix.reduced_costs(self.duals.copy(), self.matrix.costs, self.upper)
            cost = found.cost + self._offset
            gained, before = before - cost, cost
            wanted = self._entering()
            if not (len(wanted) and (gained > min_gain * abs(cost) or self._strict and len(self.violated))):
                return math.inf if len(self.violated) else cost
            self._add(wanted)

    def in_whole_units(self, clock: Clock, gap: float) -> Floats:
        """Flows in a network are whole but for a few that share a limit. So those are just rounded up or down (RENS).

        If that fails, the LP is solved with ever more room left under those limits. The last resort is the whole MIP.
        """
        matrix, units, was_feasible = self.matrix, self.matrix.kinds == Kind.UNITS, not len(self.violated)
        own, lower, upper = np.flatnonzero(units), self.lower[units], self.upper[units]
        weights = abs(matrix.csc[:, np.flatnonzero((self._columns >= 0) & (matrix.kinds <= Kind.UNITS))]).tocsr()
        shared = np.flatnonzero((np.diff(weights.indptr) > 1) & np.isinf(matrix.row_lower) & (self.duals < 0))
        limits = (matrix.row_upper - self._sums)[shared]
        for room in 0, 1, 3, math.inf:
            self.limit(own, lower, upper)
            if 0 < room < math.inf and len(shared):
                heaviest = weights[shared].max(axis=1).toarray().ravel()
                self._lp.set_limits(self._rows[shared], -math.inf, limits - room * heaviest)
                self._add_slacks(1, shared)
                self.relax(clock, matrix.tuning.block_gain)
                self._lp.set_limits(self._rows[shared], -math.inf, limits)
            if room < math.inf:
                self.limit(own, np.floor(self.values[own] + 1e-6), np.ceil(self.values[own] - 1e-6))
            found = self.solve(clock.share(matrix.tuning.mip_share), gap, units)
            if found is not self._origin and not (was_feasible and len(self.violated)):
                break
        return found

    def solve(self, clock: Clock, gap: float, integer: Mask, start: Floats | None = None) -> Floats:
        """The best integer solution found among the columns so far; failing that, the values that it began with."""
        present = self._columns >= 0
        integer = present & integer
        self._lp.integers = self._columns[integer].tolist()
        self._lp.option("mip_abs_gap", gap * abs(self._offset))
        known = None
        if start is not None:
            known = np.zeros(self._lp.column_count)
            known[self._columns[present]] = (start - self._origin)[present]
        found = self._lp.solve(0, clock.deadline, known, Watch(stop=clock.is_up)).values
        if found is None:
            return self._origin if start is None else start
        self._read(np.array(found))
        # A binary that is off within the tolerance still lets a little through, so solve again with it exactly off.
        self.limit(np.flatnonzero(integer), *[np.round(self.values[integer])] * 2)
        exact = self._simplex(Clock().share(1, self.matrix.tuning.grace_seconds))
        if exact.status == "optimal":
            self._read(exact.values)
        self.values[integer] = self.lower[integer]
        return self.values

    def _simplex(self, clock: Clock) -> Relaxation:
        """From the last basis. Where that stalls, as it can under degeneracy, the dual method restarts."""
        self._lp.option("simplex_strategy", _EITHER)
        self._lp.option("simplex_iteration_limit", self._lp.row_count + self.matrix.tuning.stall_iterations)
        found = self._lp.relax(clock.deadline)
        self._lp.option("simplex_strategy", _DUAL)
        self._lp.option("simplex_iteration_limit", 2**31 - 1)
        if found.status == "stopped" and not clock.is_up():
            self._lp.forget()
            return self._lp.relax(clock.deadline)
        return found

    def _read(self, moves: Floats) -> None:
        moves = np.append(moves, 0)
        self.values = np.clip(self._origin + moves[self._columns], self.lower, self.upper)
        self.violated = np.flatnonzero((moves[self._slacks] > _TOLERANCE).any(axis=0))

    def _add(self, columns: Indexes) -> None:
        columns = columns[self._columns[columns] < 0]
        if len(columns):
            entries = self.matrix.csc[:, columns].tocoo()
            self._add_rows(np.unique(entries.row))
            lower, upper = (end[columns] - self._origin[columns] for end in (self.lower, self.upper))
            rows = self._rows[entries.row]
            first = self._lp.add_columns(self._costs[columns], lower, upper, entries.col, rows, entries.data)
            self._columns[columns] = first + np.arange(len(columns))

    def _add_rows(self, rows: Indexes) -> None:
        rows = rows[self._rows[rows] < 0]
        if len(rows):
            limits = (limit[rows] - self._sums[rows] for limit in (self.matrix.row_lower, self.matrix.row_upper))
            self._rows[rows] = self._lp.add_rows(*limits) + np.arange(len(rows))

    def _relax_violated(self) -> bool:
        """Wherever the last values, within the present bounds, violate a row. False if that adds nothing."""
        matrix, count = self.matrix, self._lp.column_count
        sums = matrix.csc @ np.clip(self.values, self.lower, self.upper)
        for side, missed in enumerate((matrix.row_lower - sums, sums - matrix.row_upper)):
            self._add_slacks(side, np.flatnonzero(missed > _TOLERANCE / 10))
        return self._lp.column_count > count

    def _add_slacks(self, side: int, rows: Indexes) -> None:
        if len(rows := rows[self._slacks[side, rows] < 0]):
            self._add_rows(rows)
            numbers, costs = np.arange(len(rows)), self._penalties[rows] - _SIGNS[side] * self._base[rows]
            first = self._lp.add_columns(costs, 0, math.inf, numbers, self._rows[rows], _SIGNS[side])
            self._slacks[side, rows] = first + numbers

    def _entering(self) -> Indexes:
        room = np.where(self.reduced < 0, self.upper - self._origin, self._origin - self.lower)
        gain = np.abs(self.reduced) / self.matrix.sizes
        wanted = np.flatnonzero((self._columns < 0) & (room > 0) & (gain > 1e-6 * self.matrix.typical_cost))
        count = max(self.matrix.tuning.entering, int(self._lp.column_count * self.matrix.tuning.entering_share))
        return wanted if len(wanted) <= count else wanted[np.argpartition(-gain[wanted], count)[:count]]
