"""Operators for solves that are not worth interrupting, since each starts from all that the earlier ones found."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

from ..solver import Answer, Problem, Watch
from .clock import Clock
from .incumbent import Incumbent
from .portfolio import Context, Operator, search


class Once(Operator[Any]):
    """One call, which starts when it is `due` and keeps its core to the end."""

    def __init__(self, name: str, call: Callable[[Clock], object], due: Callable[[], bool] = lambda: True) -> None:
        self.name, self._call, self._due, self._called = name, call, due, False

    def ready(self) -> bool:
        return not self._called and self._due()

    def step(self, context: Context) -> None:
        self._called = True
        self._call(context.clock)


def in_order(operators: Iterable[Operator[Any]], incumbent: Incumbent[Any]) -> None:
    """Each on one core, until it has no work left. The next is asked for only then, and only if there is time."""
    for operator in operators:
        search(None, [operator], incumbent)
        if incumbent.clock.is_up():
            return


def branch_and_cut(
    problem: Problem,
    solver: str,
    incumbent: Incumbent[Any],
    clock: Clock,
    offer: Callable[..., None],
    elsewhere: float = math.inf,
    stop: Callable[[], bool] = lambda: False,
) -> Answer:
    """`offer` takes values, and whether they are `exact`. `elsewhere` bounds all that the problem leaves out."""
    watch = Watch(
        offer, lambda bound: incumbent.prove(min(bound, elsewhere)), lambda: stop() or incumbent.clock.is_up()
    )
    answer = problem.solve(solver, incumbent.gap, clock.deadline, watch)
    if answer.bound is not None:
        watch.bound(answer.bound)
    if answer.values is not None:
        offer(answer.values, exact=True)
    return answer
