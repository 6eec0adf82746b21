"""A matheuristic for large networks. Each step is a job for the next free core.

PDHG solves the relaxation roughly, which gives the bound. Dives fix the integer decisions, the simplex method makes
the flows exact a few products at a time, and fix-and-optimise improves the incumbent. Branching on the levels raises
the bound.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from ...solver import Indexes
from ..task import Task, Tell
from .bound import converge, cut_loop, lower_bound
from .branching import Tree
from .clock import Clock, TimeUp
from .dive import fix_levels, fix_the_rest, fixed_duals, solve_root
from .fix_and_optimise import FixAndOptimise
from .incumbent import Incumbent
from .infeasibility import refutes
from .mip import solve_mip, solve_near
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
    return not (search.impossible or presolved.refuted)


class _Search:
    def __init__(self, presolved: Presolved, task: Task, tell: Tell) -> None:
        self.matrix, self.task, self.tell = presolved.matrix, task, tell
        self.end = Clock(task.deadline)
        reserve = min(Tuning.reserve_per_nonzero * self.matrix.csc.nnz, Tuning.reserve_share * self.end.left)
        self.clock = Clock(self.end.deadline - reserve)
        self.incumbent = Incumbent(presolved, tell, task.gap, self.clock)
        self.impossible, self._efforts = False, itertools.count(2)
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
            start(self._refute, root).result()
            clock.check()
            incumbent.prove(lower_bound(root, clock))
            jobs += [] if jobs else [start(self._dive, root.copy(), Tuning.quick_rounds, Tuning.bias)]
            start(converge, root, incumbent, clock).result()
            start(self._refute, root).result()
            jobs += [start(self._dive_after_cuts, sharper := root.copy())]
            # With one period the tree of levels is small enough to search, and its nodes give the better dives.
            branches_first = bool(matrix.period_count == 1 and len(matrix.offers.choices))
            biases = () if branches_first else Tuning.biases
            jobs += [start(self._dive, root, Tuning.full_rounds, bias) for bias in biases]
            wait(jobs)
            start(self._refute, root, True).result()
            if incumbent.values is None:
                start(self._dive, root, Tuning.full_rounds, 1).result()
            if incumbent.values is None:
                self.tell(phase="Solving")
            tree = Tree(sharper, incumbent, lambda node: self._dive(node, Tuning.quick_rounds, Tuning.bias))
            steps = [FixAndOptimise(incumbent, root, clock).run] * cores
            if incumbent.values is None or matrix.csc.nnz <= Tuning.mip_nonzeros or not len(matrix.decisions):
                steps.insert(max(1, cores - 1), self._solve_mip)
            if branches_first:
                steps[:0] = [partial(tree.run, clock.share(Tuning.tree_share), self._most_nodes)] * cores
            if self.task.deadline:  # whatever time is left goes to the bound and to the plan
                steps += [partial(tree.run, clock), *[partial(self._improve_further, root)] * cores]
            for job in (*jobs, *map(start, steps)):
                job.result()

    @property
    def _most_nodes(self) -> float:
        return math.inf if self.task.deadline else Tuning.untimed_nodes

    def _step(self, step: Callable[..., Any], *arguments: Any) -> Any:
        try:
            self.clock.check()
            return step(*arguments)
        except TimeUp:
            return None
        except BaseException:
            self.clock.stop()
            raise

    def _refute(self, root: Pdhg, insist: bool = False) -> None:
        """It returns at once if there is a plan, or if the root looks feasible and it need not insist."""
        if self.incumbent.values is None and refutes(root, self.clock, insist):
            self.incumbent.presolved.refuted = True
            self.clock.stop()

    def _plan_again(self, levels: Indexes) -> None:
        """At the levels of the plan in the workbook."""
        self._dive(solve_root(self.matrix, self.clock, levels), 1, Tuning.bias)

    def _dive_after_cuts(self, root: Pdhg) -> None:
        cut_loop(root, self.incumbent, self.clock)
        self._dive(root, Tuning.full_rounds, Tuning.bias)

    def _dive(self, root: Pdhg, rounds: int, bias: float) -> None:
        pdhg = root.copy()
        fix_levels(pdhg, rounds, bias, self.clock)
        if len(self.matrix.assignments) and self.matrix.csc.nnz <= Tuning.mip_nonzeros:
            if pdhg.estimate() < self.incumbent.cost:
                solve_near(self.matrix, pdhg, self.clock, self.incumbent.offer)
            if self.incumbent.values is not None:
                return
        fix_the_rest(pdhg, self.clock)
        if pdhg.estimate() < self.incumbent.cost or self.matrix.has_charges:
            for values in polish(pdhg, root, self.clock):
                self.incumbent.offer(values)
                if values is self.incumbent.values:
                    self._guide = pdhg
                    self.tell(phase="Improving the plan")

    def _improve_further(self, root: Pdhg) -> None:
        """New dives, and fix-and-optimise with ever more columns and time."""
        while self.incumbent.values is not None and not self.impossible:
            effort = next(self._efforts)
            self._dive(root, Tuning.full_rounds + effort, Tuning.biases[effort % len(Tuning.biases)])
            FixAndOptimise(self.incumbent, root, self.clock, effort).run()

    def _solve_mip(self) -> None:
        incumbent = self.incumbent
        prove = (lambda bound: None) if incumbent.presolved.is_stricter else incumbent.prove
        status = solve_mip(self.matrix, self.task.gap, self.clock, incumbent.values, incumbent.offer, prove)
        self.impossible = status == "infeasible" and incumbent.values is None
        if status != "stopped":  # nothing more can be done
            self.clock.stop()

    def conclude(self) -> None:
        incumbent, guide = self.incumbent, self._guide
        incumbent.conclude()
        if incumbent.values is None or guide is None or self.matrix.csc.nnz <= Tuning.mip_nonzeros:
            return
        duals = fixed_duals(guide, incumbent.values, self.end)
        self.tell(extras={"prices": incumbent.presolved.worth(duals[: len(self.matrix.row_lower)], incumbent.values)})
