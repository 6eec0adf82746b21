"""xlplan for Python programs."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from .data.findings import Finding
from .data.schema import SETTINGS
from .errors import XlplanError
from .jobs import Request
from .jobs.actions import ACTIONS
from .jobs.file_book import FileBook
from .result import Result

__all__ = ["Case", "Finding", "Result", "check", "load", "plan", "run"]

_Path = str | PathLike[str]
_JOBS = ("plan", "compare", "policy", "simulate", "dispatch", "demand", "cluster")
_SOLVING = ("method", "time_limit", "gap", "solver")


class Case:
    """A workbook or CSV folder as it was when `load` read it."""

    def __init__(self, path: _Path) -> None:
        self._book = FileBook(Path(path))

    def __repr__(self) -> str:
        return f"Case({str(self._book.path)!r})"


def load(path: _Path) -> Case:
    """Read a case. Raises XlplanError if the file is unreadable; bad data comes back later, as findings."""
    return Case(path)


def check(case: Case | _Path) -> Result:
    """Find the problems in a case. The status is `ok` or `invalid`."""
    request = Request()
    return _book(case).run(ACTIONS["check"], request, None)


def plan(
    case: Case | _Path,
    *,
    method: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    solver: str | None = None,
    output: _Path | None = None,
) -> Result:
    """Check, solve and audit a case. Options override its Settings. With `output`, save it with the reports."""
    request = Request(method, time_limit, gap, solver)
    return _book(case).run(ACTIONS["plan"], request, None if output is None else Path(output))


def run(
    job: str, case: Case | _Path, *, scenario: str | None = None, output: _Path | None = None, **settings: Any
) -> Result:
    """Do what the command of that name does. Further keywords override the settings of the same names."""
    if job not in _JOBS:
        raise XlplanError(f'There is no job "{job}". Use one of: {", ".join(_JOBS)}.')
    solves = ACTIONS[job].kind == "solve"
    allowed = [
        *_SOLVING * solves,
        *(column.name for column in SETTINGS.columns if column.option and job in column.jobs),
    ]
    if wrong := [name for name in settings if name not in allowed] + ["scenario"] * bool(scenario and not solves):
        raise XlplanError(f'The job {job} takes no "{wrong[0]}". It takes: {", ".join(allowed)}.')
    request = Request(scenario=scenario, options=settings)
    return _book(case).run(ACTIONS[job], request, None if output is None else Path(output))


def _book(case: Case | _Path) -> FileBook:
    return (case if isinstance(case, Case) else Case(case))._book
