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

from ..data.schema.large import DECOMPOSE
from ..network.model import Model
from ..network.placing import spread_stock
from ..network.plan import Plan
from ..search.clock import Clock
from ..search.events import Bound, Event, Method, Solution, Tell, unheard
from ..search.pausing import Pausable
from ..search.portfolio import Context, Operator, search
from ..solver import Values
from . import exact
from .task import Task


def solve(task: Task, tell: Tell) -> None:
    tell(Method("exact"))
    exact.conclude(task, tell, Race(task, tell).search(task.deadline))


class _Formulation(Operator[object]):
    weight = 4

    def __init__(
        self, name: str, call: Callable[[Callable[[], bool]], None], due: Clock, closing_seconds: float
    ) -> None:
        self.name, self.solver = f"branch and cut, formulation {name}", Pausable(call)
        self._due, self._closing_seconds = due, closing_seconds

    def ready(self) -> bool:
        return self._due.is_up() and not self.solver.ended

    def step(self, context: Context) -> None:
        self.solver.run(context.turn, context.patience())

    def close(self) -> None:
        self.solver.close(self._closing_seconds)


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
        incumbent, tuning = self.incumbent, self.tuning
        incumbent.clock, incumbent.tell = (clock := Clock(deadline)), self._tell
        solvers = [
            _Formulation(
                name, partial(self._run, name, 1, math.inf, clock), Clock().share(1, wait), tuning.closing_seconds
            )
            for name, wait in ((first, 0), (second, tuning.head_start))
        ]
        solvers[1].weight = 1
        try:
            solvers[0].solver.run(Clock(), clock.share(1, tuning.alone_seconds))
            if not clock.is_up():
                self._join(solvers, clock)
        finally:
            solvers[0].close()
            incumbent.tell = unheard  # the solver may not have stopped yet
        if self._status != "stopped":
            self._tell(Method("exact"))
        return self._ending()

    def _join(self, solvers: list[_Formulation], clock: Clock) -> None:
        from .large.decompose import operators  # SciPy is slow to import, and most small cases never need it
        from .large.presolved import Presolved

        if (presolved := Presolved(self.task.network)).impossible:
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
        if space.incumbent.proven and not self.incumbent.proven:  # by a plan that the solver had not yet made exact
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
        self._tell(Method(DECOMPOSE))
        _uncredited(self.incumbent.offer, plan, cost)

    def _offer(self, model: Model, values: Values, exact: bool = False) -> None:
        super()._offer(model, values, exact)
        self._hand_over(values)


def _uncredited(call: Callable[..., object], *arguments: object) -> None:
    """What is passed from one incumbent to the other counts only once towards its operator's gain."""
    contextvars.Context().run(call, *arguments)
