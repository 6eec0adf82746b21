"""Fix-and-optimise (Helber and Sahling, 2010): solve one neighbourhood again, with the rest of the incumbent fixed."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Generic, TypeVar

from .clock import TimeUp
from .incumbent import Incumbent
from .portfolio import Context, Operator

P = TypeVar("P")
N = TypeVar("N")


class FixAndOptimise(Operator[P], Generic[P, N]):
    """A subclass says what the neighbourhoods of its problem are, and solves one."""

    name = "fix-and-optimise"

    def __init__(self, incumbent: Incumbent[Any]) -> None:
        self.incumbent, self.exhausted = incumbent, False
        self._lock = threading.Lock()

    @cached_property
    def _remaining(self) -> Iterator[N]:
        return self.neighbourhoods()

    def neighbourhoods(self) -> Iterator[N]:
        """Each is asked for only when a core is free to solve it."""
        raise NotImplementedError

    def solve(self, neighbourhood: N, context: Context) -> None:
        raise NotImplementedError

    def ready(self) -> bool:
        return self.incumbent.best is not None and not self.exhausted

    def step(self, context: Context) -> None:
        while not self.exhausted:
            with self._lock:
                neighbourhood = next(self._remaining, None)
            self.exhausted = neighbourhood is None
            if neighbourhood is not None:
                with contextlib.suppress(TimeUp):
                    self.solve(neighbourhood, context)
            if context.turn.is_up():
                return
