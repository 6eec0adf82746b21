"""`auto` on a case of modest size: the exact search, which the operators of `decompose` join unless it ends at once.

No size tells which of them suits a case. So they share their plans and bounds, and the scheduler gives the cores to
whichever is closing the gap.
"""

from __future__ import annotations

import contextvars
import math
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from ..data.schema.large import DECOMPOSE
from ..network.model import Model
from ..network.placing import spread_stock
from ..network.plan import Plan
from ..search.clock import Clock
from ..search.events import Bound, Event, Method, Solution, Tell, unheard
from ..search.pausing import CLOSING_SECONDS, Pausable
from ..search.portfolio import Context, Operator, search
from ..solver import Values
from . import exact
from .task import Task


def solve(task: Task, tell: Tell) -> None:
    tell(Method("exact"))
    exact.conclude(task, tell, Race(task, tell).search(task.deadline))


class _Formulation(Operator[Any]):
    def __init__(self, race: Race, name: str, weight: float, wait: float) -> None:
        self.name, self.weight, self._due = f"branch and cut, formulation {name}", weight, Clock().share(1, wait)
        self.solver = Pausable(partial(race._run, name, 1, math.inf, race.incumbent.clock))

    def ready(self) -> bool:
        return self._due.is_up() and not self.solver.ended

    def step(self, context: Context) -> None:
        self.solver.run(context.turn, context.patience())

    def close(self) -> None:
        self.solver.close(CLOSING_SECONDS)


class Race(exact.Search):
    """With another method than `auto`, it is the exact search alone."""

    def __init__(
        self, task: Task, tell: Tell, start: exact.Start | None = None, tuning: exact.ExactTuning | None = None
    ) -> None:
        super().__init__(task, tell, start, tuning)
        self._tell, self._values = tell, deque[Values](maxlen=1)  # the solver's last
        self._hand_over: Callable[[Values], None] = self._values.append

    def _needs_a_look(self) -> bool:
        return self.task.method != "auto" and super()._needs_a_look()

    def _in_both(self, first: str, second: str, deadline: float | None) -> str:
        if self.task.method != "auto":
            return super()._in_both(first, second, deadline)
        incumbent, tuning, network = self.incumbent, self.tuning, self.task.network
        if len(network.periods) == len(network.products) == 1:  # a lot is then no finer than a flow
            first, second = exact.PLAIN, "auto"
        incumbent.clock, incumbent.tell = (clock := Clock(deadline)), self._tell
        solvers = [_Formulation(self, first, 4, 0), _Formulation(self, second, 1, tuning.head_start)]
        try:
            self._alone(solvers[0].solver, clock)
            if not clock.is_up():
                self._join(solvers, clock)
        finally:
            solvers[0].close()
            incumbent.tell = unheard  # the solver may not have stopped yet
        if self._status != "stopped":
            self._tell(Method("exact"))
        return self._ending()

    def _alone(self, solver: Pausable, clock: Clock) -> None:
        """The time doubles for as long as the gap shrinks fast enough to be closed soon."""
        began, before, tuning = Clock(), math.inf, self.tuning
        solver.run(Clock(), clock.share(1, tuning.alone_seconds))
        while not (clock.is_up() or solver.ended) and self.incumbent.best is not None:
            if (gap := self.incumbent.open_gap) > tuning.alone_pace * before or began.elapsed > clock.left / 4:
                return
            solver.run(Clock(), clock.share(1, began.elapsed))
            before = gap

    def _join(self, solvers: list[_Formulation], clock: Clock) -> None:
        from .large.decompose import operators  # SciPy is slow to import, and most small cases never need it
        from .large.presolved import presolve

        if (presolved := presolve(self.task.network)).impossible:
            solvers[0].solver.run(Clock(), clock)
            return
        space = presolved.workspace(self.task, clock, self._hear)
        space.incumbent.lock = self.incumbent.lock  # each tells the other while it holds that
        if not presolved.matrix.is_stricter:  # else its columns are not those of the solver's model
            self._hand_over = lambda values: _uncredited(space.offer, presolved.scaled(values))
            for values in list(self._values):
                self._hand_over(values)

        def tell(event: Event) -> None:
            if isinstance(event, Bound) and event.value is not None:
                _uncredited(space.incumbent.prove, event.value / presolved.money)
            self._tell(event)

        self.incumbent.tell = tell
        search(presolved.matrix, [*solvers, *operators(presolved, space, self.task)], space.incumbent, self.task.cores)
        # The solver's own plan may have closed the gap before it was made exact.
        if space.incumbent.proven and not self.incumbent.proven and space.incumbent.best is not None:
            self._take(presolved.plan(space.incumbent.best), space.incumbent.cost * presolved.money)
        if space.relaxation_refuted:
            self._status = "infeasible"

    def _hear(self, event: Event) -> None:
        """From the incumbent of the matrix's operators."""
        if isinstance(event, Solution) and event.cost is not None:
            if self.incumbent.is_beaten_by(event.cost):
                self._take(event.plan, event.cost)
        elif isinstance(event, Bound):
            _uncredited(self.incumbent.prove, event.value)
        else:
            self.incumbent.tell(event)

    def _take(self, plan: Plan, cost: float) -> None:
        spread_stock(self.task.network, plan)
        self.incumbent.tell(Method(DECOMPOSE))
        _uncredited(self.incumbent.offer, plan, cost)

    def _offer(self, model: Model, values: Values, exact: bool = False) -> None:
        super()._offer(model, values, exact)
        self._hand_over(values)


def _uncredited(call: Callable[..., object], *arguments: object) -> None:
    """What is passed from one incumbent to the other counts only once towards its operator's gain."""
    contextvars.Context().run(call, *arguments)
