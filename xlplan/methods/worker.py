"""The solver's own process. It takes tasks from its parent, and sends back news."""

from __future__ import annotations

from ..errors import XlplanError
from ..processes.child import Parent


def serve() -> None:
    parent = Parent()
    # These are slow to import, so it is done while the parent still reads the case.
    from ..solver import Warm
    from . import choice  # noqa: F401
    from .replenishment import routing  # noqa: F401

    Warm()

    while True:
        try:
            parent.next_task().solve(parent.tell)
        except XlplanError as error:
            parent.tell(failure=str(error))
        except MemoryError:
            parent.tell(failure="The solver ran out of memory. Plan fewer periods, products or customers.")
        parent.tell(finished=True)
