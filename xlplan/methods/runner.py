"""Running a method in another process, because solvers overrun time limits and ignore Ctrl-C."""

from __future__ import annotations

import atexit
import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import CRASHED
from ..processes.child import Child
from ..search.attempt import Attempt
from ..search.events import Tell
from .task import LARGE_AHEAD, Solvable

GRACE = 0.6  # seconds past its deadline in which the solver may still hand in its answer
_idle: list[Child] = []


def _start() -> Child:
    return Child("xlplan.methods.worker", "serve")


def warm_up() -> None:
    """Start a solver process now, so that it is ready when the case has been read."""
    if not _idle:
        _idle.append(_start())


def expect_large() -> None:
    """Let the process that is warming up also import what only a large case needs."""
    for worker in _idle[-1:]:
        worker.send(LARGE_AHEAD)


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _take() -> Child:
    with contextlib.suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.close()
        return worker
    return _start()


@dataclass
class _Greeting:
    """It is finished as soon as the process has started."""

    deadline: float | None
    solver: str = "HiGHS"

    def solve(self, tell: Tell) -> None:
        pass


def run(
    task: Solvable, show: Callable[[Attempt], None], stop_asked: Callable[[], bool], spare: float = 0
) -> tuple[Attempt, bool]:
    """Returns what was found by the deadline, and whether the user stopped the run.

    The deadline is put off by the time that the process takes to start, up to `spare` seconds.
    """
    worker, free = _take(), False
    try:
        if spare > 0 and task.deadline is not None:
            began = time.time()
            greeted, stopped = _follow(worker, _Greeting(task.deadline + spare), show, stop_asked)
            if stopped or not greeted.finished:
                return Attempt(failure=greeted.failure), stopped
            task.deadline += min(spare, time.time() - began)
        attempt, stopped = _follow(worker, task, show, stop_asked)
        free = attempt.finished and not attempt.busy
        return attempt, stopped
    finally:
        if free:
            _idle.append(worker)
        else:
            worker.close()


def _follow(
    worker: Child, task: Solvable, show: Callable[[Attempt], None], stop_asked: Callable[[], bool]
) -> tuple[Attempt, bool]:
    attempt, stopped = Attempt(), False
    end = float("inf") if task.deadline is None else task.deadline + GRACE
    worker.send(task)
    while not attempt.finished and time.time() < end:
        try:
            if event := worker.hear():
                attempt.hear(event)
            show(attempt)
            asked = stop_asked()
        except EOFError:
            attempt.failure = f"{CRASHED}: {worker.last_words() or 'it may have run out of memory'}."
            break
        except KeyboardInterrupt:
            asked = True
        if asked and not stopped:
            # HiGHS has already sent its best plan. Another solver writes it out on being interrupted.
            stopped, waits = True, task.solver.casefold() != "highs" and attempt.phase == "Solving"
            end = min(end, time.time() + (5 if waits else 0.2))
            worker.interrupt()
    return attempt, stopped
