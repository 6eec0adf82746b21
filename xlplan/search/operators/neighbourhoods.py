"""Adaptive large neighbourhood search (Ropke and Pisinger, 2006): the solver improves one part of the plan at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...solver import Floats, Mask
from ..clock import Clock
from ..portfolio import Context
from ..relaxation.mip import solve_part
from ..tags import Kind
from .workspace import MatrixOperator, Stage, Workspace

# From the columns that are worth using: each column's distance from a random start, from 0 to 1.
Axis = Callable[[np.random.Generator, Mask], Floats]


@dataclass
class _Shape:
    axes: tuple[Axis, ...]  # with none, every flow is free, and the decisions that the relaxation doubts
    size: float  # columns; it follows what the solver can finish
    saved: float = 0.0  # lately, as is the next
    seconds: float = 0.0


class Neighbourhoods(MatrixOperator):
    """A neighbourhood is near a start on one or two axes. Shapes are drawn by what they have saved for their time."""

    name, weight, shared = "neighbourhoods", 2, True

    def __init__(self, space: Workspace, axes: Sequence[Axis]) -> None:
        super().__init__(space)
        shapes = [own for count in (1, 2) for own in itertools.combinations(axes, count)]
        self._shapes = [_Shape(own, self.tuning.first_columns) for own in shapes] + [
            _Shape((), self.tuning.first_decisions)
        ]
        self._seeds, self._failures = itertools.count(), 0

    def ready(self) -> bool:
        patient = self.incumbent.clock.is_timed or self._failures < self.tuning.untimed_failures
        return (
            self.incumbent.best is not None and self.space.stage >= Stage.SETTLED and self.space.dives > 0 and patient
        )

    def step(self, context: Context) -> None:
        tuning, shapes = self.tuning, self._shapes
        while self.ready() and not context.turn.is_up():
            rng, cost = np.random.default_rng(next(self._seeds)), self.incumbent.cost
            rates = np.array([each.saved / each.seconds if each.seconds else math.inf for each in shapes])
            odds = np.isinf(rates) if np.isinf(rates).any() else rates + (rates.mean() or 1) / 2
            shape, clock = shapes[rng.choice(len(shapes), p=odds / odds.sum())], Clock()
            # Once small neighbourhoods fail, larger ones get more time.
            seconds = tuning.part_seconds * (1 + self._failures / len(shapes) * tuning.seconds_growth)
            saved = self._improve(shape, rng, context.clock.share(1, seconds))
            shape.size *= np.clip(math.sqrt(seconds / 2 / clock.elapsed), 1 / tuning.size_growth, tuning.size_growth)
            shape.size = min(shape.size, len(self.matrix.costs))
            shape.saved, shape.seconds = 0.8 * shape.saved + saved, 0.8 * shape.seconds + clock.elapsed
            self._failures = self._failures // 2 if saved > tuning.part_gap * abs(cost) else self._failures + 1

    def _improve(self, shape: _Shape, rng: np.random.Generator, clock: Clock) -> float:
        """Returns the saving."""
        space, values, guide = self.space, self.incumbent.best, self.space.tightest.copy()
        assert values is not None
        matrix, margin = guide.matrix, rng.choice(self.tuning.part_margins)
        wanted = guide.candidates(margin) | (values > matrix.lower)
        if space.guide:
            wanted |= space.guide.copy().candidates(margin)
        if shape.axes:
            distances = np.max([axis(rng, wanted) for axis in shape.axes], axis=0) + 1e-6 * rng.random(len(values))
            own = np.flatnonzero(wanted & ~matrix.structural)
            nearest, size = own[np.argsort(distances[own])], int(shape.size)
            # A little further out, goods may still move, within the decisions that stand.
            free = self._with_totals(nearest[: size * self.tuning.loose_factor]) & (matrix.kinds < Kind.DIRECT)
            free |= self._with_totals(nearest[:size])
        else:
            decisions = matrix.decisions[wanted[matrix.decisions]]
            doubts = np.abs(values - guide.values)[decisions] + 0.05 * (values[decisions] > 0) + 0.01
            free = wanted & (matrix.kinds < Kind.DIRECT)
            free[decisions[np.argsort(rng.exponential(1 / doubts))[: int(shape.size)]]] = True
        found = [values]
        solve_part(matrix, free, values, self.tuning.part_gap, clock, found.append)
        if (saved := matrix.cost(values) - matrix.cost(found[-1])) > 0:
            space.amend(values, found[-1])
        return max(saved, 0)

    def _with_totals(self, columns: Floats) -> Mask:
        """These, and the totals and decisions that hang on them: a total, its level, that level's rivals, their totals."""
        matrix, free = self.matrix, np.zeros(len(self.matrix.costs), dtype=bool)
        free[columns], structure = True, np.flatnonzero(matrix.structural)
        entries = abs(matrix.csc[:, structure]).T
        for _ in range(4):
            columns = structure[entries @ matrix.touched(columns) > 0]
            free[columns] = True
        return free
