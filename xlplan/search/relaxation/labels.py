"""Label correcting, as for shortest paths, on the duals of the stock balances."""

from __future__ import annotations

import numpy as np

from ...solver import Floats
from ..matrix import Matrix


class LabelCorrecting:
    """Moves duals until no flow has a negative reduced cost.

    An error in a dual then lowers the bound once for each pallet that moves, and not for each that could.
    `sign` is 1 to move those of the balances that flows enter, and -1 for those that they leave.
    """

    def __init__(self, matrix: Matrix, sign: int = 1) -> None:
        entries, balances = matrix.csc.tocoo(), matrix.balances
        flows = matrix.amounts & ((matrix.demand_rows < 0) | (sign < 0))
        wanted = np.flatnonzero(flows[entries.col] & balances[entries.row] & (sign * entries.data > 0))
        wanted = wanted[np.diff(entries.col[wanted], prepend=-1) > 0]
        # A range's load hands its error on to the flows that make it up.
        loaded = np.flatnonzero((matrix.segments.loads >= 0) & (matrix.segments.rows >= 0) & (sign > 0))
        self._columns = np.r_[entries.col[wanted], matrix.segments.loads[loaded]]
        self._rows = np.r_[entries.row[wanted], matrix.segments.rows[loaded]]
        self._weights, self._signs = np.r_[entries.data[wanted], np.ones(len(loaded))], np.full(len(balances), sign)
        self._signs[matrix.segments.rows[loaded]] = -1
        self._matrix, self._transposed = matrix, matrix.csc[:, self._columns].T

    def correct(self, duals: Floats, values: Floats, upper: Floats) -> None:
        """In place. A flow whose value is near its upper bound may keep a negative reduced cost."""
        columns, costs = self._columns, self._matrix.costs[self._columns]
        free = values[columns] < self._matrix.tuning.decided * upper[columns]
        for _ in range(self._matrix.tuning.label_passes):
            gains = self._transposed @ duals - costs
            if not len(wrong := np.flatnonzero(free & (gains > 1e-12 * (1 + costs)))):
                return
            steps = np.zeros(len(duals))
            np.maximum.at(steps, self._rows[wrong], gains[wrong] / np.abs(self._weights[wrong]))
            duals -= self._signs * steps
