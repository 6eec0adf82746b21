"""Methods for fixed charges and whole trucks."""

from __future__ import annotations

from ...data.schema.replenishment import HEURISTICS
from ..task import Task, Tell


def takes(task: Task) -> bool:
    from .routing import suits  # the checks import this package too, and must not wait for a solver

    return task.method in HEURISTICS or suits(task)


def solve(task: Task, tell: Tell) -> None:
    from .routing import plan

    plan(task, tell)
