"""Which method plans a network."""

from __future__ import annotations

from ..data.schema.replenishment import HEURISTICS
from ..search.events import Tell
from . import extended, large, race
from .frozen import solve_remainder
from .prohibitive import solve_to_real_gap
from .steady import solve_steadily
from .task import Task
from .ties import solve_breaking_ties


def solve(task: Task, tell: Tell) -> None:
    if task.network.past:
        solve_remainder(task, tell, solve)
    elif task.method in HEURISTICS:  # the papers' own plans stay as they come
        search(task, tell)
    else:
        solve_breaking_ties(search, task, tell)


def search(task: Task, tell: Tell) -> None:
    from .replenishment import choice as replenishment  # many modules, which only the solver's process needs

    if task.network.added.rules:
        extended.solve(task, tell)
    elif not task.root and replenishment.takes(task):
        replenishment.solve(task, tell)
    elif large.takes(task):
        large.solve(task, tell)
    else:
        race.solve(task, tell)


def _solve_to_gap(task: Task, tell: Tell) -> None:
    if task.network.prohibitive:
        solve_to_real_gap(solve, task, tell)
    else:
        solve(task, tell)


class PlanTask(Task):
    """A task as the solver's process takes it."""

    def solve(self, tell: Tell) -> None:
        if self.last:
            solve_steadily(_solve_to_gap, self, tell)
        else:
            _solve_to_gap(self, tell)
