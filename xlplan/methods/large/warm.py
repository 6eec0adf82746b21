"""A relaxation's values, duals and cuts, handed from one network's matrix to that of a network like it.

Columns and rows are matched by their names and labels. A wrong match only costs time: any duals give a true bound, and
each cut is stated again from the matrix that takes it.
"""

from __future__ import annotations

import contextlib
import io
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...bulk import in_bulk
from ...network.model.blocks import Block
from ...network.model.names import axis_texts
from ...search.clock import Clock, TimeUp
from ...search.events import Tell
from ...search.operators.workspace import Stage, Workspace
from ...search.relaxation.bound import converging, cutting
from ...search.relaxation.cuts import add_cuts
from ...search.relaxation.pdhg import Pdhg
from ...solver import Floats, Indexes
from ..task import Ending, Root, Task
from .presolved import Presolved, presolve

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # any large odd number


def tell_root(task: Task, tell: Tell) -> None:
    with in_bulk():
        presolved = presolve(task.network)
    pdhg, clock, tuning = Pdhg(presolved.matrix, task.cores), Clock(task.deadline), presolved.matrix.tuning
    with contextlib.suppress(TimeUp):
        pdhg.advance(tuning.root_phases, clock)
        max(converging(pdhg, clock, tuning.rough))
        cutting(pdhg, clock, on_mixes=False)  # those spread the relaxation over more sites, which spoils a dive
        max(converging(pdhg, clock, tuning.close))
    if pdhg.phases >= tuning.root_phases:
        tell(root_of(presolved, pdhg))


def root_of(presolved: Presolved, pdhg: Pdhg, best: Floats | None = None) -> Root:
    """Only the columns that are in use."""
    (columns, rows), (units, worths) = _keys(presolved), presolved.scales
    primal = np.array([pdhg.values, pdhg.primal_moves, pdhg.values if best is None else best]) * units
    dual, used = np.array([pdhg.duals, pdhg.dual_moves]), primal[::2].any(axis=0)
    kinds, flows = np.divmod(pdhg.cuts[named := pdhg.cuts >= 0], len(columns))
    cuts = kinds, columns[flows], dual[:, len(rows) :][:, named] * presolved.money / units[flows]
    figures = primal[:2, used].astype(np.float32), rows, (dual[:, : len(rows)] * worths).astype(np.float32)
    return Root(columns[used], *figures, *cuts, np.zeros(0) if best is None else primal[2, used])


def ending(presolved: Presolved, space: Workspace) -> Ending:
    np.savez(file := io.BytesIO(), **vars(root_of(presolved, space.tightest, space.incumbent.best)))
    return Ending(file.getvalue())


def resume(presolved: Presolved, space: Workspace, task: Task) -> Floats | None:
    """Start the relaxation from the task's root, or from the last search. Returns the values of that one's plan."""
    if task.root:
        return _resume(presolved, space, task.root)
    # The file is only a help, and may be damaged in any way.
    with contextlib.suppress(Exception), np.load(io.BytesIO(task.start)) as arrays:
        root = Root(**arrays)
        if all(np.isfinite(each).all() for each in vars(root).values()):
            return _resume(presolved, space, root, presolved.matrix.tuning.least_match)
    return None


def _resume(presolved: Presolved, space: Workspace, root: Root, least_match: float = 0) -> Floats | None:
    pdhg, (columns, rows), (units, worths) = Pdhg(presolved.matrix), _keys(presolved), presolved.scales
    own, theirs = _matches(rows, root.rows)
    if len(own) < least_match * len(rows):
        return None
    pdhg.duals[own], pdhg.dual_moves[own] = root.duals[:, theirs] / worths[own]
    pdhg.duals[np.isinf(pdhg.matrix.active_sides(pdhg.duals))] = 0
    own, theirs = _matches(columns, root.columns)
    best, pdhg.primal_moves[:] = np.zeros(len(columns)), 0
    pdhg.values[own], pdhg.primal_moves[own] = root.values[:, theirs] / units[own]
    np.clip(pdhg.values, pdhg.lower, pdhg.upper, out=pdhg.values)
    if len(root.best):
        best[own] = root.best[theirs] / units[own]
    cuts, flows = _matches(root.cut_flows, columns)
    codes = root.cut_kinds[cuts] * len(columns) + flows
    add_cuts(pdhg, codes)
    theirs, own = _matches(codes, pdhg.cuts)  # one cover stands for all that its flow had
    duals = root.cut_duals[:, cuts[theirs]] * units[flows[theirs]] / presolved.money
    for figures, handed in zip((pdhg.duals, pdhg.dual_moves), duals, strict=True):
        np.add.at(figures, len(rows) + own, handed)
    pdhg.phases = pdhg.tuning.early_phases
    space.root, space.resumed, space.stage = pdhg, pdhg, Stage.EARLY
    return best.clip(presolved.matrix.lower, presolved.matrix.upper) if len(root.best) else None


def _matches(keys: NDArray[np.integer], others: NDArray[np.integer]) -> tuple[Indexes, Indexes]:
    """Where each key that is among the others stands, and where it stands there."""
    if not len(others):
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
    order = np.argsort(others)
    places = order[np.searchsorted(others, keys, sorter=order).clip(max=len(others) - 1)]
    found = np.flatnonzero(others[places] == keys)
    return found, places[found]


def _keys(presolved: Presolved) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """A hash for each of the matrix's columns, and for each row. Labels go by name, as their numbers shift."""
    model, (columns, rows) = presolved.model, presolved.kept
    names = {axis: np.array([zlib.crc32(text.encode()) for text in own]) for axis, own in axis_texts(model).items()}

    def hashed(blocks: Sequence[Block], kept: Indexes) -> NDArray[np.uint64]:
        keys = np.zeros(max([kept.max(initial=0) + 1, *(block.span.stop for block in blocks)]), dtype=np.uint64)
        for block in blocks:
            keys[block.span] = zlib.crc32(block.name.encode())
            for axis, numbers in block.labels.items():
                own = names[axis][numbers] if axis in names else numbers
                keys[block.span] = keys[block.span] * _MIXER + own.astype(np.uint64)
        return keys[kept]

    return hashed(model.column_blocks, columns), hashed(model.row_blocks, rows)
