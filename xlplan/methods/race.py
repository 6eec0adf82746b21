"""`auto` on a case of modest size: the exact search, which the operators of `decompose` join unless it ends at once.

No size tells which of them suits a case. So they share their plans and bounds, and the scheduler gives the cores to
whichever is closing the gap.
"""

from __future__ import annotations

import contextvars
import itertools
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
from ..search.portfolio import search
from ..solver import Values
from . import exact
from .task import Task


def solve(task: Task, tell: Tell) -> None:
    tell(Method("exact"))
    exact.conclude(task, tell, search_for(task, tell).search(task.deadline))


def search_for(task: Task, tell: Tell, start: exact.Start | None = None) -> exact.Search:
    return (Race if task.method == "auto" else exact.Search)(task, tell, start)


class _Formulation(Pausable):
    def __init__(self, race: Race, name: str, weight: float, due: Callable[[], bool] = lambda: True) -> None:
        super().__init__(partial(race.run, name, 1, math.inf, race.incumbent.clock))
        self.name, self.weight, self._due = f"branch and cut, formulation {name}", weight, due

    def ready(self) -> bool:
        return (self._future is not None or self._due()) and super().ready()


class Race(exact.Search):
    def __init__(
        self, task: Task, tell: Tell, start: exact.Start | None = None, tuning: exact.ExactTuning | None = None
    ) -> None:
        super().__init__(task, tell, start, tuning)
        self._tell, self._values = tell, deque[Values](maxlen=1)  # the solver's last
        self._hand_over: Callable[[Values], None] = self._values.append
        self._on_trial = self._is_slow = False  # the strong formulation, while another can take its place

    def in_both(self, first: str, second: str, deadline: float | None) -> str:
        incumbent, self._on_trial, self._is_slow = self.incumbent, True, False
        incumbent.clock, incumbent.tell = (clock := Clock(deadline)), self._tell
        solvers, first_turn = self._solvers(first, second), Clock()
        try:
            self._alone(solvers[0], first_turn, clock)
            if not clock.is_up():
                self._join(solvers, first_turn, clock)
        finally:
            for solver in solvers:
                solver.close()
            incumbent.tell = unheard  # the solver may not have stopped yet
        if self.status != "stopped":
            self._tell(Method("exact"))
        return self.ending()

    def _solvers(self, first: str, second: str) -> list[_Formulation]:
        incumbent, tuning, began, leader = self.incumbent, self.tuning, Clock(), _Formulation(self, first, 4)

        def is_due() -> bool:
            # Two solvers that are both stuck in a relaxation would leave the operators only half of the cores.
            return self._is_slow or began.elapsed >= tuning.head_start and not (leader.overstays and incumbent.best)

        def is_late() -> bool:
            return self._is_slow and (incumbent.open_gap < tuning.late_gap or began.elapsed >= tuning.late_seconds)

        return [leader, _Formulation(self, second, 1, is_due), _Formulation(self, "auto", 1, is_late)]

    def puts_off(self, model: Model) -> bool:
        """The solver cannot be paused inside a relaxation, so that is first tried by itself, with a time limit."""
        if not self._on_trial:
            return False
        trial, self._on_trial = self.incumbent.clock.share(1, self.tuning.trial_seconds), False
        self._is_slow = model.problem.persistent().relax(trial.deadline).status == "stopped"
        return self._is_slow

    def _alone(self, solver: Pausable, turn: Clock, clock: Clock) -> None:
        """The time doubles for as long as the gap shrinks fast enough to be closed soon."""
        began, before, tuning = Clock(), math.inf, self.tuning
        solver.run(turn, clock.share(1, tuning.alone_seconds))
        while not (clock.is_up() or solver.ended) and self.incumbent.best is not None:
            if (gap := self.incumbent.open_gap) > tuning.alone_pace * before or began.elapsed > clock.left / 4:
                return
            solver.run(turn, clock.share(1, began.elapsed))
            before = gap

    def _join(self, solvers: list[_Formulation], first_turn: Clock, clock: Clock) -> None:
        from .large.decompose import operators  # SciPy is slow to import, and most small cases never need it
        from .large.presolved import presolve

        if (presolved := presolve(self.task.network)).impossible:
            for solver in itertools.takewhile(lambda _: not clock.is_up(), solvers):
                solver.run(first_turn, clock)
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
        first_turn.stop()  # from here on, the solver too waits for its turns
        search(presolved.matrix, [*solvers, *operators(presolved, space, self.task)], space.incumbent, self.task.cores)
        # The solver's own plan may have closed the gap before it was made exact.
        if space.incumbent.proven and not self.incumbent.proven and space.incumbent.best is not None:
            self._take(presolved.plan(space.incumbent.best), space.incumbent.cost * presolved.money)
        if space.relaxation_refuted:
            self.status = "infeasible"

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

    def offer(self, model: Model, values: Values, exact: bool = False) -> None:
        super().offer(model, values, exact)
        self._hand_over(values)


def _uncredited(call: Callable[..., object], *arguments: object) -> None:
    """What is passed from one incumbent to the other counts only once towards its operator's gain."""
    contextvars.Context().run(call, *arguments)
