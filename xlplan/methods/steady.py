"""Planning again: with the cost of changing the last plan in the search, and then holding to its decisions."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..data.schema.replenishment import HEURISTICS
from ..network.last_plan import LastPlan
from ..network.pricing import Prices
from ..network.steadiness import change_charge
from ..search.attempt import Attempt
from ..search.clock import Clock
from ..search.events import Bound, Event, Phase, Solution, Status, Tell
from .holding import First, Holding
from .task import Task

_PLAIN_SHARE, _HOLDING_SHARE = 0.35, 0.15  # of the time left


@dataclass(frozen=True)
class CostBound(Event):
    """On the total cost alone. With a change cost, every other bound and cost that is told includes that."""

    value: float | None


def solve_steadily(solve: Callable[[Task, Tell], None], task: Task, tell: Tell) -> None:
    last = task.last
    assert last
    own, seen, prices = replace(task, network=replace(task.network, last=last)), Attempt(), []
    if task.method in HEURISTICS:  # the papers' own plans stay as they come
        solve(own, tell)
        return
    if last.change_cost:
        _without_change_cost(solve, task, last, tell, seen)
        if seen.status == "infeasible":
            return
    cost, bound = (math.inf if seen.cost is None else seen.cost), (-math.inf if seen.bound is None else seen.bound)

    clock = Clock(task.deadline)
    first: First | None = None

    def heard(event: Event) -> None:
        nonlocal first
        match event:
            case Prices():  # they are of one plan, which may not be the last
                prices.append(event)
                return
            case Solution(_, found) if (found or 0) > cost:
                return
            case Bound(value) if value is not None and value < bound:
                return
            case Solution(plan, found) if first is None:
                first = First(plan, found or 0, clock.elapsed)
        seen.hear(event)
        tell(event)

    solve(replace(own, deadline=_after(1 - _HOLDING_SHARE, task)), heard)
    if seen.plans and seen.status != "infeasible":
        prices = Holding(solve, own, tell, seen, clock.elapsed, prices).run(first)
    for event in prices:
        tell(event)


def _without_change_cost(
    solve: Callable[[Task, Tell], None], task: Task, last: LastPlan, tell: Tell, seen: Attempt
) -> None:
    """Only this search bounds the total cost. Its bound and its plans also hold with the change cost."""

    def heard(event: Event) -> None:
        match event:
            case Prices() | Status("optimal"):
                return
            case Solution(plan, cost) if cost is not None:
                event = Solution(plan, cost + change_charge(task.network, last, plan))
            case Bound(value):
                tell(CostBound(value))
        seen.hear(event)
        tell(event)

    solve(replace(task, deadline=_after(_PLAIN_SHARE, task)), heard)
    if seen.status != "infeasible":
        tell(Phase("Weighing changes to the last plan"))


def _after(share: float, task: Task) -> float | None:
    return task.deadline and Clock(task.deadline).share(share).deadline
