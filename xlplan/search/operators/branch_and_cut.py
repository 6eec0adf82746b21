"""The whole matrix by the solver: the proof for a case of modest size, and the last resort for any."""

from __future__ import annotations

from collections.abc import Callable

from ...solver import Floats, Watch
from ..pausing import CLOSING_SECONDS, Pausable
from ..portfolio import Context
from ..relaxation.mip import solve_mip
from .workspace import MatrixOperator, Stage, Workspace


class BranchAndCut(MatrixOperator):
    name, weight = "branch and cut", 4

    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._solver = Pausable(self._solve)
        self._given: Floats | None = None

    def ready(self) -> bool:
        matrix, space = self.matrix, self.space
        suits = matrix.csc.nnz <= self.tuning.mip_nonzeros or not len(matrix.decisions)
        needed = self.incumbent.best is None and space.dives > len(self.tuning.biases)
        return space.stage == Stage.CUT and space.dives > 0 and (suits or needed) and not self._solver.ended

    def step(self, context: Context) -> None:
        self._solver.run(context.turn, context.patience())

    def close(self) -> None:
        self._solver.close(CLOSING_SECONDS)

    def _better(self) -> Floats | None:
        given, self._given = self._given, self.incumbent.best
        return None if given is self._given else self._given

    def _solve(self, stop: Callable[[], bool]) -> None:
        incumbent, matrix = self.incumbent, self.matrix
        watch = Watch(self.space.offer, (lambda _: None) if matrix.is_stricter else incumbent.prove, stop, self._better)
        status = solve_mip(matrix, incumbent.gap, incumbent.clock, watch, self._better())
        if status == "infeasible":
            incumbent.refute()
        if status != "stopped":  # nothing more can be done
            incumbent.clock.stop()
