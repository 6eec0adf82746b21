"""Adaptive large neighbourhood search (Ropke and Pisinger, 2006): the solver improves a part of the plan at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...solver import Floats, Indexes, Mask
from ..clock import Clock
from ..portfolio import Context
from ..relaxation.mip import solve_part
from ..relaxation.pdhg import Pdhg
from ..tags import Kind
from .workspace import MatrixOperator, Stage, Workspace


class Start(NamedTuple):
    values: Floats  # the best plan's
    relaxed: Floats
    wanted: Mask  # the columns that are worth using


Axis = Callable[[np.random.Generator, Start], Floats]  # each column's distance from a random centre, from 0 to 1


@dataclass
class _Shape:
    axes: tuple[Axis, ...]  # with none, every flow is free, and the decisions that the relaxation doubts
    margin: float  # of the flows' reduced costs
    size: float  # columns; it follows what the solver can finish
    saved: float = 0.0  # lately, as is the next
    seconds: float = 0.0


class Neighbourhoods(MatrixOperator):
    """A neighbourhood is near a start on one or two axes. Shapes are drawn by what they have saved for their time."""

    name, shared = "neighbourhoods", True

    def __init__(self, space: Workspace, axes: Sequence[Axis]) -> None:
        super().__init__(space)
        matrix, tuning = self.matrix, self.tuning
        wide = math.inf if len(matrix.charges) else tuning.kernel_margin  # beside charges, reduced costs tell little
        self._shapes = [
            _Shape(own, margin, tuning.first_columns if own else tuning.first_decisions)
            for count in range(matrix.csc.nnz > tuning.mip_nonzeros, 3)
            for own in itertools.combinations(axes, count)
            for margin in (tuning.narrow_margin, wide)
        ]
        self._at_nodes = _Shape((), tuning.narrow_margin, tuning.first_decisions)
        self.weight = 0.5 if space.hurries else 2  # on a large model, level moves gain more
        self._seeds, self._failures = itertools.count(), 0
        self._structure = np.flatnonzero(matrix.structural)
        self._entries = abs(matrix.csc[:, self._structure]).T

    def ready(self) -> bool:
        patient = self.incumbent.clock.is_timed or self._failures < self.tuning.untimed_failures
        has_plan = self.incumbent.best is not None and self.space.dives > 0
        return has_plan and self.space.stage >= Stage.SETTLED and patient and bool(self._shapes)

    def step(self, context: Context) -> None:
        while self.ready() and not context.turn.is_up():
            rng, shapes = np.random.default_rng(next(self._seeds)), self._shapes
            rates = np.array([each.saved / each.seconds if each.seconds else math.inf for each in shapes])
            odds = np.isinf(rates) if np.isinf(rates).any() else rates + (rates.mean() or 1) / 2
            gained = self._improve(shapes[rng.choice(len(shapes), p=odds / odds.sum())], self.space.tightest, context)
            self._failures = self._failures // 2 if gained else self._failures + 1

    def towards(self, node: Pdhg, context: Context) -> None:
        """RINS (Danna, Rothberg and Le Pape, 2005): free the decisions on which the plan and a node differ."""
        if self.incumbent.best is not None and self.matrix.csc.nnz <= self.tuning.mip_nonzeros:
            self._improve(self._at_nodes, node, context)

    def _improve(self, shape: _Shape, guide: Pdhg, context: Context) -> bool:
        tuning, matrix, values, whole = self.tuning, self.space.tightest.matrix, self.incumbent.best, Clock()
        assert values is not None
        free, found = self._free(shape, values, guide.copy()), [values]
        # Once small neighbourhoods fail, larger ones get more time.
        seconds = max(tuning.part_seconds, 4 * whole.elapsed) * (1 + self._failures / len(self._shapes) * 0.5)
        solve_part(matrix, free, values, tuning.part_gap, clock := context.clock.share(1, seconds), found.append)
        if saved := max(0, matrix.cost(values) - matrix.cost(found[-1])):
            self.space.amend(values, found[-1])
        growth = np.clip(math.sqrt(seconds / 2 / (clock.elapsed or 1)), 2 / 3, 1.5)
        shape.size = min(max(shape.size * growth, 2), len(values))
        shape.saved, shape.seconds = 0.8 * shape.saved + saved, 0.8 * shape.seconds + whole.elapsed
        return saved > tuning.part_gap * abs(matrix.cost(values))

    def _free(self, shape: _Shape, values: Floats, guide: Pdhg) -> Mask:
        space, matrix, rng = self.space, guide.matrix, np.random.default_rng(next(self._seeds))
        relaxed = (guide if shape is self._at_nodes else space.extended or guide).values[: len(values)]
        wanted = guide.candidates(shape.margin) | (np.maximum(values, relaxed) > matrix.lower)
        if space.guide:
            wanted |= space.guide.copy().candidates(shape.margin)
        if shape.axes:
            start = Start(values, relaxed, wanted)
            distances = np.max([axis(rng, start) for axis in shape.axes], axis=0) + 1e-6 * rng.random(len(values))
            own = np.flatnonzero(wanted & ~matrix.structural)
            nearest, size = own[np.argsort(distances[own])], int(shape.size)
            # A little further out, goods may still move, within the decisions that stand.
            free = self._with_totals(nearest[: size * self.tuning.loose_factor]) & (matrix.kinds < Kind.DIRECT)
            free |= self._with_totals(nearest[:size])
        else:
            decisions = matrix.decisions[wanted[matrix.decisions]]
            doubts = np.abs(values - relaxed)[decisions] + 0.05 * (values[decisions] > 0) + 0.01
            free = wanted & (matrix.kinds < Kind.DIRECT)
            free[decisions[np.argsort(rng.exponential(1 / doubts))[: int(shape.size)]]] = True
            sites, choices = matrix.level_options.sites, matrix.level_options.choices
            free[choices] = np.isin(sites, sites[free[choices]])  # a level can only give way to a rival
        return free

    def _with_totals(self, columns: Indexes) -> Mask:
        """These, and what hangs on them: a total, its level, that level's rivals, and their totals."""
        free = np.zeros(len(self.matrix.costs), dtype=bool)
        free[columns] = True
        for _ in range(4):
            columns = self._structure[self._entries @ self.matrix.touched(columns) > 0]
            free[columns] = True
        return free
