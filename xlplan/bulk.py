"""Making millions of small objects at once."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any, TypeVar

Record = TypeVar("Record", bound=tuple[Any, ...])


@contextmanager
def in_bulk() -> Iterator[None]:
    """Pause the cycle collector, which would walk every cell read so far again and again and free nothing."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def records(kind: type[Record], rows: Iterable[Iterable[Any]]) -> Iterator[Record]:
    """Named tuples, in a third of the time that their constructor takes. Each row must give every field."""
    return map(tuple.__new__, repeat(kind), rows)
