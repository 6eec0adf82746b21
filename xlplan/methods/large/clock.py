"""The time that a search has left."""

from __future__ import annotations

import math
import time


class TimeUp(Exception):
    pass


class Clock:
    def __init__(self, deadline: float | None, within: Clock | None = None) -> None:
        self._deadline, self._within = math.inf if deadline is None else deadline, within

    @property
    def deadline(self) -> float:
        return min(self._deadline, self._within.deadline if self._within else math.inf)

    @property
    def left(self) -> float:
        return self.deadline - time.time()

    def is_up(self) -> bool:
        return self.left <= 0

    def check(self) -> None:
        if self.is_up():
            raise TimeUp

    def stop(self) -> None:
        self._deadline = -math.inf

    def share(self, fraction: float, upper: float = math.inf) -> Clock:
        """A clock for one step: this much of what is left, and at most `upper` seconds."""
        return Clock(time.time() + min(upper, fraction * self.left), self)
