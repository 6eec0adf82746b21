"""What a method is given, and what it has found so far."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Protocol

from ..network.last_plan import LastPlan
from ..network.network import Network
from ..search.events import Event, Tell

LARGE_AHEAD = "large ahead"  # sent in place of a task, and not answered


class Solvable(Protocol):
    """Whatever is sent to the solver's process. It must pickle."""

    solver: str
    deadline: float | None

    def solve(self, tell: Tell) -> None: ...


@dataclass(frozen=True, eq=False)
class Root(Event):
    """A large network's relaxation with its cuts, in arrays: see `large.warm`. Figures come with their step sizes."""

    columns: Any
    values: Any
    rows: Any
    duals: Any
    cut_kinds: Any
    cut_flows: Any
    cut_duals: Any
    best: Any  # by column: the values of a plan, or none


@dataclass(frozen=True)
class Ending(Event):
    """Where a large search ended, for the case's next one to start from: a `Root` as a file."""

    file: bytes


@dataclass
class Task:
    network: Network
    solver: str
    gap: float
    deadline: float | None  # a time.time()
    method: str = "auto"
    settings: dict[str, Any] = field(default_factory=dict)  # those given; the methods read their own
    cores: int = 1
    levels: dict[tuple[str, int], str] = field(default_factory=dict)  # of an earlier plan, by platform and period
    last: LastPlan | None = None  # to hold to
    root: Root | None = None  # of a network like this one
    start: bytes = b""  # the `Ending` of the case's last search
    floor: float | None = None  # the bound of a network that has all this one's plans, and the `levels`
