"""Restarted, reflected Halpern PDHG (primal-dual hybrid gradient; Lu and Yang, 2024), on a working set of columns.

A step is two sparse products, so an LP that the simplex method cannot finish is nearly solved in seconds.
The values are never exactly feasible, but any duals give a valid bound.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ...network.model.blocks import Kind
from ...solver import Floats, Indexes, Mask
from .matrix import Matrix, dot
from .tuning import Tuning


class Pdhg:
    """The bounds and the costs may be changed between phases."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.lower, self.upper, self.costs = matrix.lower.copy(), matrix.upper.copy(), matrix.costs.copy()
        self.values, self.duals = matrix.lower.copy(), np.zeros(len(matrix.row_lower))
        self.phases = 0
        self.dual_limits = Tuning.dual_limit * matrix.dual_scales + matrix.costs.sum()
        # Each value's and dual's recent movement, which sets its own step size.
        self.primal_moves, self.dual_moves = matrix.spans.copy(), 3 * matrix.dual_scales

    def copy(self) -> Pdhg:
        twin = copy.copy(self)
        vars(twin).update({name: value.copy() for name, value in vars(self).items() if isinstance(value, np.ndarray)})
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
        return np.asarray(Tuning.cost_noise * costs)

    def _slack_costs(self) -> Floats:
        """By row: its slack times its dual."""
        return np.asarray(self.duals * (self.matrix.active_sides(self.duals) - self.matrix.csc @ self.values))

    def add_rows(self, csc: Any, row_upper: Floats, periods: Indexes) -> None:
        old, count = self.matrix, len(row_upper)
        self.matrix = replace(
            old,
            csc=sparse.vstack([old.csc, csc], format="csc"),
            row_lower=np.append(old.row_lower, np.full(count, -np.inf)),
            row_upper=np.append(old.row_upper, row_upper),
            row_periods=np.append(old.row_periods, periods),
        )
        scales = self.matrix.dual_scales[len(old.row_lower) :]
        self.duals, self.dual_moves = (np.append(each, np.zeros(count)) for each in (self.duals, self.dual_moves))
        self.dual_limits = np.append(self.dual_limits, Tuning.dual_limit * scales)

    def fix(self, columns: Indexes, values: Floats | float) -> None:
        self.lower[columns] = self.upper[columns] = self.values[columns] = values

    def candidates(self, margin: float) -> Mask:
        """The columns in use, and those whose reduced cost is within this share of the typical cost of entering."""
        matrix, values = self.matrix, self.values
        reduced = matrix.reduced_costs(self.duals, self.costs, self.upper) if self.phases > 2 else self.reduced()
        reduced /= matrix.sizes
        near = margin * matrix.typical_cost
        wanted = ((values > self.lower) | (reduced < near)) & ((values < self.upper) | (reduced > -near))
        return np.asarray((wanted | matrix.structural) & (self.lower < self.upper))

    def reduced(self) -> Floats:
        return np.asarray(self.costs - self.matrix.csc.T @ self.duals)

    def estimate(self) -> float:
        """The Lagrangian at the iterate, which estimates the relaxation's optimum."""
        return dot(self.costs, self.values) + float(self._slack_costs().sum())

    def phase(self, restarts: int = 2) -> None:
        """Choose the working set of columns by reduced cost, and iterate on it."""
        matrix, values, duals = self.matrix, self.values, self.duals
        np.minimum(np.maximum(values, self.lower, out=values), self.upper, out=values)
        active = self.candidates(Tuning.margins[min(self.phases, len(Tuning.margins) - 1)])
        sums = self._settle_demand(active)
        # A violated row needs a column that can satisfy it, however costly, or its dual would diverge.
        short, over = matrix.row_lower - sums, sums - matrix.row_upper
        violated = np.flatnonzero(np.maximum(short, over) > 1e-3)
        entries = matrix.csr[violated].tocoo()
        row, column = entries.row, entries.col
        rises = (entries.data > 0) == (short[violated] > 0)[row]
        helps = np.where(rises, values[column] < self.upper[column], values[column] > self.lower[column])
        stuck = np.bincount(row, helps & active[column], len(violated)) == 0
        active[column[helps & stuck[row] & (matrix.demand_rows[column] < 0)]] = True

        columns = matrix.by_length[active[matrix.by_length]]
        csc = matrix.csc[:, columns]
        counts = np.bincount(csc.indices, minlength=len(sums))
        duals[(counts == 0) & (np.maximum(short, over) < -1e-6)] = 0
        self.primal_moves *= 0.5**restarts
        self.dual_moves *= 0.5**restarts
        rows = np.flatnonzero(counts)
        self._move(columns, rows, csc[rows], sums[rows], restarts)
        self.phases += 1

    def _settle_demand(self, active: Mask) -> Floats:
        """A line of demand with one source left has nothing to decide. Returns each row's sum."""
        matrix, columns = self.matrix, np.flatnonzero(active)
        csc, sums, demand_rows = matrix.csc[:, columns], matrix.csc @ self.values, matrix.demand_rows[columns]
        settled = (demand_rows >= 0) & (np.bincount(csc.indices, minlength=len(sums))[demand_rows] == 1)
        missing = np.where(settled, (matrix.row_lower - sums)[demand_rows], 0)
        self.values[columns] += missing
        active[columns[settled]] = False
        return np.asarray(sums + csc @ missing)

    def _move(self, columns: Indexes, rows: Indexes, csc: Any, sums: Floats, restarts: int) -> None:
        matrix = self.matrix
        values, lower, upper = self.values[columns], self.lower[columns], self.upper[columns]
        duals, scales, row_lower, row_upper = (
            v[rows] for v in (self.duals, matrix.dual_scales, matrix.row_lower, matrix.row_upper)
        )
        costs = self.reduced()[columns] + csc.T @ duals  # net of the duals of the rows that are left out
        primal_moves, dual_moves = self.primal_moves[columns] * 2**restarts, self.dual_moves[rows] * 2**restarts
        dual_limits = self.dual_limits[rows]
        ease = np.where(matrix.kinds[columns] >= Kind.CLASS, *Tuning.span_steps) * matrix.spans[columns]
        sizes, scaled, lengths = abs(csc), csc.astype(np.float32), np.diff(csc.indptr)
        for restart in range(restarts):
            primal_range = primal_moves + ease + Tuning.value_step * np.abs(values)
            dual_range = dual_moves + Tuning.scale_step * scales + Tuning.dual_step * np.abs(duals)
            column_scale = np.sqrt(Tuning.step_size * primal_range / np.maximum(sizes.T @ dual_range, 1e-9))
            violations = np.maximum(np.maximum(row_lower - sums, sums - row_upper), 0)
            row_scale = np.sqrt(Tuning.step_size * dual_range / (sizes @ primal_range + violations + 1e-9))
            scaled.data[:] = csc.data * row_scale[csc.indices] * np.repeat(column_scale, lengths)
            primal = (costs - csc.T @ duals) * column_scale, *((end - values) / column_scale for end in (lower, upper))
            dual = -duals / row_scale, (row_lower - sums) * row_scale, (row_upper - sums) * row_scale
            moves, shifts = _iterate(scaled, *(figures.astype(np.float32) for figures in (*primal, *dual)))
            # Single precision leaves rounding errors beside the bounds.
            new_values = np.where(moves <= primal[1].astype(np.float32), lower, values + moves * column_scale)
            new_values = np.where(moves >= primal[2].astype(np.float32), upper, new_values)
            new_duals = np.where(shifts == dual[0].astype(np.float32), 0, duals + shifts * row_scale)
            np.clip(new_duals, -dual_limits, dual_limits, out=new_duals)
            new_duals[np.isinf(np.where(new_duals > 0, row_lower, row_upper))] = 0
            kept = 0.5 if self.phases or restart else 0
            primal_moves += (1 - kept) * (np.abs(new_values - values) - primal_moves)
            dual_moves += (1 - kept) * (np.abs(new_duals - duals) - dual_moves)
            sums = sums + csc @ (new_values - values)
            values, duals = new_values, new_duals
        self.values[columns], self.duals[rows] = values, duals
        self.primal_moves[columns], self.dual_moves[rows] = primal_moves, dual_moves


def _iterate(
    csc: Any, reduced: Any, lower: Any, upper: Any, dual_lower: Any, row_lower: Any, row_upper: Any
) -> tuple[Floats, Floats]:
    """All in changes since the restart, so that the anchor is 0 and single precision is enough."""
    transposed = csc.T
    values, duals = np.zeros_like(reduced), np.zeros_like(row_lower)
    for step in range(1, Tuning.restart_length + 1):
        primal_moves = transposed @ duals
        primal_moves += values
        primal_moves -= reduced
        np.minimum(np.maximum(primal_moves, lower, out=primal_moves), upper, out=primal_moves)
        np.subtract(primal_moves, values, out=values)
        values += primal_moves
        pushed = csc @ values
        np.subtract(duals, pushed, out=pushed)
        dual_moves = pushed + row_lower
        pushed += row_upper
        np.minimum(np.maximum(dual_moves, dual_lower, out=dual_moves), pushed, out=dual_moves)
        np.subtract(dual_moves, duals, out=duals)
        duals += dual_moves
        values *= step / (step + 1)
        duals *= step / (step + 1)
    return primal_moves, dual_moves
