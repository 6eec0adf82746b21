"""A relaxation's values, duals and cuts, handed from one network's matrix to that of a network like it.

Columns and rows are matched by their names and labels. A wrong match only costs time: any duals give a true bound, and
each cut is stated again from the matrix that takes it.
"""

from __future__ import annotations

import contextlib
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...bulk import in_bulk
from ...network.model.blocks import Block
from ...search.clock import Clock, TimeUp
from ...search.events import Tell
from ...search.relaxation.bound import converging, cutting
from ...search.relaxation.cuts import add_cuts
from ...search.relaxation.pdhg import Pdhg
from ...solver import Indexes
from ..task import Root, Task
from .presolved import Presolved, presolve

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # any large odd number


def tell_root(task: Task, tell: Tell) -> None:
    with in_bulk():
        presolved = presolve(task.network)
    pdhg, clock, tuning = Pdhg(presolved.matrix, task.cores), Clock(task.deadline), presolved.matrix.tuning
    with contextlib.suppress(TimeUp):
        pdhg.advance(tuning.root_phases, clock)
        max(converging(pdhg, clock, tuning.rough))
        cutting(pdhg, clock)
        max(converging(pdhg, clock, tuning.close))
    if pdhg.phases >= tuning.root_phases:
        tell(root_of(presolved, pdhg))


def root_of(presolved: Presolved, pdhg: Pdhg) -> Root:
    (columns, rows), (units, worths) = _keys(presolved), presolved.scales
    primal, dual = np.array([pdhg.values, pdhg.primal_moves]), np.array([pdhg.duals, pdhg.dual_moves])
    kinds, flows = np.divmod(pdhg.cuts[named := pdhg.cuts >= 0], len(columns))
    cut_duals = dual[:, len(rows) :][:, named] * presolved.money / units[flows]
    return Root(columns, primal * units, rows, dual[:, : len(rows)] * worths, kinds, columns[flows], cut_duals)


def resumed(presolved: Presolved, root: Root) -> Pdhg:
    pdhg, (columns, rows), (units, worths) = Pdhg(presolved.matrix), _keys(presolved), presolved.scales
    own, theirs = _matches(columns, root.columns)
    pdhg.values[own], pdhg.primal_moves[own] = root.values[:, theirs] / units[own]
    np.clip(pdhg.values, pdhg.lower, pdhg.upper, out=pdhg.values)
    own, theirs = _matches(rows, root.rows)
    pdhg.duals[own], pdhg.dual_moves[own] = root.duals[:, theirs] / worths[own]
    pdhg.duals[np.isinf(pdhg.matrix.active_sides(pdhg.duals))] = 0
    cuts, flows = _matches(root.cut_flows, columns)
    codes = root.cut_kinds[cuts] * len(columns) + flows
    add_cuts(pdhg, codes)
    own, theirs = _matches(pdhg.cuts, codes)
    duals = root.cut_duals[:, cuts[theirs]] * units[flows[theirs]] / presolved.money
    pdhg.duals[len(rows) + own], pdhg.dual_moves[len(rows) + own] = duals
    pdhg.phases = pdhg.tuning.root_phases
    return pdhg


def _matches(keys: NDArray[np.integer], others: NDArray[np.integer]) -> tuple[Indexes, Indexes]:
    """Where each key that is among the others stands, and where it stands there."""
    if not len(others):
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
    order = np.argsort(others)
    places = order[np.searchsorted(others, keys, sorter=order).clip(max=len(others) - 1)]
    found = np.flatnonzero(others[places] == keys)
    return found, places[found]


def _keys(presolved: Presolved) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """A hash for each of the matrix's columns, and for each row. Levels go by name, as their numbers shift."""
    model, (columns, rows) = presolved.model, presolved.kept
    levels = np.array([zlib.crc32(level.name.encode(errors="replace")) for level in model.levels.levels])

    def hashed(blocks: Sequence[Block], kept: Indexes) -> NDArray[np.uint64]:
        keys = np.zeros(max([kept.max(initial=0) + 1, *(block.span.stop for block in blocks)]), dtype=np.uint64)
        for block in blocks:
            keys[block.span] = zlib.crc32(block.name.encode())
            for axis, numbers in block.labels.items():
                own = levels[numbers] if axis == "level" else numbers
                keys[block.span] = keys[block.span] * _MIXER + own.astype(np.uint64)
        return keys[kept]

    return hashed(model.column_blocks, columns), hashed(model.row_blocks, rows)
