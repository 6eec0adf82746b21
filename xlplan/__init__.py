"""Distribution planning inside Excel. The names in `__all__` are the whole public API."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .errors import XlplanError
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api import Case, Finding, Result, check, load, plan, run

__all__ = ["Case", "Finding", "Result", "XlplanError", "check", "load", "plan", "run"]


def __getattr__(name: str) -> Any:
    # Imported on use: the solver's process and `xlplan --help` need none of it.
    if name not in __all__:
        raise AttributeError(f"module 'xlplan' has no attribute {name!r}")
    from . import api

    return getattr(api, name)
