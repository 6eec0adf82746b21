"""Solving the root relaxation, tightening it, and proving that it has no solution."""

from __future__ import annotations

from collections.abc import Iterator

from ..matrix import Matrix
from ..portfolio import Context
from ..relaxation.bound import converging, corrected_bound, cutting
from ..relaxation.infeasibility import refutes
from ..relaxation.pdhg import Pdhg
from .workspace import MatrixOperator, Stage, Workspace


class Relax(MatrixOperator):
    """Each step takes the root one stage further, and lets the dives have it."""

    name = "relaxation"

    def ready(self) -> bool:
        return self.space.stage < Stage.SETTLED

    def step(self, context: Context) -> None:
        space, clock, pdhg = self.space, context.clock, self.space.root.copy()
        if space.stage == Stage.ROUGH:
            for bound in converging(pdhg, clock, self.tuning.rough):
                self.incumbent.prove(bound)
        else:  # all else waits for these stages, so they take every core
            pdhg.threads = space.cores
            phases = self.tuning.root_phases if space.stage else self.tuning.early_phases
            pdhg.advance(phases - pdhg.phases, clock)
            pdhg.threads = 1
        space.root = space.tightest = space.levels.guide = pdhg
        space.stage = Stage(space.stage + 1)
        if space.stage == Stage.EARLY and space.hurries or space.stage == Stage.ROUGH and space.resumed:
            self.incumbent.prove(corrected_bound(pdhg, clock))


class Cuts(MatrixOperator):
    """A subclass may know further cuts, and an extended formulation, which has the matrix's columns and rows first."""

    name, weight = "cuts", 4
    _bounds: Iterator[float] | None = None  # which go on rising once the cuts are in

    def add_own_cuts(self, pdhg: Pdhg) -> None:
        pass

    def extension(self) -> Matrix | None:
        return None

    def ready(self) -> bool:
        return self.space.stage == Stage.SETTLED or self._bounds is not None

    def step(self, context: Context) -> None:
        bounds, self._bounds = self._bounds or converging(self._cut().copy(), context.clock, self.tuning.close), None
        for bound in bounds:
            self.incumbent.prove(bound)
            if context.turn.is_up():
                self._bounds = bounds
                return

    def _cut(self) -> Pdhg:
        """Much waits for the cuts, so it gives up its core only once they are in."""
        space, clock, tuning = self.space, self.incumbent.clock, self.tuning
        space.levels.guide = pdhg = space.root.copy()
        self.add_own_cuts(pdhg)
        cutting(pdhg, clock)
        self.incumbent.prove(max(converging(pdhg, clock, tuning.rough)))
        space.tightest = pdhg
        if matrix := self.extension():
            (wider := Pdhg(matrix)).advance(tuning.root_phases, clock)
            cutting(wider, clock)
            if wider.estimate() > pdhg.estimate() + tuning.rough[0] * abs(pdhg.estimate()):
                space.extended = pdhg = wider
        space.stage = Stage.CUT
        return pdhg


class Refute(MatrixOperator):
    """It tries at each stage at which the duals diverge, and insists once dives have failed."""

    name = "proof of infeasibility"

    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._tried, self._insisted = Stage.EARLY, False

    @property
    def _insists(self) -> bool:
        return self.space.dives >= self.tuning.failed_dives and self.space.stage >= Stage.SETTLED

    def ready(self) -> bool:
        untried = self._tried < min(self.space.stage, Stage.SETTLED)
        return self.incumbent.best is None and not self._insisted and (untried or self._insists)

    def step(self, context: Context) -> None:
        self._tried, self._insisted = self.space.stage, self._insists
        if refutes(self.space.root, context.clock, self._insisted):
            self.space.relaxation_refuted = True
            self.incumbent.refute()
