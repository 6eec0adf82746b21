"""Among the plans within the gap, one that keeps the last plan's levels and sources.

The search's bound is never touched by a search that holds a decision, so status and gap stay true.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..data.schema.large import METHODS as LARGE_METHODS
from ..magnitudes import cost_slack
from ..network.audit import audit
from ..network.frozen.remainder import Remainder
from ..network.model import Decisions, start_values, state_model
from ..network.network import Network
from ..network.plan import Plan
from ..network.pricing import Prices
from ..network.steadiness import Kept, change_charge, decisions_of
from ..search.attempt import Attempt
from ..search.clock import Clock
from ..search.events import Bound, Event, Phase, Solution, Tell, until_infeasible
from ..solver import HIGHS
from .prohibitive import real_cost
from .task import Task

_LEAST_SECONDS = 10  # it may also take as long as the search did
_ATTEMPT_SHARE = 0.6  # of the time left
_NARROWER = 0.1, 0.5  # of the gap: that of a search with decisions held, by an exact method and by a large one
_MOST_FLOWS, _NODES = 20_000, 200  # departures x products, and nodes, for a model with a row on the total cost


@dataclass(frozen=True)
class Held(Event):
    dearer: float  # than the cheapest plan found


class First(NamedTuple):
    """A search's first plan. That of a large method starts from the last plan's decisions."""

    plan: Plan
    cost: float
    seconds: float


class _Found(NamedTuple):
    plan: Plan
    cost: float  # with the change cost
    prices: list[Prices]


class Holding:
    def __init__(
        self,
        solve: Callable[[Task, Tell], None],
        task: Task,
        tell: Tell,
        seen: Attempt,
        seconds: float,
        prices: list[Prices],
    ) -> None:
        """`seen` is the search, which took `seconds` and gave `prices`."""
        assert task.network.last
        self.solve, self.task, self.network, self.tell = solve, task, task.network, tell
        self.clock = Clock(task.deadline).share(1, max(_LEAST_SECONDS, seconds))
        self.wanted = decisions_of(self.network, task.network.last)
        self.bound, self.is_large = -math.inf if seen.bound is None else seen.bound, seen.method in LARGE_METHODS
        self.may_narrow = seen.status == "optimal"
        self.best = _Found(seen.plans[-1], math.inf, prices)
        self.cheapest = self.allowed = 0.0

    def run(self, first: First | None = None) -> list[Prices]:
        """Tells each steadier plan, and returns the prices of the last."""
        if not any(self._broken().size) or (ledger := audit(self.network, self.best.plan)).breaches:
            return self.best.prices
        self.tell(Phase("Holding to the last plan"))
        self.cheapest = ledger.total + change_charge(self.network, self.network.last, self.best.plan)
        real = real_cost(ledger) + self.cheapest - ledger.total
        self.allowed = self.task.gap * abs(real) / (1 + self.task.gap * (real < 0))
        first = first if self.is_large else None
        is_too_dear = first and first.cost > self._ceiling and not any(self.wanted.broken_by(first.plan).size)
        for kept in islice(self._choices(), bool(is_too_dear), None):
            self._offer(self._search(kept))
            if self.clock.left * _ATTEMPT_SHARE <= (first.seconds if first else 0) or not any(self._broken().size):
                break
        return self.best.prices

    def _broken(self) -> Kept:
        return self.wanted.broken_by(self.best.plan)

    @property
    def _ceiling(self) -> float:
        return max(self.cheapest, self.bound + self.allowed) + cost_slack(self.cheapest) / 10

    def _choices(self) -> Iterator[Kept]:
        """Of what to hold: all of it, and then as much as the ceiling allows."""
        wanted = self.wanted
        yield wanted
        if len(self.network.departures) * len(self.network.products) <= _MOST_FLOWS and (most := self._most_kept()):
            yield most
        if self._broken().levels:
            yield wanted.only(wanted.levels, ())
        for platform in dict.fromkeys(name for name, _ in self._broken().levels):
            own = {site: level for site, level in wanted.levels.items() if site[0] == platform}
            if own.keys() & self._broken().levels.keys():
                yield Kept({site: self.best.plan.levels[site] for site in wanted.levels} | own, {})
        if broken := self._broken().sources:  # those that the platforms still open can give
            levels = {site: self.best.plan.levels[site] for site in wanted.levels}
            changed = {period for _, period in self._broken().levels}
            if changed and any(period not in changed for _, period in broken):
                yield Kept(levels, {site: own for site, own in wanted.sources.items() if site[1] not in changed})

    def _search(self, kept: Kept) -> _Found | None:
        attempt = self._attempt(kept.imposed_on(self.network), self.task.gap * _NARROWER[self.is_large])
        if not attempt.plans or (ledger := audit(self.network, plan := attempt.plans[-1])).breaches:
            return None
        return _Found(plan, ledger.total + change_charge(self.network, self.network.last, plan), attempt.every(Prices))

    def _attempt(self, network: Network, gap: float) -> Attempt:
        attempt = Attempt()
        task = replace(self.task, network=network, gap=gap, deadline=self.clock.share(_ATTEMPT_SHARE).deadline)
        with until_infeasible(attempt.hear) as heard:
            self.solve(task, heard)
        return attempt

    def _offer(self, found: _Found | None) -> None:
        if not found or self.wanted.broken_by(found.plan).size >= self._broken().size:
            return
        if self._ceiling < found.cost < self.cheapest + self.allowed and self.may_narrow:
            self._raise_bound(found.cost - self.allowed)
        if found.cost <= self._ceiling:
            self.best = found
            self.tell(Solution(found.plan, found.cost))
            self.tell(Held(max(0.0, found.cost - self.cheapest)))

    def _raise_bound(self, needed: float) -> None:
        """The plan may be within the gap of the optimum, though the search stopped before its bound showed that."""
        attempt = self._attempt(self.network, (self.cheapest - needed) / abs(self.cheapest) / 2)
        self.may_narrow = attempt.status == "optimal"
        if attempt.bound is not None and attempt.bound > self.bound:
            self.bound = attempt.bound
            self.tell(Bound(self.bound))

    def _most_kept(self) -> Kept | None:
        """The fewest changes of level, and then of source, with a row for the ceiling on cost."""
        network, plan, wanted, ceiling = self.network, self.best.plan, self.wanted, self._ceiling
        numbers = list(range(len(network.departures)))
        if network.past:
            rest = Remainder(network)
            network, plan, numbers, ceiling = (
                rest.network,
                rest.part_of(plan),
                rest.departures,
                ceiling - rest.past_cost,
            )
        model = state_model(network, formulation="standard")
        problem, flows, choices = model.problem, model.flows, Decisions(model).levels
        problem.at_most(list(enumerate(problem.costs.tolist())), ceiling)
        levels = {site: choices[site][name] for site, name in wanted.levels.items() if name in choices.get(site, ())}
        problem.minimise((column, -1.0 - len(wanted.sources)) for column in levels.values())
        moves, of_departure = {site: problem.binary(1) for site in wanted.sources}, dict[int, int]()
        for site, others in wanted.sources.items():
            of_departure |= dict.fromkeys(others, moves[site])
        gates = np.full(len(network.departures), -1)
        gates[: len(numbers)] = [of_departure.get(index, -1) for index in numbers]
        barred = np.flatnonzero(gates[flows.departures] >= 0)
        rows = problem.add_rows(len(barred), -math.inf, 0)
        problem.put(rows, flows.columns[barred])
        problem.put(rows, gates[flows.departures[barred]], -flows.most[barred])
        moved = self._broken().sources
        problem.start = start_values(model, plan) | {column: site in moved for site, column in moves.items()}
        problem.options = {"mip_max_nodes": _NODES}
        if (values := problem.solve(HIGHS, 0, self.clock.share(0.5).deadline).values) is None:
            return None
        return wanted.only(
            [site for site, column in levels.items() if values[column] > 0.5],
            [site for site, column in moves.items() if values[column] < 0.5],
        )
