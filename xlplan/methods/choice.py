"""Which method plans a network."""

from __future__ import annotations

from . import exact, extended, large, replenishment
from .frozen import solve_remainder
from .prohibitive import solve_to_real_gap
from .task import Task, Tell


def solve(task: Task, tell: Tell) -> None:
    if task.network.past:
        solve_remainder(task, tell, solve)
        return
    for family in (extended, replenishment, large):
        if family.takes(task):
            family.solve(task, tell)
            return
    exact.solve(task, tell)


class PlanTask(Task):
    """A task as the solver's process takes it."""

    def solve(self, tell: Tell) -> None:
        if self.network.prohibitive:
            solve_to_real_gap(solve, self, tell)
        else:
            solve(self, tell)
