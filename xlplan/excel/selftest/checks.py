"""A step of the self-test, and the record of what it expected and saw."""

from __future__ import annotations

import math
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from ...errors import XlplanError

Found = TypeVar("Found")
State = Literal["passed", "FAILED", "not run", "needs eyes"]


class Failure(Exception):
    """The step cannot go on."""

    def __init__(self, expected: str, seen: str) -> None:
        super().__init__(expected, seen)
        self.expected, self.seen = expected, seen


class Observation(NamedTuple):
    fine: bool
    expected: str
    seen: str


@dataclass
class Step:
    name: str
    title: str
    state: State = "not run"
    note: str = ""
    seconds: float = 0
    observations: list[Observation] = field(default_factory=list)

    def expect(self, expected: str, seen: object, fine: bool) -> None:
        self.observations.append(Observation(fine, expected, repr(seen)))

    def equal(self, what: str, seen: object, wanted: object) -> None:
        if isinstance(seen, float) and isinstance(wanted, int | float):
            self.expect(f"{what}: {wanted:,.2f}", seen, math.isclose(seen, wanted, abs_tol=0.006))  # to the cent
        else:
            self.expect(f"{what}: {wanted!r}", seen, seen == wanted)

    def says(self, what: str, seen: object, words: str) -> None:
        self.expect(f'{what} says "{words}"', seen, words in str(seen))

    def carry_out(self, work: Callable[[], None]) -> None:
        """Whatever goes wrong is this step's failure, and the report is still written."""
        started = time.monotonic()
        try:
            work()
        except Failure as failure:
            self.observations.append(Observation(False, failure.expected, failure.seen))
        except XlplanError as error:
            self.observations.append(Observation(False, "no error", str(error)))
        except Exception as error:
            self.observations.append(Observation(False, "no error", "".join(traceback.format_exception(error))))
        except KeyboardInterrupt:
            self.note = "Interrupted."
            raise
        finally:
            self.seconds += time.monotonic() - started
        self.state = "passed" if self.observations and all(seen.fine for seen in self.observations) else "FAILED"


def in_time(work: Callable[[], Found], seconds: float) -> Found:
    """Raises TimeoutError and leaves the work behind, since a call into a hung program cannot be cancelled."""
    future: Future[Found] = Future()

    def attempt() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    end = time.monotonic() + seconds
    while thread.is_alive() and time.monotonic() < end:
        thread.join(0.2)  # on Windows, one long wait would not hear Ctrl-C
    return future.result(0)
