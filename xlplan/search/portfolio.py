"""The scheduler: it gives each free core to the operator that is furthest behind its share of the time.

That is stride scheduling, with shares that follow each operator's recent gain for its time. So a bad guess about a case
costs a few turns, and not the run.
"""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from .clock import Clock, TimeUp
from .events import Turn, telling_of_a_crash
from .incumbent import CREDITED, Gain, Incumbent
from .parameters import Parameters

P = TypeVar("P")


class Scheduling(Parameters):
    turn_share, least_turn, longest_turn = 0.1, 0.2, 3.0  # of the time so far; and in seconds
    least_pace = 0.1  # of the gap, in as long again as the search has run: a slower operator does not outrank the idle
    idle_share = 0.15  # of its weight is left to an operator that gains nothing
    memory = 0.6  # of an operator's gains and time is remembered after each turn's length that it works
    patience = 2  # a wide step keeps the other cores for at most this many times the time so far


@dataclass(frozen=True)
class Context:
    """What one step is given."""

    clock: Clock  # it must end when this is up, if need be by `TimeUp`
    turn: Clock  # it should end when this is up, as soon as that wastes no work
    cores: int = 1  # that it may keep busy


class Operator(Generic[P]):
    """A way to find or improve a solution or a bound. It offers them to the search's incumbent."""

    name = ""  # for the log
    weight = 1.0  # of its share of the time
    shared = False  # several cores may each take a step of it at once
    wide = False  # its next step is urgent, and can use all the cores itself
    overstays = False  # it could not be paused after its turn, and shares a core until it can

    def applies(self, problem: P) -> bool:
        return True

    def ready(self) -> bool:
        """Whether there is work for it now. This is asked often."""
        raise NotImplementedError

    def step(self, context: Context) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """The search is over."""


@dataclass(eq=False)
class _Account:
    operator: Operator[Any]
    gain: Gain = field(default_factory=Gain)  # since its last turn ended
    running: int = 0
    charged: float = 0.0  # its seconds, each divided by its share at the time
    closed: float = 0.0  # lately, as is the next
    seconds: float = 1e-3


def search(
    problem: P,
    operators: Iterable[Operator[P]],
    incumbent: Incumbent[Any],
    cores: int = 1,
    tuning: Scheduling | None = None,
) -> None:
    """Until the incumbent's clock is up, or no operator has work left. First turns go in the order given."""
    portfolio = _Portfolio([each for each in operators if each.applies(problem)], incumbent, cores, tuning)
    incumbent.tell(portfolio.tuning.told())
    with contextlib.ExitStack() as stack:
        for account in portfolio.accounts:
            stack.callback(account.operator.close)
        pool = stack.enter_context(ThreadPoolExecutor(cores))
        others = [pool.submit(portfolio.work) for _ in range(cores - 1)]
        portfolio.work()
        for other in others:
            other.result()


class _Portfolio:
    def __init__(
        self, operators: list[Operator[Any]], incumbent: Incumbent[Any], cores: int, tuning: Scheduling | None
    ) -> None:
        self.accounts = [_Account(operator) for operator in operators]
        self.incumbent, self.cores, self.tuning = incumbent, cores, tuning or Scheduling()
        self._since, self._changed, self._held = Clock(), threading.Condition(), Clock(-math.inf)

    def work(self) -> None:
        try:
            with telling_of_a_crash(self.incumbent.tell):
                while turn := self._next():
                    self._take(*turn)
        except BaseException:
            self.incumbent.clock.stop()  # so that the other cores end too
            raise

    def _next(self) -> tuple[_Account, Context] | None:
        clock, tuning = self.incumbent.clock, self.tuning
        with self._changed:
            while not clock.is_up():
                ready = self._ready()
                if ready and self._held.is_up():
                    account = min(ready, key=lambda each: (not each.operator.wide, each.charged))
                    account.running += 1
                    least = min(each.charged for each in self.accounts if each.running or each in ready)
                    for each in self.accounts:  # one that had no work is not owed the time that went by
                        each.charged = max(each.charged, least)
                    if wide := account.operator.wide:
                        self._held = clock.share(1, tuning.patience * self._since.elapsed + tuning.longest_turn)
                    return account, Context(clock, clock.share(1, self._turn_seconds()), self.cores if wide else 1)
                if not any(each.running or each.operator.overstays for each in self.accounts) and not self._ready():
                    break
                self._changed.wait(0.05)
        return None

    def _turn_seconds(self) -> float:
        return min(max(self.tuning.turn_share * self._since.elapsed, self.tuning.least_turn), self.tuning.longest_turn)

    def _ready(self) -> list[_Account]:
        return [each for each in self.accounts if (each.operator.shared or not each.running) and each.operator.ready()]

    def _take(self, account: _Account, context: Context) -> None:
        credit, gain, tuning = CREDITED.set(account.gain), account.gain, self.tuning
        try:
            with contextlib.suppress(TimeUp):
                account.operator.step(context)
        finally:
            CREDITED.reset(credit)
        with self._changed, self.incumbent.lock:
            seconds = context.turn.elapsed
            self.incumbent.tell(
                Turn(account.operator.name, seconds * context.cores, gain.plans, gain.saved, gain.raised)
            )
            kept = tuning.memory ** max(1, seconds / self._turn_seconds())
            account.closed, account.seconds = kept * account.closed + gain.closed, kept * account.seconds + seconds
            vars(gain).update(vars(Gain()))
            rivals = [*self._ready(), *(each for each in self.accounts if each.running)]
            best = max(tuning.least_pace / (self._since.elapsed or 1), *(each.closed / each.seconds for each in rivals))
            merit = account.closed / account.seconds / best
            account.charged += seconds / (account.operator.weight * max(merit, tuning.idle_share))
            account.running -= 1
            if context.cores > 1 or not any(each.running for each in self.accounts):
                self._held.stop()
            self._changed.notify_all()
