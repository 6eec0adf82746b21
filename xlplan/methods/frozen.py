"""Solving the remainder with any method, and telling of it in terms of the whole horizon."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..network.audit import audit
from ..network.frozen.remainder import Remainder
from ..network.plan import Plan
from .task import Task, Tell


def solve_remainder(task: Task, tell: Tell, solve: Callable[[Task, Tell], None]) -> None:
    rest = Remainder(task.network)
    if rest.first == len(task.network.periods):
        cost = audit(task.network, plan := rest.joined(Plan())).total  # of the only plan there is
        tell(method="exact", plan=plan, cost=cost, bound=cost, status="optimal")
        return
    if rest.may_ease:
        try:
            solve(_of(task, rest), _in_full(rest, tell, last_try=False))
            return
        except _Impossible:
            rest = Remainder(task.network, strict=False)
            tell(bound=None)
    solve(_of(task, rest), _in_full(rest, tell))


class _Impossible(Exception):
    """It spares the search for a remedy."""


def _of(task: Task, rest: Remainder) -> Task:
    levels = {key: level for key, level in task.levels.items() if key[1] >= rest.first}
    return replace(task, network=rest.network, levels=levels and rest.part_of(Plan(levels=levels)).levels)


def _in_full(rest: Remainder, tell: Tell, last_try: bool = True) -> Tell:
    def translated(**news: Any) -> None:
        if news.get("status") == "infeasible" and not last_try:
            raise _Impossible
        news |= {name: news[name] + rest.past_cost for name in ("cost", "bound") if news.get(name) is not None}
        if "plan" in news:
            news["plan"] = rest.joined(news["plan"])
        if "remedy" in news:  # what the past hands on has no cell to change
            news["remedy"] = {change: size for change, size in news["remedy"].items() if change.source}
        if prices := news.get("extras", {}).get("prices"):
            keys = rest.capacity_keys()
            news["extras"] = news["extras"] | {"prices": {keys.get(key, key): n for key, n in prices.items()}}
        tell(**news)

    return translated
