"""The exact search on the lot-by-lot formulation: PDHG, dives, reduced-cost fixing, and then branch and cut."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from itertools import count

import numpy as np

from ...network.plan import Plan
from ...solver import Floats, Mask, Values, Watch
from ..task import Task, Tell
from .links import Links
from .parallel import LONG, QUICK
from .path_model import PathModel
from .paths import Paths
from .reduction import Reduction
from .relaxation import Relaxation
from .tree import Tree
from .tree_rounding import TreeRounding
from .tuning import PathTuning


class PathSearch:
    def __init__(self, task: Task, tell: Tell, start: tuple[float, Plan] | None, is_tree: bool) -> None:
        self.task, self.tell, self.links = task, tell, Links(task.network)
        self.cost, self.bound = math.inf, 0.0
        self._is_tree = is_tree
        self._rounding: TreeRounding | None = None
        self._tried: set[bytes] = set()
        if start:
            self.cost, self.opened = start[0], self.links.binaries_of(start[1])

    @property
    def proven(self) -> bool:
        return self.cost - self.bound <= max(self.task.gap, 1e-9) * self.cost

    def steps(self) -> Iterator[int]:
        """Yields, between steps, how long the next one will be."""
        if self.cost == math.inf and not self.links.impossible:
            self._route(np.zeros(len(self.links.charge), dtype=bool))
        if self.cost == math.inf:
            self.tell(status="infeasible")
            return
        self._proved(self.links.constant if self.links.charge.any() else self.cost)
        if not self.proven:
            self.paths = Paths(self.links)
            for length in self._search():
                if self.proven:
                    break
                yield length
        self.tell(
            status="optimal" if self.cost - self.bound <= (self.task.gap + 1e-7) * self.cost + 1e-5 else "stopped"
        )

    def _search(self) -> Iterator[int]:
        paths = self.paths
        if len(paths.cost) <= PathTuning.few_steps:
            self._solve(PathModel(paths, np.arange(len(paths.cost))), self.links.charge == 0)
            return
        relaxation, reduction, seeds = Relaxation(paths, self.cost), Reduction(paths), count()
        self._dual_bound = relaxation.dual_bound()
        if self._is_tree and (schedule := (tree := Tree(self.task.network)).first_schedule()):
            self._rounding = TreeRounding(tree, schedule, self.links)
        while True:
            yield from self._converge(relaxation)
            fruitless = 0
            while fruitless < sum(self.cost - self.bound > share * self.cost for share in PathTuning.dive_gaps):
                before, binaries = self.cost, relaxation.binaries
                for binaries in relaxation.dive(next(seeds)):  # noqa: B007 - the last is wanted
                    yield QUICK
                self._round(relaxation, binaries)
                fruitless = 0 if self.cost < before else fruitless + 1
                yield from self._converge(relaxation)
            yield LONG
            model, must = reduction.model(self._dual_bound, self.cost, self.opened, relaxation.radius)
            if len(model.steps) > PathTuning.steps_per_second * ((self.task.deadline or math.inf) - time.time() + 1):
                return
            values = self._solve(model, must)
            if not (self.task.deadline if values is None else reduction.widen(model, values)):
                return
            yield QUICK

    def _converge(self, relaxation: Relaxation) -> Iterator[int]:
        """Iterate until the bound gains little."""
        bounds = [-math.inf, self._dual_bound.bound]
        for _ in range(PathTuning.max_rounds):
            relaxation.advance(PathTuning.round_restarts)
            self._dual_bound = max(self._dual_bound, relaxation.dual_bound(), key=lambda dual_bound: dual_bound.bound)
            bounds.append(self._dual_bound.bound)
            self._proved(bounds[-1])
            if (rounding := self._rounding) and rounding.improve(relaxation.binaries) < self.cost * (1 - 1e-10):
                self._found(float(rounding.best.costs.sum()), rounding.plan())
            elif not rounding and not len(self.paths.pool_size):
                self._round(relaxation, relaxation.binaries)
            yield QUICK
            gap = self.cost - self.bound
            if gap < PathTuning.dive_gaps[0] * self.cost or (
                bounds[-1] - bounds[-3] < PathTuning.stall_share * gap and relaxation.settled
            ):
                return

    def _proved(self, bound: float) -> None:
        if self.bound <= bound < math.inf:
            self.bound = min(bound, self.cost)
            self.tell(bound=self.bound)

    def _round(self, relaxation: Relaxation, binaries: Floats) -> None:
        """Each lot takes its cheapest path, paying in full for any binary that is less than half open."""
        paths, charge = self.paths, np.append(self.links.charge, 0)
        opened = np.append(binaries > 0.5, True)
        taken = paths.shortest(paths.costs_at(relaxation.pool_duals) + (charge * ~opened)[paths.binary])
        used = np.zeros(len(charge), dtype=bool)
        used[paths.binary[taken]] = True
        if len(paths.pool_size):  # paths alone may overdraw a pool, so only the flow can tell the cost
            self._route(opened[:-1])
            self._route((used | opened)[:-1])
        elif self.links.constant + paths.cost[taken].sum() + charge @ used < self.cost * (1 - 1e-10):
            self._route(used[:-1])

    def _route(self, opened: Mask) -> None:
        if (key := np.packbits(opened).tobytes()) in self._tried:
            return
        self._tried.add(key)
        links = self.links
        usual = links.need[links.need > 0].mean() if links.need.any() else 1
        found = links.route(opened) or links.route(opened, links.charge / np.minimum(links.capacity + 1e-9, usual))
        if found and found.cost < self.cost:
            self._found(found.cost, found.plan)

    def _found(self, cost: float, plan: Plan) -> None:
        self.cost, self.opened = cost, self.links.binaries_of(plan)
        self.tell(plan=plan, cost=cost)

    def _solve(self, model: PathModel, must: Mask) -> Floats | None:
        """The solver's answer, if it came to an end."""
        deadline = self.task.deadline
        warm, binaries = model.warm(), model.binary_columns
        warm.set_bounds(binaries, self.opened, self.opened)
        start = warm.relax(deadline)
        warm.set_bounds(binaries, must, 1)

        def found(values: Values) -> None:
            self._route(np.array(values)[binaries] > 0.5)

        def proved(bound: float) -> None:
            if (bound := bound + self.links.constant) > self.bound:
                self._proved(bound)

        # The solver's gap leaves out the constant, and so is the stricter.
        values = start.values if start.status == "optimal" else None
        answer = warm.solve(self.task.gap, deadline, values, Watch(found, proved))
        if answer.values is not None:
            found(answer.values)
        if answer.bound is not None:
            proved(answer.bound)
        return None if answer.status == "stopped" else np.array(answer.values or [0] * len(model.costs))
