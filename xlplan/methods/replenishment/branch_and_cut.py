"""The solver's branch and cut, on a model of the lots' paths whose bound holds for the whole problem."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...search.clock import Clock
from ...search.pausing import Pausable
from ...search.portfolio import Context, Operator
from ...solver import Floats, Indexes, Mask, PersistentSolver, Values, Watch
from .dives import Dives
from .merged import merged
from .path_model import PathModel
from .reduction import Reduction


class BranchAndCut(Operator[None]):
    """It waits for the relaxation and the dives, since the gap that they leave decides how much can be fixed."""

    name = "branch and cut"

    def __init__(self, dives: Dives, seconds: Callable[[], float], cores: int) -> None:
        self.dives, self.relaxing, self.best, self.seconds = dives, dives.relaxing, dives.best, seconds
        self.cores, self._since, self._rest = cores, Clock(), Clock(-math.inf)
        self.weight = math.inf if cores > 1 else self.best.tuning.proof_weight  # so it keeps one of several cores
        self._reduction, self._solving = Reduction(self.best.paths, self.best.tuning), Pausable(self._run)

    def ready(self) -> bool:
        waits = self.dives.ready() or self.relaxing.due or not self._rest.is_up()
        return not waits and not self.best.clock.is_up()

    def step(self, context: Context) -> None:
        self._solving.run(context.turn)
        if self._solving.ended:
            self.close()
            self._solving = Pausable(self._run)
            self.dives.resume()

    def close(self) -> None:
        self._solving.close(None)

    def _run(self, stop: Callable[[], bool]) -> None:
        paths, best, tuning, clock = self.best.paths, self.best, self.best.tuning, self.best.clock
        steps, free = len(paths.cost), paths.links.charge == 0
        if (dual_bound := self.relaxing.dual_bound) is None:
            model, brief = PathModel(paths, np.arange(steps)), clock.share(1, tuning.few_seconds)
            if self._solve(model.persistent(), model.binary_columns, free, brief, stop) is not None:
                clock.stop()
            return
        hard = len(paths.pool_size) > 0 and steps > tuning.slow_steps and best.open_gap > tuning.wide_gap
        if hard:
            best.head_start.stop()
        elif self.cores > 1:
            best.head_start = best.head_start.share(1, tuning.head_start)
        if hard and self.dives.has_trunk:
            # Little could be fixed at such a gap, and the solver's cuts gain more on the smaller model.
            whole = merged(paths, np.arange(steps), np.ones(len(free), dtype=bool))
            values, widened = self._solve(whole.warm, whole.columns, free, clock, stop), False
        else:
            model, must = self._reduction.model(dual_bound, best.cost, best.opened, self.relaxing.relaxation.radius)
            if len(model.steps) > tuning.steps_per_second * (self.seconds() + 1):
                best.head_start.stop()
                self._rest = clock.share(1, max(tuning.least_rest, self._since.elapsed))
                return
            values = self._solve(model.persistent(), model.binary_columns, must, clock, stop)
            widened = values is not None and self._reduction.widen(model, values)
        if not widened and (values is not None or not clock.is_timed):  # another run would end in the same way
            clock.stop()

    def _solve(
        self, warm: PersistentSolver, binaries: Indexes, must: Mask, clock: Clock, stop: Callable[[], bool]
    ) -> Floats | None:
        """The solver's answer, if it came to an end."""
        best, opened = self.best, self.best.opened
        self.relaxing.relaxation.counts.add_to(warm, binaries)
        warm.set_bounds(binaries, opened, opened)
        start = warm.relax(clock.deadline)
        warm.set_bounds(binaries, must, 1)

        def found(values: Values) -> None:
            best.route(np.array(values)[binaries] > 0.5)

        def proved(bound: float | None) -> None:
            if bound is not None and bound < math.inf:
                best.prove(min(bound + best.links.constant, best.cost))

        # The solver's gap leaves out the constant, and so is the stricter.
        values = start.values if start.status == "optimal" else None
        answer = warm.solve(best.gap, clock.deadline, values, Watch(found, proved, lambda: clock.is_up() or stop()))
        if answer.values is not None:
            found(answer.values)
        proved(answer.bound)
        return None if answer.status == "stopped" else np.array(answer.values or [0] * warm.column_count)
