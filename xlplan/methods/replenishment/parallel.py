"""Searching the independent parts of a network. The operators of all of them go to one scheduler."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from ...network.part import Part
from ...network.plan import Plan
from ...search.clock import Clock
from ...search.events import Bound, Event, Failure, Solution, Status, Tell, Tuned, Turn, telling_of_a_crash
from ...search.incumbent import Incumbent
from ...search.portfolio import Context, Operator, search
from ..race import search_for
from ..task import Task
from .fit import Features, features_of, obstacles
from .heuristics import quick_plan
from .incumbent import FlowIncumbent
from .links import Links
from .parts import split
from .path_search import path_operators
from .tuning import ReplenishmentTuning


class _PartSearch(Operator[None]):
    """Keeps what is found for one part. Where paths cannot state it, it is also the operator that solves it."""

    def __init__(self, whole: PartsSearch, part: Part, cores: int) -> None:
        self.whole, self.part, self.task = whole, part, replace(whole.task, network=part.network, cores=cores)
        self.best: tuple[float, Plan | None] = math.inf, None
        self.bound, self.status, self.turns, self.clock = 0.0, "stopped", 0, Clock(within=whole.clock)
        self.flows: FlowIncumbent | None = None

    def begin(self) -> None:
        self._features = features_of(self.part.network)
        self._start = None if self.clock.is_up() else quick_plan(self.part.network, self._features, self.whole.tuning)
        self.best = self._start or self.best

    def operators(self) -> list[Operator[None]]:
        task, whole = self.task, self.whole
        if self.clock.is_up():
            return []
        if not whole.by_paths(task, self._features):
            self._general = search_for(task, self._hear, self._start)
            if not self._start and len(whole.parts) > 1:  # no part's plan can be shown until each has one
                self._hear(Status(self._general.first_look(task.deadline)))
            return [self]
        self.flows = best = FlowIncumbent(Links(task.network), task.gap, self.clock, self._hear, whole.tuning)
        if self._start:
            best.adopt(*self._start)
        operators = path_operators(best, not obstacles(self._features, "pull"), self.seconds, task.cores)
        best.conclude()
        return operators

    def seconds(self) -> float:
        """Its share of the time left, among the parts that have had no more turns."""
        rivals = sum(other.ready() and other.turns <= self.turns for other in self.whole.parts)
        return self.whole.clock.left / math.ceil(max(rivals, 1) / self.whole.task.cores)

    def ready(self) -> bool:
        return not self.clock.is_up()

    def step(self, context: Context) -> None:
        share, self.turns = self.clock.share(1, self.seconds()), self.turns + 1
        self._hear(Status(self._general.search(share.limit)))
        if share.left > self.whole.tuning.hurry_seconds:  # it did not end for want of time
            self.clock.stop()

    def _hear(self, event: Event) -> None:
        """The part's incumbent tells only what it has taken, so the last plan and bound are the best."""
        match event:
            case Solution(plan, cost) if cost is not None:
                self.best = cost, plan
            case Bound(bound):
                self.bound = bound or 0
            case Status(status) if status != "stopped":
                self.status = status
                (self.whole.clock if status == "infeasible" else self.clock).stop()
            case Failure() | Tuned() | Turn():
                self.whole.tell(event)


class PartsSearch:
    def __init__(
        self, task: Task, tell: Tell, by_paths: Callable[[Task, Features], bool], tuning: ReplenishmentTuning
    ) -> None:
        self.task, self.tell, self.by_paths, self.tuning = task, tell, by_paths, tuning
        self.clock, parts = Clock(task.deadline), split(task.network, tuning.max_parts)
        self.parts = [_PartSearch(self, part, max(1, task.cores // len(parts))) for part in parts]
        self._told: list[Plan | None] = [None] * len(parts)
        self._bound, self._pause = 0.0, Clock(-math.inf)

    def run(self) -> str:
        """Searches in another thread, while this one tells the totals of all the parts. Returns the status."""
        with ThreadPoolExecutor(1) as pool:
            searching = pool.submit(self._search)
            try:
                while self._status() == "stopped" and not wait([searching], 0.1).done:
                    self._tell_totals(hurry=self.clock.left < self.tuning.hurry_seconds)
            finally:
                self.clock.stop()
            self._tell_totals(hurry=True)  # a step that is still running may outlast the process
        searching.result()
        self._tell_totals(hurry=True)
        return self._status()

    def _search(self) -> None:
        def tell(event: Event) -> None:
            if not isinstance(event, Turn) or event.operator:  # the general model's search tells its own turns
                self.tell(event)

        with ThreadPoolExecutor(self.task.cores) as pool, telling_of_a_crash(self.tell):
            list(pool.map(_PartSearch.begin, self.parts))
            operators = [each for own in pool.map(_PartSearch.operators, self.parts) for each in own]
        search(None, operators, Incumbent[Plan](self.task.gap, self.clock, tell), self.task.cores)
        for flows in filter(None, (each.flows for each in self.parts)):
            flows.conclude()

    def _status(self) -> str:
        if "infeasible" in (statuses := {each.status for each in self.parts}):
            return "infeasible"
        cost, bound = sum(each.best[0] for each in self.parts), sum(each.bound for each in self.parts)
        return "optimal" if statuses == {"optimal"} or cost * (1 - self.task.gap) <= bound else "stopped"

    def _tell_totals(self, hurry: bool) -> None:
        """Joining and sending a large plan takes time, so that is not done at every gain."""
        if (bound := sum(each.bound for each in self.parts)) > self._bound or hurry:
            self._bound = bound
            self.tell(Bound(bound))
        costs, plans = zip(*(each.best for each in self.parts), strict=True)
        changed = any(new is not old for new, old in zip(plans, self._told, strict=True))
        if changed and None not in plans and (hurry or self._pause.is_up()):
            sending, whole = Clock(), Plan()
            for each, plan in zip(self.parts, plans, strict=True):
                own = each.part.in_whole(plan)
                whole.flows |= own.flows
                whole.short |= own.short
                # A free source is in several parts.
                whole.made |= {key: whole.made.get(key, 0) + pallets for key, pallets in own.made.items()}
            self.tell(Solution(whole, sum(costs)))
            self._told, self._pause = list(plans), sending.share(1, self.tuning.report_pause * sending.elapsed)
