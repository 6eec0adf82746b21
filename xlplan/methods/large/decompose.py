"""xlplan's own method for large networks.

It solves the relaxation roughly, which gives the bound; dives from it to whole decisions; makes the flows exact a few
products at a time; and then solves windows of periods again. Each step is a job for the next free core.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from ...solver import Indexes
from ..task import Task, Tell
from .best import Best
from .bound import bound_of, converge, sharpen
from .clock import Clock, TimeUp
from .descent import Descent
from .dive import USUAL_CAUTION, fix_levels, fix_the_rest, hold_decisions, rough_start
from .finish import finish
from .presolved import Presolved
from .whole import solve_whole
from .windows import Sweeps

_MODEST = 300_000  # weights; up to this size the solver can get somewhere with the whole model
_QUICK, _CAREFUL = 5, 8  # rounds of a dive
_CAUTIONS = USUAL_CAUTION, 0.5, 0.62, 0.53, 0.47, 0.68  # dives differ by chance more than by these, so try several
_LAST_STEPS = 0.8e-6  # seconds for each weight, to price the bottlenecks and hand the plan in


def decompose(presolved: Presolved, task: Task, tell: Tell) -> bool:
    """False if it proved that the presolved model has no solution."""
    search = _Search(presolved, task, tell)
    with contextlib.suppress(TimeUp):
        search.run()
    search.conclude()
    return not search.impossible


class _Search:
    def __init__(self, presolved: Presolved, task: Task, tell: Tell) -> None:
        self.matrix, self.task, self.tell = presolved.matrix, task, tell
        self.end = Clock(task.deadline)
        self.clock = Clock(self.end.deadline - min(_LAST_STEPS * self.matrix.weights.nnz, 0.05 * self.end.left))
        self.best = Best(presolved, tell, task.gap, self.clock)
        self.impossible = False
        self._guide: Descent | None = None  # the dive behind the best plan

    def run(self) -> None:
        matrix, best, clock, cores = self.matrix, self.best, self.clock, self.task.cores
        self.tell(phase="Looking for a first plan")
        with ThreadPoolExecutor(cores) as pool:

            def start(step: Callable[..., Any], *arguments: Any) -> Future[Any]:
                return pool.submit(self._step, step, *arguments)

            known = best.presolved.offers_named(self.task.levels)
            jobs = [start(self._plan_again, known)] if len(known) else []
            root = start(rough_start, matrix, clock).result()
            clock.check()
            best.prove(bound_of(root, clock))
            jobs += [] if jobs else [start(self._dive, root.copy(), _QUICK, USUAL_CAUTION)]
            start(converge, root, best, clock).result()
            jobs += [start(self._dive_from_sharper, root.copy())]
            jobs += [start(self._dive, root, _CAREFUL, caution) for caution in _CAUTIONS]
            wait(jobs)
            if best.values is None:
                start(self._dive, root, _CAREFUL, 1).result()
            if best.values is None:
                self.tell(phase="Solving")
            steps = [Sweeps(best, root, clock).run] * cores
            if best.values is None or matrix.weights.nnz <= _MODEST or not len(matrix.decisions):
                steps.insert(max(1, cores - 1), self._solve_whole)
            for job in (*jobs, *map(start, steps)):
                job.result()

    def _step(self, step: Callable[..., Any], *arguments: Any) -> Any:
        try:
            self.clock.check()
            return step(*arguments)
        except TimeUp:
            return None
        except BaseException:
            self.clock.stop()
            raise

    def _plan_again(self, levels: Indexes) -> None:
        """At the levels of the plan in the workbook."""
        self._dive(rough_start(self.matrix, self.clock, levels), 1, USUAL_CAUTION)

    def _dive_from_sharper(self, root: Descent) -> None:
        sharpen(root, self.best, self.clock)
        self._dive(root, _CAREFUL, USUAL_CAUTION)

    def _dive(self, root: Descent, rounds: int, caution: float) -> None:
        descent = root.copy()
        fix_levels(descent, rounds, caution, self.clock)
        fix_the_rest(descent, self.clock)
        if descent.estimate() < self.best.cost or self.matrix.has_charges:
            for values in finish(descent, root, self.clock):
                self.best.offer(values)
                if values is self.best.values:
                    self._guide = descent
                    self.tell(phase="Improving the plan")

    def _solve_whole(self) -> None:
        best = self.best
        prove = (lambda bound: None) if best.presolved.is_stricter else best.prove
        status = solve_whole(self.matrix, self.task.gap, self.clock, best.values, best.offer, prove)
        self.impossible = status == "infeasible" and best.values is None

    def conclude(self) -> None:
        best, guide = self.best, self._guide
        best.conclude()
        if best.values is None or guide is None or self.matrix.weights.nnz <= _MODEST:
            return
        prices = hold_decisions(guide, best.values, self.end)
        self.tell(extras={"prices": best.presolved.worth(prices[: len(self.matrix.floors)], best.values)})
