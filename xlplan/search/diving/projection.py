"""From approximate flows to the nearest exact ones, a few blocks at a time. Unlike polishing, it seeks no saving."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...solver import Floats, Indexes, Mask, PersistentSolver
from ..blocks import bundles, coupling_rows
from ..clock import Clock
from ..matrix import Matrix
from ..relaxation.pdhg import Pdhg
from .charges import NOTHING


def project(matrix: Matrix, pdhg: Pdhg, elastic: Indexes, clock: Clock) -> Floats:
    """Within the bounds of `pdhg`. The `elastic` columns keep their costs. Rows stay violated where they must."""
    projection, free = _Projection(matrix, pdhg, elastic), pdhg.lower < pdhg.upper
    blocks = [own[free[own]] for own in bundles(matrix, projection.wanted & free, pdhg.tuning.projection_columns)]
    shared, common = np.flatnonzero(free & (matrix.blocks < 0)), coupling_rows(matrix)

    def move(own: Indexes) -> None:
        clock.check()
        rows = np.flatnonzero(matrix.touched(own) & ~common)
        projection.move(np.r_[own, np.intersect1d(shared, matrix.csr[rows].indices)], rows, clock)

    with ThreadPoolExecutor(pdhg.threads) as pool:
        list(pool.map(move, blocks))
    projection.move(shared, np.flatnonzero(matrix.touched(shared)), clock)
    # Each block's errors have been added to the shared rows. A few of the blocks can take them out again.
    # That is slow, and without elastic columns polishing does it better.
    for done, own in enumerate(blocks if len(elastic) else ()):
        strays = done < pdhg.tuning.amends and (projection.values - pdhg.lower)[elastic].max() > 1e-7
        if clock.is_up() or not strays and matrix.is_feasible(projection.values):
            break
        projection.move(np.r_[own, shared], np.flatnonzero(matrix.touched(np.r_[own, shared])), clock)
    # The audit would charge for a sliver that `charged` takes for no load.
    return np.where((projection.values < NOTHING) & (pdhg.lower == 0) & matrix.amounts, 0, projection.values)


def _barred(matrix: Matrix, pdhg: Pdhg, unwanted: Indexes) -> Mask:
    """The columns that are 0 if these are, such as flows through a capacity of 0, which no margin protects."""
    if not len(unwanted):
        return np.zeros(len(pdhg.upper), dtype=bool)
    rising, falling, upper = matrix.csc.maximum(0), matrix.csc.minimum(0), pdhg.upper.copy()
    upper[unwanted] = 0
    for _ in range(3):  # from a change to its copy, to a level's total, to the flows
        forcing = rising @ pdhg.lower + falling @ upper >= matrix.row_upper
        upper[(rising.T @ forcing > 0) & (pdhg.lower == 0)] = 0
    return np.asarray(upper == 0)


class _Projection:
    def __init__(self, matrix: Matrix, pdhg: Pdhg, elastic: Indexes) -> None:
        self.matrix, self.lower, self.upper = matrix, pdhg.lower, pdhg.upper
        self.values, shared = np.clip(pdhg.values, pdhg.lower, pdhg.upper), matrix.blocks < 0
        self.wanted = pdhg.candidates(pdhg.tuning.projection_margin) | (self.values > pdhg.lower) | shared
        # Ties would stall the simplex method.
        self.downs = np.where(shared, pdhg.tuning.shared_cost, 1) * np.random.default_rng(0).uniform(
            1, 1.5, len(shared)
        )
        self.ups = self.downs + ~shared * np.clip(pdhg.reduced() / matrix.typical_cost, 0, pdhg.tuning.dearest)
        barred = _barred(matrix, pdhg, elastic[pdhg.lower[elastic] == 0]) & ~shared
        penalty = matrix.costs[elastic].min(initial=pdhg.tuning.slack_cost)
        self.values[barred], self.wanted[barred], self.ups[barred] = 0, False, penalty
        self.ups[elastic], self.downs[elastic] = matrix.costs[elastic], -0.99 * matrix.costs[elastic]

    def move(self, columns: Indexes, rows: Indexes, clock: Clock) -> None:
        """Meet these rows by the cheapest moves of these columns. An unused one enters only if it spares a penalty."""
        matrix, values, lp = self.matrix, self.values, PersistentSolver()
        sums, csc = (matrix.csc @ values)[rows], matrix.csc[:, columns][rows]
        short, room = matrix.row_lower[rows] - sums, matrix.row_upper[rows] - sums
        lp.option("presolve", "off")
        lp.option("simplex_dual_edge_weight_strategy", 1)
        lp.add_rows(short, room)
        violated = np.flatnonzero((short > 0) | (room < 0))
        signs = np.where(short > 0, 1, -1)[violated]
        first = len(violated)
        lp.add_columns(np.full(first, matrix.tuning.slack_cost), 0, math.inf, np.arange(first), violated, signs)
        added: list[tuple[Indexes, int]] = []

        def add(among: Indexes, sign: int) -> None:
            own = columns[among]
            rooms = self.upper[own] - values[own] if sign > 0 else values[own] - self.lower[own]
            own, entries = own[rooms > 0], csc[:, among[rooms > 0]].tocoo()
            costs = (self.ups if sign > 0 else self.downs)[own]
            lp.add_columns(costs, 0, rooms[rooms > 0], entries.col, entries.row, sign * entries.data)
            added.append((own, sign))

        present = self.wanted[columns]
        add(entering := np.flatnonzero(present), -1)
        for _ in range(matrix.tuning.pricing_rounds):
            add(entering, 1)
            if (found := lp.relax(clock.deadline)).status != "optimal":
                return
            gains = np.where(present, 0, csc.T @ found.duals - self.ups[columns])
            entering = np.argsort(-gains)[
                : min(matrix.tuning.projection_entering, np.count_nonzero(gains > matrix.tuning.entering_gain))
            ]
            present[entering] = True
            if not len(entering):
                break
        for own, sign in added:
            values[own] += sign * found.values[first : first + len(own)]
            first += len(own)
