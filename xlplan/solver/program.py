"""A finished mixed-integer program: the form from which every solver and file is fed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .terms import Floats, Mask

TOLERANCE = 1e-7  # on a bound or a row, once scaled


@dataclass(frozen=True)
class Program:
    """Minimise costs·x, where lower <= x <= upper and row_lower <= Ax <= row_upper."""

    costs: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    row_lower: Floats
    row_upper: Floats
    rows: NDArray[Any]  # A's non-zeros, in any order; those in one place add up
    columns: NDArray[Any]
    weights: Floats

    @property
    def impossible(self) -> bool:
        """Whether some bounds cross, or a row without non-zeros excludes 0. Back ends differ in how they take that."""
        empty = np.bincount(self.rows, minlength=len(self.row_lower)) == 0
        return bool(
            (self.lower > self.upper + TOLERANCE).any()
            or (self.row_lower > self.row_upper + TOLERANCE).any()
            or (empty & ((self.row_lower > TOLERANCE) | (self.row_upper < -TOLERANCE))).any()
        )

    def merged(self) -> Program:
        """With one non-zero in each place, in the order of the rows."""
        width = max(1, len(self.costs))
        places, which = np.unique(self.rows.astype(np.int64) * width + self.columns, return_inverse=True)
        weights = np.bincount(which, self.weights, len(places))
        rows, columns = np.divmod(places[weights != 0], width)
        return replace(self, rows=rows, columns=columns, weights=weights[weights != 0].astype(float))

    def fixing(self, columns: Mask, values: Floats) -> Program:
        lower, upper = (np.where(columns, values, bound) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper, integer=self.integer & ~columns)

    def without_idle_rows(self) -> tuple[Program, list[int]]:
        """Without the rows that have no non-zeros and allow 0. Also the old indexes of the others."""
        idle = np.bincount(self.rows, minlength=len(self.row_lower)) == 0
        kept = ~idle | (self.row_lower > 0) | (self.row_upper < 0)
        limits = {"row_lower": self.row_lower[kept], "row_upper": self.row_upper[kept]}
        return replace(self, rows=(kept.cumsum() - 1)[self.rows], **limits), np.flatnonzero(kept).tolist()  # type: ignore[arg-type]
