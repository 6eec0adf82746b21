"""Solving a relaxation roughly, by primal-dual hybrid gradient steps with Halpern's anchoring.

A step is two sparse products, so a model that the simplex method cannot finish is nearly solved in seconds.
The values are never exactly feasible, but the prices always give a true bound.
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

_STEPS = 80  # between restarts
_STEP_SIZE = 0.99
_DOUBT = 0.005  # of a period's cost
# By phase: a column at rest is left out if its reduced cost is above this share of a pallet's usual cost.
_DEAR = (np.inf, 0.8, 0.6, 0.4, 0.3, 0.2, 0.2, 0.15, 0.15, 0.1)
_WILDEST = 1e4  # times a row's usual price; where there is no solution, prices would run away


class Descent:
    """The bounds and the costs may be changed between phases."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.least, self.most, self.costs = matrix.least.copy(), matrix.most.copy(), matrix.costs.copy()
        self.values, self.prices = matrix.least.copy(), np.zeros(len(matrix.floors))
        self.phases = 0
        self.dearest = _WILDEST * matrix.price_scales + matrix.costs.sum()
        # How far each value and price has moved of late. That sets the size of its steps.
        self.moved, self.shifted = matrix.spans.copy(), 3 * matrix.price_scales

    def copy(self) -> Descent:
        twin = copy.copy(self)
        vars(twin).update({name: value.copy() for name, value in vars(self).items() if isinstance(value, np.ndarray)})
        return twin

    def go_back(self, earlier: Descent) -> None:
        vars(self).update(vars(earlier))

    def rise_since(self, earlier: Descent) -> Floats:
        """By period: the rise in the estimate. What one period hands to the next counts at the mean price."""
        matrix, prices, moves = self.matrix, (self.prices + earlier.prices) / 2, self.values - earlier.values
        by_row = prices * (matrix.weights @ moves) + self._unpaid() - earlier._unpaid()
        count = matrix.period_count
        by_column = (self.costs - matrix.weights.T @ prices) * moves
        return np.asarray(
            np.bincount(matrix.periods, by_column, count) + np.bincount(matrix.row_periods, by_row, count)
        )

    def doubt(self) -> Floats:
        """By period: how far that rise may be out just after a change."""
        matrix = self.matrix
        return np.asarray(_DOUBT * np.bincount(matrix.periods, matrix.costs * self.values, matrix.period_count))

    def _unpaid(self) -> Floats:
        """By row: how far it is from its limit, at its price."""
        return np.asarray(self.prices * (self.matrix.limits(self.prices) - self.matrix.weights @ self.values))

    def add_rows(self, weights: Any, ceilings: Floats, periods: Indexes) -> None:
        old, count = self.matrix, len(ceilings)
        self.matrix = replace(
            old,
            weights=sparse.vstack([old.weights, weights], format="csc"),
            floors=np.append(old.floors, np.full(count, -np.inf)),
            ceilings=np.append(old.ceilings, ceilings),
            row_periods=np.append(old.row_periods, periods),
        )
        scales = self.matrix.price_scales[len(old.floors) :]
        self.prices, self.shifted = np.append(self.prices, np.zeros(count)), np.append(self.shifted, np.zeros(count))
        self.dearest = np.append(self.dearest, _WILDEST * scales)

    def fix(self, columns: Indexes, values: Floats | float) -> None:
        self.least[columns] = self.most[columns] = self.values[columns] = values

    def promising(self, margin: float) -> Mask:
        """The columns in use, or within this share of a pallet's usual cost of being worth using."""
        matrix, values = self.matrix, self.values
        reduced = matrix.priced(self.prices, self.costs, self.most) if self.phases > 2 else self.reduced()
        reduced /= matrix.sizes
        near = margin * matrix.usual_cost
        wanted = ((values > self.least) | (reduced < near)) & ((values < self.most) | (reduced > -near))
        return np.asarray(
            (wanted | (matrix.kinds == Kind.TOTAL) | (matrix.kinds > Kind.CLASS)) & (self.least < self.most)
        )

    def reduced(self) -> Floats:
        return np.asarray(self.costs - self.matrix.weights.T @ self.prices)

    def estimate(self) -> float:
        """Of the relaxation's cost."""
        return dot(self.costs, self.values) + float(self._unpaid().sum())

    def phase(self, restarts: int = 2) -> None:
        """Choose the columns worth moving, and move them."""
        matrix, values, prices = self.matrix, self.values, self.prices
        np.minimum(np.maximum(values, self.least, out=values), self.most, out=values)
        active = self.promising(_DEAR[min(self.phases, len(_DEAR) - 1)])
        sums = self._settle_lines(active)
        # A broken row needs a column that can mend it, however dear, or its price would run away.
        short, over = matrix.floors - sums, sums - matrix.ceilings
        broken = np.flatnonzero(np.maximum(short, over) > 1e-3)
        entries = matrix.by_row[broken].tocoo()
        row, column = entries.row, entries.col
        rises = (entries.data > 0) == (short[broken] > 0)[row]
        mends = np.where(rises, values[column] < self.most[column], values[column] > self.least[column])
        stuck = np.bincount(row, mends & active[column], len(broken)) == 0
        active[column[mends & stuck[row] & (matrix.lines[column] < 0)]] = True

        columns = matrix.by_length[active[matrix.by_length]]
        weights = matrix.weights[:, columns]
        counts = np.bincount(weights.indices, minlength=len(sums))
        prices[(counts == 0) & (np.maximum(short, over) < -1e-6)] = 0
        self.moved *= 0.5**restarts
        self.shifted *= 0.5**restarts
        rows = np.flatnonzero(counts)
        self._move(columns, rows, weights[rows], sums[rows], restarts)
        self.phases += 1

    def _settle_lines(self, active: Mask) -> Floats:
        """A line of demand with one source left has nothing to decide. Returns each row's sum."""
        matrix, columns = self.matrix, np.flatnonzero(active)
        weights, sums, lines = matrix.weights[:, columns], matrix.weights @ self.values, matrix.lines[columns]
        settled = (lines >= 0) & (np.bincount(weights.indices, minlength=len(sums))[lines] == 1)
        missing = np.where(settled, (matrix.floors - sums)[lines], 0)
        self.values[columns] += missing
        active[columns[settled]] = False
        return np.asarray(sums + weights @ missing)

    def _move(self, columns: Indexes, rows: Indexes, weights: Any, sums: Floats, restarts: int) -> None:
        matrix = self.matrix
        values, least, most = self.values[columns], self.least[columns], self.most[columns]
        prices, scales, floors, ceilings = (
            v[rows] for v in (self.prices, matrix.price_scales, matrix.floors, matrix.ceilings)
        )
        costs = self.reduced()[columns] + weights.T @ prices  # net of the prices of the rows that are left out
        moved, shifted = self.moved[columns] * 2**restarts, self.shifted[rows] * 2**restarts
        dearest = self.dearest[rows]
        ease = np.where(matrix.kinds[columns] >= Kind.CLASS, 0.1, 0.004) * matrix.spans[columns]
        sizes, scaled, lengths = abs(weights), weights.astype(np.float32), np.diff(weights.indptr)
        for restart in range(restarts):
            reach = moved + ease + 0.1 * np.abs(values)
            swing = shifted + 0.01 * scales + 0.05 * np.abs(prices)
            across = np.sqrt(_STEP_SIZE * reach / np.maximum(sizes.T @ swing, 1e-9))
            down = np.sqrt(
                _STEP_SIZE * swing / (sizes @ reach + np.maximum(np.maximum(floors - sums, sums - ceilings), 0) + 1e-9)
            )
            scaled.data[:] = weights.data * down[weights.indices] * np.repeat(across, lengths)
            by_column = (costs - weights.T @ prices) * across, (least - values) / across, (most - values) / across
            by_row = -prices / down, (floors - sums) * down, (ceilings - sums) * down
            moves, shifts = _steps(scaled, *(figures.astype(np.float32) for figures in (*by_column, *by_row)))
            # Single precision leaves crumbs beside the bounds.
            landed = np.where(moves <= by_column[1].astype(np.float32), least, values + moves * across)
            landed = np.where(moves >= by_column[2].astype(np.float32), most, landed)
            priced = np.where(shifts == by_row[0].astype(np.float32), 0, prices + shifts * down)
            np.clip(priced, -dearest, dearest, out=priced)
            priced[np.isinf(np.where(priced > 0, floors, ceilings))] = 0
            kept = 0.5 if self.phases or restart else 0
            moved += (1 - kept) * (np.abs(landed - values) - moved)
            shifted += (1 - kept) * (np.abs(priced - prices) - shifted)
            sums = sums + weights @ (landed - values)
            values, prices = landed, priced
        self.values[columns], self.prices[rows], self.moved[columns], self.shifted[rows] = (
            values,
            prices,
            moved,
            shifted,
        )


def _steps(
    weights: Any, reduced: Any, least: Any, most: Any, unpriced: Any, floors: Any, ceilings: Any
) -> tuple[Floats, Floats]:
    """All in changes since the phase began, so that the anchor is 0 and single precision is enough."""
    across = weights.T
    values, prices = np.zeros_like(reduced), np.zeros_like(floors)
    for step in range(1, _STEPS + 1):
        moved = across @ prices
        moved += values
        moved -= reduced
        np.minimum(np.maximum(moved, least, out=moved), most, out=moved)
        np.subtract(moved, values, out=values)
        values += moved
        pushed = weights @ values
        np.subtract(prices, pushed, out=pushed)
        shifted = pushed + floors
        pushed += ceilings
        np.minimum(np.maximum(shifted, unpriced, out=shifted), pushed, out=shifted)
        np.subtract(shifted, prices, out=prices)
        prices += shifted
        values *= step / (step + 1)
        prices *= step / (step + 1)
    return moved, shifted
