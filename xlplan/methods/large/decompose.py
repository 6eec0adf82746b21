"""A matheuristic for large networks. Each step is a job for the next free core.

PDHG solves the relaxation roughly, which gives the bound. Dives fix the integer decisions, the simplex method makes
the flows exact a few products at a time, and fix-and-optimise improves the incumbent.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from ...solver import Indexes
from ..task import Task, Tell
from .bound import converge, cut_loop, lower_bound
from .clock import Clock, TimeUp
from .dive import fix_levels, fix_the_rest, fixed_duals, solve_root
from .fix_and_optimise import FixAndOptimise
from .incumbent import Incumbent
from .mip import solve_mip
from .pdhg import Pdhg
from .polish import polish
from .presolved import Presolved
from .tuning import Tuning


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
        reserve = min(Tuning.reserve_per_nonzero * self.matrix.csc.nnz, Tuning.reserve_share * self.end.left)
        self.clock = Clock(self.end.deadline - reserve)
        self.incumbent = Incumbent(presolved, tell, task.gap, self.clock)
        self.impossible = False
        self._guide: Pdhg | None = None  # the dive behind the best plan

    def run(self) -> None:
        matrix, incumbent, clock, cores = self.matrix, self.incumbent, self.clock, self.task.cores
        self.tell(phase="Looking for a first plan")
        with ThreadPoolExecutor(cores) as pool:

            def start(step: Callable[..., Any], *arguments: Any) -> Future[Any]:
                return pool.submit(self._step, step, *arguments)

            known = incumbent.presolved.offers_named(self.task.levels)
            jobs = [start(self._plan_again, known)] if len(known) else []
            root = start(solve_root, matrix, clock).result()
            clock.check()
            incumbent.prove(lower_bound(root, clock))
            jobs += [] if jobs else [start(self._dive, root.copy(), Tuning.quick_rounds, Tuning.bias)]
            start(converge, root, incumbent, clock).result()
            jobs += [start(self._dive_after_cuts, root.copy())]
            jobs += [start(self._dive, root, Tuning.full_rounds, bias) for bias in Tuning.biases]
            wait(jobs)
            if incumbent.values is None:
                start(self._dive, root, Tuning.full_rounds, 1).result()
            if incumbent.values is None:
                self.tell(phase="Solving")
            steps = [FixAndOptimise(incumbent, root, clock).run] * cores
            if incumbent.values is None or matrix.csc.nnz <= Tuning.mip_nonzeros or not len(matrix.decisions):
                steps.insert(max(1, cores - 1), self._solve_mip)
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
        self._dive(solve_root(self.matrix, self.clock, levels), 1, Tuning.bias)

    def _dive_after_cuts(self, root: Pdhg) -> None:
        cut_loop(root, self.incumbent, self.clock)
        self._dive(root, Tuning.full_rounds, Tuning.bias)

    def _dive(self, root: Pdhg, rounds: int, bias: float) -> None:
        pdhg = root.copy()
        fix_levels(pdhg, rounds, bias, self.clock)
        fix_the_rest(pdhg, self.clock)
        if pdhg.estimate() < self.incumbent.cost or self.matrix.has_charges:
            for values in polish(pdhg, root, self.clock):
                self.incumbent.offer(values)
                if values is self.incumbent.values:
                    self._guide = pdhg
                    self.tell(phase="Improving the plan")

    def _solve_mip(self) -> None:
        incumbent = self.incumbent
        prove = (lambda bound: None) if incumbent.presolved.is_stricter else incumbent.prove
        status = solve_mip(self.matrix, self.task.gap, self.clock, incumbent.values, incumbent.offer, prove)
        self.impossible = status == "infeasible" and incumbent.values is None

    def conclude(self) -> None:
        incumbent, guide = self.incumbent, self._guide
        incumbent.conclude()
        if incumbent.values is None or guide is None or self.matrix.csc.nnz <= Tuning.mip_nonzeros:
            return
        duals = fixed_duals(guide, incumbent.values, self.end)
        self.tell(extras={"prices": incumbent.presolved.worth(duals[: len(self.matrix.row_lower)], incumbent.values)})
