"""Dives from the root relaxation, and the local search that goes on from their levels."""

from __future__ import annotations

import math
import threading

import numpy as np

from ...solver import Floats, Indexes
from ..clock import Clock
from ..diving.charges import fix_by_use, settle
from ..diving.dive import fix_levels
from ..diving.level_search import LevelSearch
from ..diving.levels import chosen_levels, set_levels
from ..diving.rounding import fix_some_choices
from ..matrix import FEASIBILITY, Matrix
from ..portfolio import Context
from ..relaxation.infeasibility import diverges
from ..relaxation.pdhg import Pdhg
from ..tags import Kind
from .workspace import MatrixOperator, Stage, Workspace


def dive(space: Workspace, start: Pdhg, rounds: int, bias: float, rough: bool = False) -> None:
    pdhg = start.copy()
    fix_levels(pdhg, rounds, bias, space.incumbent.clock)
    if not pdhg.hasty:
        space.levels.offer(pdhg)
    space.finish(pdhg, start.threads, rough)


class FirstDive(MatrixOperator):
    """From the early relaxation: at the levels of a known plan or, on a large model, in haste."""

    name = "first dive"

    def __init__(
        self, space: Workspace, known: Indexes, last: Floats | None = None, avoided: Floats | None = None
    ) -> None:
        """`last` has all that plan's values. Each column is `avoided` by so many pallets, to keep its sources too."""
        super().__init__(space)
        self._known, self._last, self._avoided, self._begun = known, last, avoided, False
        self.wide = not (len(known) or space.resumed)

    def applies(self, matrix: Matrix) -> bool:
        return not self.wide or self.space.hurries

    def ready(self) -> bool:
        settling = self.space.resumed is not None and self._last is None
        return self.space.stage >= Stage.EARLY + settling and not self._begun

    def step(self, context: Context) -> None:
        space, tuning, known, self._begun = self.space, self.tuning, self._known, True
        (root := space.root.copy(hasty=self.wide)).threads = space.cores
        if self.wide:
            if not diverges(root):
                dive(space, root, tuning.hasty_rounds, tuning.bias, rough=True)
            return
        dived = [self._dived(root, known, context.clock)]
        if space.resumed and self._last is None:  # the sites that the relaxation now runs otherwise may change
            sites, choices = self.matrix.level_options.sites, self.matrix.level_options.choices
            touched = np.isin(sites[known], sites[np.abs(root.values - space.resumed.values)[choices] > tuning.moved])
            dived += [self._dived(root, known[~touched], context.clock)] if touched.any() else []
        space.finish(pdhg := min(dived, key=Pdhg.estimate), space.cores)
        # The local search goes on from those levels, with all else free.
        if self._avoided is not None or self._last is not None:
            root.values, root.duals = pdhg.values, pdhg.duals
            set_levels(root, chosen_levels(pdhg))
            (pdhg := root).advance(tuning.short_run, context.clock)
        space.levels.offer(pdhg)
        space.dives += 1

    def _dived(self, root: Pdhg, known: Indexes, clock: Clock) -> Pdhg:
        matrix, tuning, pdhg = self.matrix, self.tuning, root.copy()
        if (last := self._last) is not None:  # its other decisions stay too, in the periods whose rows it still meets
            self.space.offer(last, root.copy())
            edited = np.isin(matrix.periods, matrix.row_periods[matrix.violations(last) > FEASIBILITY])
            pdhg.values, held = last.copy(), np.flatnonzero(~edited & (matrix.kinds >= Kind.DIRECT))
            held = held[matrix.kinds[held] != Kind.LEVEL]
        set_levels(pdhg, known)
        if last is not None:
            pdhg.fix(held, last[held].round())
        if self._avoided is not None:
            pdhg.costs += self._avoided * tuning.lane_surcharge * matrix.typical_cost
        pdhg.advance(tuning.again_phases, clock)
        fix_levels(pdhg, tuning.quick_rounds if self.space.resumed else 1, tuning.bias, clock)
        return pdhg


class Dives(MatrixOperator):
    """A quick one, one for each bias, and one on the cuts. With a time limit, ever finer ones follow."""

    name, shared = "dives", True

    def __init__(self, space: Workspace, skip_quick: bool = False) -> None:
        super().__init__(space)
        self._begun, self._lock, self._restarting = int(skip_quick), threading.Lock(), False

    @property
    def _restarts(self) -> bool:
        return self._begun > len(self.tuning.biases) + 1 or (self._begun > 0 and self.space.moves_first)

    def ready(self) -> bool:
        space = self.space
        if self._begun and self.incumbent.best is not None and len(self.matrix.charges) == len(self.matrix.decisions):
            return False  # the charge dives do better
        if self._restarts:
            idle = space.levels.exhausted and space.levels.best in (None, space.finished) and not self._restarting
            return self.incumbent.clock.is_timed and self.incumbent.best is not None and space.dives > 0 and idle
        on_cuts = self._begun > len(self.tuning.biases)
        return space.stage >= (Stage.CUT if on_cuts else Stage.SETTLED if self._begun else Stage.ROUGH)

    def step(self, context: Context) -> None:
        space, tuning, biases = self.space, self.tuning, self.tuning.biases
        with self._lock:
            if not self.ready():  # another core has taken it
                return
            restarts = self._restarting = self._restarts
            number, self._begun = self._begun, self._begun + 1
        # Rounding every level up is the likeliest to give any plan.
        bias = 1 if space.guide is None and number == tuning.failed_dives else biases[(number - 1) % len(biases)]
        if restarts:  # the local search begins again from this one
            space.levels = LevelSearch(space.tightest)
            dive(space, space.root, tuning.full_rounds + max(1, number - len(biases)), bias, space.moves_first)
            self._restarting = False
        elif number:
            dive(space, space.tightest if number > len(biases) else space.root, tuning.full_rounds, bias)
        else:
            dive(space, space.root, tuning.quick_rounds, tuning.bias, space.moves_first)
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
        pdhg, counted = (space.extended or space.tightest).copy(), matrix.upper[matrix.charges] > 1
        binaries, self._done = matrix.charges[~counted], self._done + 1
        if len(matrix.level_options.choices) and space.levels.best:
            set_levels(pdhg, chosen_levels(space.levels.best))
            pdhg.advance(tuning.level_phases, clock)
        # Later dives start from random weights, and every other one favours the best plan's charges.
        usage = np.random.default_rng(self._done).uniform(0.5 if self._done > 1 else 1, 1, len(binaries))
        if self._done % 2 and (best := self.incumbent.best) is not None:
            usage = np.maximum(usage, best[binaries])
        settle(pdhg, binaries, self._rounds, clock, usage)
        pdhg = pdhg.on(space.tightest.matrix, len(matrix.row_lower)) if space.extended else pdhg
        fix_by_use(pdhg, binaries)
        for left in range(tuning.quick_rounds if len(matrix.of_kind(Kind.CHOICE)) else 1, 0, -1):
            fix_some_choices(pdhg, left, tuning.bias)
            pdhg.advance(tuning.short_run, clock)
        settle(pdhg, matrix.charges[counted], 2 * self._rounds, clock)
        space.finish(pdhg)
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
