"""The only package that knows solver back ends and PuLP versions, and the process that a solver runs in."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .terms import HIGHS, Answer, Terms, Values, Watch

if TYPE_CHECKING:
    from .problem import Problem, find_solver
    from .warm import Relaxation, Warm

__all__ = ["HIGHS", "Answer", "Problem", "Relaxation", "Terms", "Values", "Warm", "Watch", "find_solver"]
_SLOW = {"Problem": ".problem", "find_solver": ".problem", "Relaxation": ".warm", "Warm": ".warm"}


def __getattr__(name: str) -> Any:
    # Imported on use: starting the solver's process must not wait for the solvers to load.
    if name not in _SLOW:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_SLOW[name], __name__), name)
