"""The whole matrix by the solver: the proof for a case of modest size, and the last resort for any."""

from __future__ import annotations

from collections.abc import Callable

from ...solver import Floats, Watch
from ..pausing import Pausable
from ..relaxation.mip import solve_mip
from .workspace import Stage, Workspace


class BranchAndCut(Pausable):
    name, weight = "branch and cut", 4

    def __init__(self, space: Workspace) -> None:
        super().__init__(self._solve)
        self.space, self.incumbent = space, space.incumbent
        self._given: Floats | None = None

    def ready(self) -> bool:
        matrix, space = self.space.matrix, self.space
        suits = matrix.csc.nnz <= space.tuning.mip_nonzeros or not len(matrix.decisions)
        needed = self.incumbent.best is None and space.dives > len(space.tuning.biases)
        return space.stage == Stage.CUT and space.dives > 0 and (suits or needed) and super().ready()

    def _better(self) -> Floats | None:
        given, self._given = self._given, self.incumbent.best
        return None if given is self._given else self._given

    def _solve(self, stop: Callable[[], bool]) -> None:
        incumbent, matrix = self.incumbent, self.space.matrix
        watch = Watch(self.space.offer, (lambda _: None) if matrix.is_stricter else incumbent.prove, stop, self._better)
        status = solve_mip(matrix, incumbent.gap, incumbent.clock, watch, self._better())
        if status == "infeasible":
            incumbent.refute()
        if status != "stopped":  # nothing more can be done
            incumbent.clock.stop()
