"""The solver's own process. It takes tasks from its parent, and sends back news."""

from __future__ import annotations

from ..errors import XlplanError
from ..solver.child import Parent


def serve() -> None:
    parent = Parent()
    from . import exact  # noqa: F401 - slow to import, so it is done while the parent still reads the case

    while True:
        try:
            parent.next_task().solve(parent.tell)
        except XlplanError as error:
            parent.tell(failure=str(error))
        except MemoryError:
            parent.tell(failure="The solver ran out of memory. Plan fewer periods, products or customers.")
        parent.tell(finished=True)
