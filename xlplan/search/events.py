"""What a search tells as it goes, so that nothing is lost if it is cut short. A job adds events of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ..errors import CRASHED


class Event:
    """It must pickle."""


Tell = Callable[[Event], None]


def unheard(event: Event) -> None:
    """For a search whose progress nobody follows."""


@dataclass(frozen=True)
class Method(Event):
    name: str


@dataclass(frozen=True)
class Phase(Event):
    text: str  # in the planner's words


@dataclass(frozen=True)
class Solution(Event):
    plan: Any
    cost: float | None = None


@dataclass(frozen=True)
class Bound(Event):
    value: float | None  # None withdraws the earlier ones


@dataclass(frozen=True)
class Status(Event):
    value: str  # optimal (within the gap), infeasible or stopped


@dataclass(frozen=True)
class Note(Event):
    text: str  # for the result's notes


@dataclass(frozen=True)
class Tuned(Event):
    """The values of one set of `Parameters`."""

    search: str
    values: dict[str, Any]


@dataclass(frozen=True)
class Turn(Event):
    """What one step of an operator took, and what it gained."""

    operator: str
    seconds: float
    plans: int  # better ones that it found
    saved: float  # by those, the search's first aside
    raised: float  # the bound by


@dataclass(frozen=True)
class Failure(Event):
    text: str


@dataclass(frozen=True)
class Finished(Event):
    busy: bool = False  # a solve that could not be stopped still keeps a core


@contextmanager
def telling_of_a_crash(tell: Tell) -> Iterator[None]:
    """For a thread beside others: the time limit may end the process before any of them asks how it fared."""
    try:
        yield
    except Exception as error:
        tell(Failure(f"{CRASHED}: {type(error).__name__}: {error}."))
        raise


@contextmanager
def until_infeasible(tell: Tell) -> Iterator[Tell]:
    """A search that is given this `tell` ends once it says that there is no solution, without seeking a remedy."""

    class Refuted(Exception):
        pass

    def told(event: Event) -> None:
        tell(event)
        if event == Status("infeasible"):
            raise Refuted

    with suppress(Refuted):
        yield told
