"""Fixing the all-or-nothing batches and the single sources in a rough solution."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Indexes
from .descent import Descent
from .matrix import Matrix

_CRUMB = 0.002  # of a batch


def fix_some_choices(descent: Descent, rounds_left: int, caution: float) -> None:
    """The last round leaves none free."""
    matrix, choices = descent.matrix, descent.matrix.of_kind(Kind.CHOICE)
    free = choices[descent.least[choices] < descent.most[choices]]
    _fix_batches(descent, free[matrix.products[free] >= 0], rounds_left)
    _fix_others(descent, free[matrix.products[free] < 0], rounds_left, caution)
    if rounds_left == 1:
        descent.fix(choices, descent.least[choices])


def _fix_batches(descent: Descent, free: Indexes, rounds_left: int) -> None:
    """The earliest periods' first. A product's whole batches never fall behind the relaxation's fractions of them."""
    matrix, values = descent.matrix, descent.values
    periods = np.unique(matrix.periods[free])
    due = free[np.isin(matrix.periods[free], periods[: -(-len(periods) // rounds_left)])]
    due = due[np.lexsort((-values[due], matrix.products[due], matrix.periods[due]))]
    behind: dict[int, float] = defaultdict(float)
    for (_, product), group in groupby(due.tolist(), lambda column: (matrix.periods[column], matrix.products[column])):
        batches = np.array(list(group))
        behind[product] += float((values[batches] * matrix.sizes[batches]).sum())
        for batch in batches:
            made = bool(behind[product] > _CRUMB * matrix.sizes[batch])
            behind[product] -= made * float(matrix.sizes[batch])
            descent.fix(batch, float(made))


def _fix_others(descent: Descent, free: Indexes, rounds_left: int, caution: float) -> None:
    """Turn on the likeliest, unless a rival is on already."""
    values = descent.values[free]
    unclear = int(((values > 0.05) & (values < 0.95)).sum())
    order = np.argsort(-values)[: int((values >= 0.95).sum()) + -(-unclear // rounds_left)]
    for column in free[order].tolist():
        if descent.least[column] < descent.most[column]:
            others = rivals(descent.matrix, column)
            if len(others) > 1 or descent.values[column] > 1 - min(caution, 0.98):
                descent.fix(others, others == column)


def rivals(matrix: Matrix, column: int) -> Indexes:
    """The decisions of which at most one may be taken, this one among them."""
    for row in matrix.weights.indices[matrix.weights.indptr[column] : matrix.weights.indptr[column + 1]]:
        entries = slice(*matrix.by_row.indptr[row : row + 2])
        others = matrix.by_row.indices[entries]
        if (
            matrix.ceilings[row] == 1
            and (matrix.kinds[others] >= Kind.RANGE).all()
            and (matrix.by_row.data[entries] == 1).all()
        ):
            return np.asarray(others)
    return np.array([column])
