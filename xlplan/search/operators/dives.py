"""Dives from the root relaxation, and the local search that goes on from their levels."""

from __future__ import annotations

import math
import threading

import numpy as np

from ..clock import Clock
from ..diving.charges import fix_by_use, settle
from ..diving.dive import fix_levels
from ..diving.levels import chosen_levels, set_levels
from ..matrix import Matrix
from ..portfolio import Context
from ..relaxation.infeasibility import diverges
from ..relaxation.pdhg import Pdhg
from .workspace import MatrixOperator, Stage, Workspace


def dive(space: Workspace, start: Pdhg, rounds: int, bias: float) -> None:
    fix_levels(pdhg := start.copy(), rounds, bias, space.incumbent.clock)
    space.levels.offer(pdhg)
    if not space.moves_first:
        space.finish(pdhg)


class HastyDive(MatrixOperator):
    """On a large model, all cores dive from the early relaxation."""

    name, wide, _begun = "first dive", True, False

    def ready(self) -> bool:
        return self.space.hurries and self.space.stage >= Stage.EARLY and not self._begun

    def step(self, context: Context) -> None:
        self._begun, root = True, self.space.root.copy()
        root.hasty, root.threads = True, context.cores
        if not diverges(root):
            fix_levels(root, self.tuning.hasty_rounds, self.tuning.bias, context.clock)
        if not diverges(root):  # the case may be impossible, and a repair would then keep the proof waiting
            self.space.finish(root, context.cores)


class Dives(MatrixOperator):
    """A quick one, one for each bias, and one on the cuts. Charge dives or level moves may replace the later ones."""

    name, shared = "dives", True

    def __init__(self, space: Workspace, skip_quick: bool = False) -> None:
        super().__init__(space)
        self._begun, self._lock = int(skip_quick), threading.Lock()

    def ready(self) -> bool:
        space, begun, biases = self.space, self._begun, len(self.tuning.biases)
        only_charges = self.incumbent.best is not None and len(self.matrix.charges) == len(self.matrix.decisions)
        if begun > biases + 1 or begun and (only_charges or space.moves_first and not space.levels.exhausted):
            return False
        return space.stage >= (Stage.CUT if begun > biases else Stage.SETTLED if begun else Stage.ROUGH)

    def step(self, context: Context) -> None:
        space, tuning, biases = self.space, self.tuning, self.tuning.biases
        with self._lock:
            if not self.ready():  # another core has taken it
                return
            number, self._begun = self._begun, self._begun + 1
        # Rounding every level up is the likeliest to give any plan.
        bias = 1 if space.guide is None and number == tuning.failed_dives else biases[max(0, number - 1) % len(biases)]
        start = space.tightest if number > len(biases) else space.root
        dive(space, start, tuning.full_rounds if number else tuning.quick_rounds, bias)
        space.dives += 1


class ChargeDives(MatrixOperator):
    """On the strongest relaxation, at the best levels: first the binaries, and then the trucks."""

    name, weight = "charge dives", 2

    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._done, self._rounds = 0, self.tuning.weighing_rounds

    def applies(self, matrix: Matrix) -> bool:
        return len(matrix.charges) > 0

    def ready(self) -> bool:
        has_levels = self.space.levels.best is not None or not len(self.matrix.level_options.choices)
        return self.space.stage == Stage.CUT and has_levels and (self.incumbent.clock.is_timed or not self._done)

    def step(self, context: Context) -> None:
        space, matrix, tuning, clock = self.space, self.matrix, self.tuning, context.clock.share()
        pdhg = (space.extended or space.tightest).copy()
        binaries, self._done = matrix.charges[matrix.upper[matrix.charges] <= 1], self._done + 1
        if len(matrix.level_options.choices) and space.levels.best:
            set_levels(pdhg, chosen_levels(space.levels.best))
            pdhg.advance(tuning.level_phases, clock)
        # Later dives start from random weights, and every other one favours the best plan's charges.
        usage = np.random.default_rng(self._done).uniform(0.5 if self._done > 1 else 1, 1, len(binaries))
        if self._done % 2 and (best := self.incumbent.best) is not None:
            usage = np.maximum(usage, best[binaries])
        settle(pdhg, binaries, self._rounds, clock, usage)
        pdhg = pdhg.on(space.tightest.matrix, len(matrix.row_lower)) if space.extended else pdhg
        fix_by_use(pdhg, binaries, tuning.settled_noise)
        fix_levels(pdhg, tuning.quick_rounds, tuning.bias, clock)
        space.finish(pdhg, context.cores, 2 * self._rounds)
        self._rounds *= 1 + (clock.elapsed < tuning.dive_seconds and self._rounds < 16 * tuning.weighing_rounds)


class LevelMoves(MatrixOperator):
    """Local search on the levels, in rounds. Each ends by making a plan of the best, the last one just in time."""

    name, shared = "level moves", True

    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self.weight = 4 if space.hurries else 1
        self._round: Clock | None = None
        self._finishing = threading.Lock()

    def applies(self, matrix: Matrix) -> bool:
        return len(matrix.level_options.choices) > 0

    @property
    def wide(self) -> bool:  # type: ignore[override]
        return self.space.hurries and self._is_due()

    def ready(self) -> bool:
        space = self.space
        if self._finishing.locked() or space.stage < Stage.SETTLED or not (space.dives and space.levels.best):
            return False
        has_time = self.incumbent.clock.left > space.finish_seconds
        return self.incumbent.best is not None and (self._is_due() or has_time and not space.levels.exhausted)

    def step(self, context: Context) -> None:
        space = self.space
        if not self._is_due():
            if self._round is None or self._round.is_up():
                left = context.clock.left - space.finish_seconds
                seconds = self.tuning.moves_per_finish * space.finish_seconds or math.inf
                self._round = context.clock.share(1, left if left < 2 * seconds else seconds)
            space.levels.run(self._round, lambda: context.turn.is_up() or self._is_due())
        elif (best := space.levels.best) and self._finishing.acquire(blocking=False):
            try:
                space.finished = best
                space.finish(best, context.cores)
            finally:
                self._round = None
                self._finishing.release()

    def _is_due(self) -> bool:
        space, levels = self.space, self.space.levels
        if levels.best in (None, space.finished):
            return False
        over = self._round.is_up() if self._round else self.incumbent.clock.left <= space.finish_seconds
        return over or levels.exhausted or self.incumbent.would_prove(levels.cost + space.finish_loss)
