"""On Windows, virus scanners, the indexer and OneDrive hold a file for a moment just after it is written."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

from . import paths

_Answer = TypeVar("_Answer")
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)  # seconds


def patiently(step: Callable[..., _Answer], *arguments: object) -> _Answer:
    """Tries again while Windows refuses. A file that is still held after two seconds is really open somewhere."""
    for pause in _PAUSES if paths.WINDOWS else ():
        try:
            return step(*arguments)
        except PermissionError:
            time.sleep(pause)
    return step(*arguments)
