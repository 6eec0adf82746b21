"""Taking turns with a call that cannot return early, such as the solver's branch and cut."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from .clock import Clock
from .incumbent import CREDITED, Gain
from .portfolio import Context, Operator

_CLOSING_SECONDS = 0.25  # are enough for the solver to hand in its plan, once it is told to stop
_THREAD = "pausable"


def strays() -> bool:
    """Whether any call that was told to stop is still running."""
    return any(thread.name.startswith(_THREAD) for thread in threading.enumerate())


class Pausable(Operator[Any]):
    """The call runs on a thread of its own. It often asks whether to stop, and waits there between its turns."""

    def __init__(self, call: Callable[[Callable[[], bool]], None]) -> None:
        self._call, self._pool, self._closed = call, ThreadPoolExecutor(1, _THREAD), False
        self._turn, self._gain, self._changed, self._paused = Clock(), Gain(), threading.Condition(), False
        self._future: Future[None] | None = None

    @property
    def ended(self) -> bool:
        return self._closed or (self._future is not None and self._future.done())

    @property
    def overstays(self) -> bool:  # type: ignore[override]
        return self._future is not None and not (self._paused or self.ended)

    def ready(self) -> bool:
        return not (self.ended or self.overstays)

    def step(self, context: Context) -> None:
        self.run(context.turn, context.clock.share(1, 2 * context.turn.left))

    def run(self, turn: Clock, clock: Clock | None = None) -> None:
        """Until it asks after the turn is up, or ends. Once the `clock` is up, it is left to go on by itself."""
        with self._changed:
            self._turn, self._gain, self._paused = turn, CREDITED.get(self._gain), False
            if self._future is None:
                self._future = self._pool.submit(self._call, self._should_stop)
                self._future.add_done_callback(self._notify)
            self._changed.notify_all()
            while not (self._paused or self.ended or clock and clock.is_up()):
                self._changed.wait(0.05)
        if self._future.done():
            self._future.result()

    def close(self, seconds: float | None = _CLOSING_SECONDS) -> None:
        """Tells it to stop, and waits so long for that. The solver never asks while it solves a relaxation."""
        seconds, self._closed = 0 if self._closed else seconds, True
        self._notify()
        ended = not self._future or bool(wait([self._future], seconds).done)
        self._pool.shutdown(ended)
        if self._future and ended:
            self._future.result()

    def _notify(self, *_: object) -> None:
        with self._changed:
            self._changed.notify_all()

    def _should_stop(self) -> bool:
        with self._changed:
            if self._turn.is_up():
                self._paused = True
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._closed or not self._paused)
        CREDITED.set(self._gain)
        return self._closed
