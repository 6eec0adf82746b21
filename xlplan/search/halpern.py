"""Reflected Halpern PDHG (primal-dual hybrid gradient; Lu and Yang, 2024), from one restart to the next."""

from __future__ import annotations

import itertools
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

Singles = Any  # an array of single precision


def iterate(csc: Any, steps: int, primal: Singles, dual: Singles, threads: int = 1) -> tuple[Singles, Singles]:
    """The changes to the values and to the duals. The matrix is scaled so that every step size is 1.

    All is stated in changes since the restart, so that the anchor is 0 and single precision is enough. `primal` holds
    each column's reduced cost and how far it may fall and rise. `dual` holds each row's change that would make its dual
    0, and how far its sum may fall and rise.
    """
    (reduced, lower, upper), (to_zero, row_lower, row_upper) = primal, dual
    cuts = [0, *np.searchsorted(csc.indptr, np.arange(1, threads) * csc.nnz // threads), len(reduced)]
    first, *others = (
        _Columns(csc[:, span] if threads > 1 else csc, reduced[span], lower[span], upper[span])
        for span in itertools.starmap(slice, itertools.pairwise(cuts))
    )
    duals = np.zeros_like(row_lower)
    with ThreadPoolExecutor(threads) as pool:
        for step in range(1, steps + 1):
            kept = step / (step + 1)
            jobs = [pool.submit(other.step, duals, kept) for other in others]
            pushed = first.step(duals, kept)
            for job in jobs:
                pushed += job.result()
            np.subtract(duals, pushed, out=pushed)
            dual_moves = pushed + row_lower
            pushed += row_upper
            np.minimum(np.maximum(dual_moves, to_zero, out=dual_moves), pushed, out=dual_moves)
            np.subtract(dual_moves, duals, out=duals)
            duals += dual_moves
            duals *= kept
    return np.concatenate([each.moves for each in (first, *others)]), dual_moves


class _Columns:
    """One thread's share of an iteration."""

    def __init__(self, csc: Any, reduced: Singles, lower: Singles, upper: Singles) -> None:
        self.csc, self.transposed, self.reduced, self.lower, self.upper = csc, csc.T, reduced, lower, upper
        self.values, self.moves = np.zeros_like(reduced), np.zeros_like(reduced)

    def step(self, duals: Singles, kept: float) -> Singles:
        """Returns the rows' sums at the reflected values."""
        values, moves = self.values, self.transposed @ duals
        moves += values
        moves -= self.reduced
        self.moves = np.minimum(np.maximum(moves, self.lower, out=moves), self.upper, out=moves)
        np.subtract(moves, values, out=values)
        values += moves
        sums = self.csc @ values
        values *= kept
        return sums
