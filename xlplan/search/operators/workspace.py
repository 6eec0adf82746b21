"""What the operators on one matrix share: its relaxations, the best levels, and the way from those to a solution."""

from __future__ import annotations

import math
from dataclasses import replace
from enum import IntEnum
from functools import partial

from ...solver import Floats
from ..clock import Clock
from ..diving.charges import charged
from ..diving.dive import fix_the_rest
from ..diving.level_search import LevelSearch
from ..diving.polish import polish
from ..diving.projection import project
from ..events import Phase
from ..incumbent import Incumbent
from ..matrix import Matrix
from ..portfolio import Operator
from ..relaxation.mip import solve_part
from ..relaxation.pdhg import Pdhg
from ..tags import Kind


class Stage(IntEnum):
    """How far the root relaxation has come."""

    UNSOLVED = 0
    EARLY = 1
    ROUGH = 2  # good enough to dive from
    SETTLED = 3
    CUT = 4


class Workspace:
    """A relaxation that stands here is not changed any more, so any thread may copy it."""

    def __init__(self, matrix: Matrix, incumbent: Incumbent[Floats], cores: int = 1) -> None:
        self.matrix, self.tuning, self.incumbent, self.cores = matrix, matrix.tuning, incumbent, cores
        self.hurries = matrix.csc.nnz > self.tuning.large_nonzeros
        self.stage, self.root = Stage.UNSOLVED, Pdhg(matrix)
        self.tightest = self.root  # with the cuts, once there are any
        self.extended: Pdhg | None = None  # with further columns, where those give a higher bound
        self.levels, self.finished = LevelSearch(self.root), self.root  # and the last of its best that was made a plan
        self.dives = 0  # that have ended, with a plan or without
        self.resumed: Pdhg | None = None  # the root as it came from a matrix like this one
        self.relaxation_refuted = False
        self.guide: Pdhg | None = None  # the dive behind the best plan
        self.finish_seconds = 0.0  # that `finish` takes on all the cores
        self.finish_loss = 0.0  # that it adds to the levels' estimate

    @property
    def moves_first(self) -> bool:
        """On a large model, making levels into a plan takes longer than finding better ones."""
        matrix = self.matrix
        several = matrix.period_count > 1 and len(matrix.level_options.choices) > 0
        return self.hurries and several and self.guide is not None and not matrix.has_charges

    def offer(self, values: Floats, guide: Pdhg | None = None) -> None:
        cost, incumbent = self.matrix.cost(values), self.incumbent
        if incumbent.is_beaten_by(cost) and self.matrix.is_feasible(values) and incumbent.offer(values, cost) and guide:
            self.guide = guide
            incumbent.tell(Phase("Improving the plan"))

    def amend(self, before: Floats, after: Floats) -> None:
        """Offer a solution that was made from an earlier best one, and its changes to the present best."""
        with self.incumbent.lock:
            assert self.incumbent.best is not None
            self.offer(self.incumbent.best + (after - before))
            self.offer(after)

    def finish(self, levels: Pdhg, threads: int = 1, rounds: int = 0) -> None:
        """Make a plan at these levels, unless it cannot beat the incumbent. The `rounds` are `fix_the_rest`'s."""
        matrix, tuning, incumbent, pdhg = self.matrix, self.tuning, self.incumbent, levels.copy()
        clock, pdhg.threads = incumbent.clock.share(), threads
        if levels is self.levels.best:
            self.finished = levels
        if len(matrix.assignments) and matrix.csc.nnz <= tuning.mip_nonzeros:
            # After a warm start the duals are settled, so a narrow kernel usually holds a first plan that is as good.
            narrow = [tuning.resumed_margin] * bool(self.resumed and not self.guide)
            kernel = replace(matrix, lower=pdhg.lower, upper=pdhg.upper)
            offer = partial(self.offer, guide=levels.copy())
            for margin in (*narrow, tuning.kernel_margin):
                if pdhg.estimate() < incumbent.cost:
                    free, brief = pdhg.candidates(margin), clock.share(tuning.mip_share, tuning.kernel_seconds)
                    solve_part(kernel, free, pdhg.values.clip(pdhg.lower, pdhg.upper), tuning.kernel_gap, brief, offer)
                if self.guide:
                    return
        fix_the_rest(pdhg, clock, rounds)
        if pdhg.estimate() >= incumbent.cost and not matrix.has_charges:
            return
        if pdhg.hasty and matrix.has_charges and self._project(pdhg, clock):
            return
        for values in polish(pdhg, self.root, clock):
            self.offer(values, pdhg)
            self.finish_loss = max(0.0, matrix.cost(values) - levels.estimate())
        self.finish_seconds = clock.elapsed * math.sqrt(threads / self.cores)

    def _project(self, pdhg: Pdhg, clock: Clock) -> bool:
        """Whether that gave a plan. It is dearer than a polished one, but beside charges it is much quicker.

        Under hard capacities, rough flows seldom lie near any that fit.
        """
        matrix = self.matrix
        if matrix.has_hard_capacities or (pdhg.lower < pdhg.upper)[matrix.kinds == Kind.UNITS].any():
            return False
        self.offer(values := charged(matrix, project(matrix, pdhg, matrix.decisions[:0], clock)), pdhg)
        return matrix.is_feasible(values)


class MatrixOperator(Operator[Matrix]):
    def __init__(self, space: Workspace) -> None:
        self.space, self.matrix, self.tuning, self.incumbent = space, space.matrix, space.tuning, space.incumbent
