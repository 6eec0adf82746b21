"""Fixing which order classes go directly."""

from __future__ import annotations

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Indexes
from .clock import Clock
from .descent import Descent
from .matrix import Matrix

# A class goes directly if more of it than this does. A large one may fit only its plant, or only the depots.
_THRESHOLDS = 0.5, 0.98, 0.75, 0.02


def fix_classes(descent: Descent, clock: Clock) -> None:
    """By rounding; where that costs a period dearly, by whichever threshold costs it least."""
    matrix, classes = descent.matrix, descent.matrix.of_kind(Kind.CLASS)
    if not len(classes):
        return
    before, count = descent.copy(), matrix.period_count
    best, least, doubt = np.full(count, _THRESHOLDS[0]), np.full(count, np.inf), before.doubt()
    for threshold in _THRESHOLDS:
        tried = np.where(least > doubt, threshold, best)
        descent.go_back(before.copy())
        _round(descent, classes, tried[matrix.periods[classes]], clock)
        rises = descent.rise_since(before)
        best, least = np.where(rises < least, tried, best), np.minimum(rises, least)
        if (least <= doubt).all():
            break
    if (best != tried).any():
        descent.go_back(before)
        _round(descent, classes, best[matrix.periods[classes]], clock)


def _round(descent: Descent, classes: Indexes, thresholds: Floats, clock: Clock) -> None:
    """First those that are split, so that the others can make room, and then all."""
    for everything in (False, True):
        clock.check()
        values = descent.values[classes]
        whole = _within_cut_offs(descent.matrix, classes, (values > thresholds).astype(float))
        wanted = (values != whole) | everything
        descent.fix(classes[wanted], whole[wanted])
        descent.phase()


def _within_cut_offs(matrix: Matrix, classes: Indexes, whole: Floats) -> Floats:
    """Noise may put a small class just above the threshold and a larger one just below."""
    weights = matrix.weights[:, classes].tocsr()
    only_two = (np.diff(weights.indptr) == 2) & (np.diff(matrix.by_row.indptr) == 2)
    pairs = weights[only_two & (matrix.ceilings == 0) & (matrix.floors < 0)]
    while (broken := pairs[pairs @ whole > 1e-9]).nnz and not whole[broken.indices].all():
        whole[broken.indices] = 1
    return whole
