"""A matrix's relaxation by restarted PDHG, on a working set of columns.

A step is two sparse products, so an LP that the simplex method cannot finish is nearly solved in seconds.
The values are never exactly feasible, but any duals give a valid bound.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ...solver import NOWHERE, Floats, Indexes, Mask
from ..clock import Clock
from ..halpern import iterate
from ..matrix import Matrix, dot
from ..tags import Kind


class Pdhg:
    """The bounds and the costs may be changed between phases, and so may the number of threads that share the work."""

    def __init__(self, matrix: Matrix, threads: int = 1) -> None:
        self.matrix, self.tuning, self.threads = matrix, matrix.tuning, threads
        self.lower, self.upper, self.costs = matrix.lower.copy(), matrix.upper.copy(), matrix.costs.copy()
        self.values, self.duals = matrix.lower.copy(), np.zeros(len(matrix.row_lower))
        self.phases, self.hasty = 0, False  # a hasty dive starts before the relaxation has settled
        self.weight = 1.0  # of the primal steps against the dual ones
        self.cuts: Indexes = np.zeros(0, dtype=np.intp)  # by added row; see `add_cuts`
        self.dual_limits = self.tuning.dual_limit * matrix.dual_scales + matrix.costs.sum()
        # Each value's and dual's recent movement, which sets its own step size.
        self.primal_moves, self.dual_moves = matrix.spans.copy(), 3 * matrix.dual_scales

    def copy(self) -> Pdhg:
        twin = copy.copy(self)
        vars(twin).update({name: value.copy() for name, value in vars(self).items() if isinstance(value, np.ndarray)})
        return twin

    def on(self, matrix: Matrix, rows: int) -> Pdhg:
        """The same point in a matrix that has only the first columns, and that begins with the same `rows`."""
        twin, columns = Pdhg(matrix), len(matrix.costs)
        for name in ("lower", "upper", "costs", "values", "primal_moves", "duals", "dual_moves"):
            count = rows if name.startswith("dual") else columns
            getattr(twin, name)[:count] = getattr(self, name)[:count]
        twin.phases = self.phases
        return twin

    def restore(self, earlier: Pdhg) -> None:
        vars(self).update(vars(earlier))

    def rise_since(self, earlier: Pdhg) -> Floats:
        """By period: the rise in the estimate. What one period hands to the next counts at the mean dual."""
        matrix, duals, moves = self.matrix, (self.duals + earlier.duals) / 2, self.values - earlier.values
        row_rises = duals * (matrix.csc @ moves) + self._slack_costs() - earlier._slack_costs()
        count = matrix.period_count
        column_rises = (self.costs - matrix.csc.T @ duals) * moves
        return np.asarray(
            np.bincount(matrix.periods, column_rises, count) + np.bincount(matrix.row_periods, row_rises, count)
        )

    def noise(self) -> Floats:
        """By period: the error to expect in that rise, just after a change."""
        costs = np.bincount(self.matrix.periods, self.matrix.costs * self.values, self.matrix.period_count)
        return np.asarray((self.tuning.hasty_noise if self.hasty else self.tuning.cost_noise) * costs)

    def _slack_costs(self) -> Floats:
        """Each row's slack times its dual."""
        return np.asarray(self.duals * (self.matrix.active_sides(self.duals) - self.matrix.csc @ self.values))

    def add_rows(self, csc: Any, row_upper: Floats, periods: Indexes, codes: Indexes | int = NOWHERE) -> None:
        old, count = self.matrix, len(row_upper)
        self.cuts = np.append(self.cuts, np.broadcast_to(codes, count))
        self.matrix = replace(
            old,
            csc=sparse.vstack([old.csc, csc], format="csc"),
            row_lower=np.append(old.row_lower, np.full(count, -np.inf)),
            row_upper=np.append(old.row_upper, row_upper),
            row_periods=np.append(old.row_periods, periods),
        )
        scales = self.matrix.dual_scales[len(old.row_lower) :]
        self.duals, self.dual_moves = (np.append(each, np.zeros(count)) for each in (self.duals, self.dual_moves))
        self.dual_limits = np.append(self.dual_limits, self.tuning.dual_limit * scales + old.costs.sum())

    def fix(self, columns: Indexes, values: Floats | float) -> None:
        self.lower[columns] = self.upper[columns] = self.values[columns] = values

    def candidates(self, margin: float) -> Mask:
        """The columns in use, and those whose reduced cost is within this share of the typical cost of entering."""
        return self._within(margin, self._priced())

    def _priced(self) -> Floats:
        return self.matrix.reduced_costs(self.duals, self.costs, self.upper) if self.phases > 2 else self.reduced()

    def _within(self, margin: float, reduced: Floats) -> Mask:
        matrix, values = self.matrix, self.values
        reduced, near = reduced / matrix.sizes, margin * matrix.typical_cost
        wanted = ((values > self.lower) | (reduced < near)) & ((values < self.upper) | (reduced > -near))
        return np.asarray((wanted | matrix.structural) & (self.lower < self.upper))

    def reduced(self) -> Floats:
        return np.asarray(self.costs - self.matrix.csc.T @ self.duals)

    def estimate(self) -> float:
        """The Lagrangian at the iterate, which estimates the relaxation's optimum."""
        return dot(self.costs, self.values) + float(self._slack_costs().sum())

    def advance(self, phases: int, clock: Clock) -> None:
        for _ in range(phases):
            clock.check()
            self.phase()

    def phase(self) -> None:
        """Choose the working set of columns by reduced cost, and iterate on it up to the next restart.

        Duals overshoot while a column that should enter is left out, so the set is chosen at every restart.
        """
        matrix, values, duals = self.matrix, self.values, self.duals
        np.minimum(np.maximum(values, self.lower, out=values), self.upper, out=values)
        active = self._within(self.tuning.margins[min(self.phases, len(self.tuning.margins) - 1)], self._priced())
        sums = self._settle_demand(active)
        short, over = matrix.row_lower - sums, sums - matrix.row_upper
        self._unstick(active, (short > 1e-3) * 1.0 - (over > 1e-3))

        columns = matrix.by_length[active[matrix.by_length]]
        csc = matrix.csc[:, columns]
        counts = np.bincount(csc.indices, minlength=len(sums))
        duals[(counts == 0) & (np.maximum(short, over) < -1e-6)] = 0
        self.primal_moves *= 0.5
        self.dual_moves *= 0.5
        rows = np.flatnonzero((counts > 0) & ((duals != 0) | self._may_break(columns, csc, sums)))
        self._move(columns, rows, csc[rows], sums[rows])
        self.phases += 1

    def _may_break(self, columns: Indexes, csc: Any, sums: Floats) -> Mask:
        """By row: whether any values of these columns would violate it. Most ties of flows to depots cannot."""
        lower, upper = self.lower[columns], self.upper[columns]
        middle = sums + csc @ ((lower + upper) / 2 - self.values[columns])
        reach = abs(csc) @ ((upper - lower) / 2) * (1 - 1e-9)
        return np.asarray((middle + reach > self.matrix.row_upper) | (middle - reach < self.matrix.row_lower))

    def _settle_demand(self, active: Mask) -> Floats:
        """A line of demand with one source left has nothing to decide. Returns each row's sum."""
        matrix, columns = self.matrix, np.flatnonzero(active | (self.values != 0))
        csc, demand_rows, values = matrix.csc[:, columns], matrix.demand_rows[columns], self.values[columns]
        sums, own = csc @ values, active[columns]
        sources = np.bincount(csc.indices[np.repeat(own, np.diff(csc.indptr))], minlength=len(sums))
        settled = own & (demand_rows >= 0) & (sources[demand_rows] == 1)
        missing = np.where(settled, (matrix.row_lower - sums)[demand_rows], 0)
        self.values[columns] += missing
        active[columns[settled]] = False
        return np.asarray(sums + csc @ missing)

    def _unstick(self, active: Mask, needs: Floats) -> None:
        """A violated row needs a column that can satisfy it, however costly, or its dual would diverge.

        `needs` is 1 for a row whose sum must rise, and -1 for one whose sum must fall.
        """
        matrix, rises, falls = self.matrix, self.values < self.upper, self.values > self.lower

        def helpful(rows: Indexes, columns: Indexes, weights: Floats) -> Mask:
            pulls = needs[rows] * weights
            return np.asarray((pulls > 0) & rises[columns] | (pulls < 0) & falls[columns])

        columns, stuck = np.flatnonzero(active), needs != 0
        entries = matrix.csc[:, columns].tocoo()
        stuck[entries.row[helpful(entries.row, columns[entries.col], entries.data)]] = False
        entries = matrix.csr[rows := np.flatnonzero(stuck)].tocoo()
        columns = entries.col[helpful(rows[entries.row], entries.col, entries.data)]
        active[columns[matrix.demand_rows[columns] < 0]] = True

    def _move(self, columns: Indexes, rows: Indexes, csc: Any, sums: Floats) -> None:
        matrix = self.matrix
        values, lower, upper = self.values[columns], self.lower[columns], self.upper[columns]
        duals, scales, row_lower, row_upper = (
            v[rows] for v in (self.duals, matrix.step_scales, matrix.row_lower, matrix.row_upper)
        )
        primal_moves, dual_moves = self.primal_moves[columns] * 2, self.dual_moves[rows] * 2
        ease = np.where(matrix.kinds[columns] >= Kind.DIRECT, *self.tuning.span_steps) * matrix.spans[columns]
        primal_range = primal_moves + ease + self.tuning.value_step * np.abs(values)
        dual_range = dual_moves + self.tuning.scale_step * scales + self.tuning.dual_step * np.abs(duals)
        primal_range *= self.weight
        sizes = sparse.csc_array((np.abs(csc.data), csc.indices, csc.indptr), csc.shape)
        column_scale = np.sqrt(self.tuning.step_size * primal_range / np.maximum(sizes.T @ dual_range, 1e-9))
        violations = np.maximum(np.maximum(row_lower - sums, sums - row_upper), 0)
        row_scale = np.sqrt(self.tuning.step_size * dual_range / (sizes @ primal_range + violations + 1e-9))
        weights = csc.data * row_scale[csc.indices] * np.repeat(column_scale, np.diff(csc.indptr))
        scaled = sparse.csc_array((weights.astype(np.float32), csc.indices, csc.indptr), csc.shape)
        reduced = self.costs[columns] - csc.T @ duals
        primal = np.array([reduced * column_scale, *((end - values) / column_scale for end in (lower, upper))], "f4")
        dual = np.array([-duals / row_scale, (row_lower - sums) * row_scale, (row_upper - sums) * row_scale], "f4")
        threads = max(1, min(self.threads, scaled.nnz // self.tuning.thread_nonzeros))
        moves, shifts = iterate(scaled, self.tuning.restart_length, primal, dual, threads)
        # Single precision leaves rounding errors beside the bounds.
        new_values = np.where(moves <= primal[1], lower, values + moves * column_scale)
        new_values = np.where(moves >= primal[2], upper, new_values)
        new_duals = np.where(shifts == dual[0], 0, duals + shifts * row_scale)
        np.clip(new_duals, -self.dual_limits[rows], self.dual_limits[rows], out=new_duals)
        new_duals[np.isinf(np.where(new_duals > 0, row_lower, row_upper))] = 0
        kept = 0.5 if self.phases else 0
        self.primal_moves[columns] = kept * primal_moves + (1 - kept) * np.abs(new_values - values)
        self.dual_moves[rows] = kept * dual_moves + (1 - kept) * np.abs(new_duals - duals)
        self.values[columns], self.duals[rows] = new_values, new_duals
