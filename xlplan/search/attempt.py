"""The listening side of a search: what its events add up to."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeVar

from .events import Bound, Event, Failure, Finished, Method, Phase, Solution, Status, Tuned, Turn

E = TypeVar("E", bound=Event)
_PLANS_KEPT = 4  # in case the last one fails its audit


@dataclass
class Attempt:
    phase: str = "Starting the solver"
    status: str = "stopped"
    plans: list[Any] = field(default_factory=list)  # the best is last
    cost: float | None = None
    bound: float | None = None
    method: str = ""  # the one that ran
    failure: str = ""
    finished: bool = False
    busy: bool = False
    events: list[Event] = field(default_factory=list)  # all the others

    def hear(self, event: Event) -> None:
        match event:
            case Solution(plan, cost):
                self.plans, self.cost = [*self.plans, plan][-_PLANS_KEPT:], cost
            case Bound(value):
                self.bound = value
            case Phase(text):
                self.phase = text
            case Status(status):
                self.status = status
            case Method(name):
                self.method = name
            case Failure(text):
                self.failure = text
            case Finished(busy):
                self.finished, self.busy = True, busy
            case _:
                self.events.append(event)

    def every(self, kind: type[E]) -> list[E]:
        return [event for event in self.events if isinstance(event, kind)]

    def last(self, kind: type[E]) -> E | None:
        return next((event for event in reversed(self.events) if isinstance(event, kind)), None)

    @property
    def parameters(self) -> dict[str, dict[str, Any]]:
        """The values that each search ran with."""
        return {event.search: event.values for event in self.every(Tuned)}

    def tallies(self) -> list[str]:
        """For the log: each operator's time and gain."""
        turns, lines = self.every(Turn), []
        for name in dict.fromkeys(turn.operator for turn in turns):
            own = [(turn.seconds, turn.plans, turn.saved, turn.raised) for turn in turns if turn.operator == name]
            seconds, plans, saved, raised = map(sum, zip(*own, strict=True))
            lines.append(
                f"{name}: {seconds:.1f} s, better plans {plans}, cost lowered by {saved:,.2f}, "
                f"bound raised by {raised:,.2f}"
            )
        return lines
