"""A dive's rounding rules for all-or-nothing batches, single sources and direct order classes."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby

import numpy as np

from ...solver import Floats, Indexes
from ..clock import Clock
from ..matrix import Matrix
from ..relaxation.pdhg import Pdhg
from ..tags import Kind


def fix_some_choices(pdhg: Pdhg, rounds_left: int, bias: float) -> None:
    """The largest at 1, and the rest of their cliques at 0. The last round leaves only the assignments free."""
    choices = np.setdiff1d(pdhg.matrix.of_kind(Kind.CHOICE), pdhg.matrix.assignments)
    free = choices[pdhg.lower[choices] < pdhg.upper[choices]]
    _fix_batches(pdhg, free[pdhg.matrix.blocks[free] >= 0], rounds_left)
    values = pdhg.values[free := free[pdhg.matrix.blocks[free] < 0]]
    unclear = int(((values > pdhg.tuning.undecided) & (values < pdhg.tuning.decided)).sum())
    order = np.argsort(-values)[: int((values >= pdhg.tuning.decided).sum()) + -(-unclear // rounds_left)]
    for column in free[order].tolist():
        if pdhg.lower[column] < pdhg.upper[column]:
            others = clique(pdhg.matrix, column)
            if len(others) > 1 or pdhg.values[column] > max(1 - bias, pdhg.tuning.undecided):
                pdhg.fix(others, others == column)
    if rounds_left == 1:
        pdhg.fix(choices, pdhg.lower[choices])


def _fix_batches(pdhg: Pdhg, free: Indexes, rounds_left: int) -> None:
    """The earliest periods' first. A product's whole batches never fall behind the relaxation's fractions of them."""
    matrix, values = pdhg.matrix, pdhg.values
    periods = np.unique(matrix.periods[free])
    due = free[np.isin(matrix.periods[free], periods[: -(-len(periods) // rounds_left)])]
    due = due[np.lexsort((-values[due], matrix.blocks[due], matrix.periods[due]))]
    behind: dict[int, float] = defaultdict(float)
    for (_, product), group in groupby(due.tolist(), lambda column: (matrix.periods[column], matrix.blocks[column])):
        batches = np.array(list(group))
        behind[product] += float((values[batches] * matrix.sizes[batches]).sum())
        for batch in batches:
            made = bool(behind[product] > pdhg.tuning.level_noise * matrix.sizes[batch])
            behind[product] -= made * float(matrix.sizes[batch])
            pdhg.fix(batch, float(made))


def fix_assignments(pdhg: Pdhg, clock: Clock) -> None:
    """Each customer goes to its likeliest source: the surest first, so that the others can make room."""
    columns = pdhg.matrix.assignments
    rows = pdhg.matrix.demand_rows[columns]
    for left in range(pdhg.tuning.assignment_rounds if len(columns) else 0, 0, -1):
        shares = np.where(pdhg.upper[columns] > 0, pdhg.values[columns], -1)
        order = np.lexsort((pdhg.reduced()[columns], -shares, rows))
        best = order[np.flatnonzero(np.diff(rows[order], prepend=-1))]
        split = shares[best] < pdhg.tuning.decided
        # Those that are not split stay free until the end, since they are the ones that can make room.
        due = best if left == 1 else best[split][np.argsort(-shares[best[split]])[: -(-int(split.sum()) // (left - 1))]]
        own = np.isin(rows, rows[due])
        pdhg.fix(columns[own], np.isin(columns[own], columns[due]).astype(float))
        pdhg.advance(pdhg.tuning.short_run, clock)


def clique(matrix: Matrix, column: int) -> Indexes:
    """The binaries of a set-packing row that holds this one: at most one of them may be 1."""
    for row in matrix.csc.indices[matrix.csc.indptr[column] : matrix.csc.indptr[column + 1]]:
        entries = slice(*matrix.csr.indptr[row : row + 2])
        others = matrix.csr.indices[entries]
        if (
            matrix.row_upper[row] == 1
            and (matrix.kinds[others] >= Kind.SEGMENT).all()
            and (matrix.csr.data[entries] == 1).all()
        ):
            return np.asarray(others)
    return np.array([column])


def fix_classes(pdhg: Pdhg, clock: Clock) -> None:
    """By rounding; where that costs a period dearly, by whichever threshold costs it least."""
    matrix, classes = pdhg.matrix, pdhg.matrix.of_kind(Kind.DIRECT)
    if not len(classes):
        return
    before, count = pdhg.copy(), matrix.period_count
    best, least, noise = np.full(count, pdhg.tuning.class_thresholds[0]), np.full(count, np.inf), before.noise()
    for threshold in pdhg.tuning.class_thresholds:
        tried = np.where(least > noise, threshold, best)
        pdhg.restore(before.copy())
        _round(pdhg, classes, tried[matrix.periods[classes]], clock)
        rises = pdhg.rise_since(before)
        best, least = np.where(rises < least, tried, best), np.minimum(rises, least)
        if (least <= noise).all():
            break
    if (best != tried).any():
        pdhg.restore(before)
        _round(pdhg, classes, best[matrix.periods[classes]], clock)


def _round(pdhg: Pdhg, classes: Indexes, thresholds: Floats, clock: Clock) -> None:
    """First those that are split, so that the others can make room, and then all."""
    for everything in (False, True):
        values = pdhg.values[classes]
        integer = _within_cut_offs(pdhg.matrix, classes, (values > thresholds).astype(float))
        wanted = (values != integer) | everything
        pdhg.fix(classes[wanted], integer[wanted])
        pdhg.advance(pdhg.tuning.short_run, clock)


def _within_cut_offs(matrix: Matrix, classes: Indexes, integer: Floats) -> Floats:
    """Noise may put a small class just above the threshold and a larger one just below."""
    csr = matrix.csc[:, classes].tocsr()
    only_two = (np.diff(csr.indptr) == 2) & (np.diff(matrix.csr.indptr) == 2)
    pairs = csr[only_two & (matrix.row_upper == 0) & (matrix.row_lower < 0)]
    while (violated := pairs[pairs @ integer > 1e-9]).nnz and not integer[violated.indices].all():
        integer[violated.indices] = 1
    return integer
