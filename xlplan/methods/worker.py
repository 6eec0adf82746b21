"""The solver's own process. It takes tasks from its parent, and sends back news."""

from __future__ import annotations

from typing import Any

from ..errors import OUT_OF_MEMORY, XlplanError
from ..processes.child import Parent
from ..search.events import Failure, Finished
from ..search.pausing import strays
from .task import LARGE_AHEAD


def serve() -> None:
    parent = Parent()
    # These are slow to import, so it is done while the parent still reads the case.
    from ..solver import PersistentSolver
    from . import choice  # noqa: F401
    from .replenishment import choice as replenishment  # noqa: F401

    PersistentSolver()

    while True:
        try:
            _next_task(parent).solve(parent.tell)
        except XlplanError as error:
            parent.tell(Failure(str(error)))
        except MemoryError:
            parent.tell(Failure(f"{OUT_OF_MEMORY}. Plan fewer periods, products or customers."))
        parent.tell(Finished(strays()))


def _next_task(parent: Parent) -> Any:
    while (task := parent.next_task()) == LARGE_AHEAD:
        from .large import solving  # noqa: F401
    return task
