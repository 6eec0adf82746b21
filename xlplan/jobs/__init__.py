"""The jobs. Each takes a workbook's cells and returns a result, its reports as data, and the edits to make."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..data.cells import Grid
from ..data.source import Changes, Source
from ..progress import Monitor
from ..result import Result

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..data.tables import Case
    from ..reports.sheet import Report, Table


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Request:
    """What the user asked for. An option left at None comes from the Settings sheet."""

    method: str | None = None
    time_limit: float | None = None
    gap: float | None = None
    solver: str | None = None
    mark: bool = False  # colour the cells and list the findings when there is no plan to write
    writes: bool = True  # False: only the result is wanted
    earlier_runs: list[Grid] = field(default_factory=list)  # Runs sheets of a result that this one replaces
    earlier_result: Source | None = None  # the sheets that hold its plan, for a case with frozen periods
    monitor: Monitor = field(default_factory=Monitor)
    started: float = field(default_factory=time.time)  # the time limit counts from here
    scenario: str | None = None
    options: dict[str, Any] = field(default_factory=dict)  # further settings, by name
    question: dict[str, Any] = field(default_factory=dict)  # what is asked about the plan: see `Action.flags`
    accepted: frozenset[str] | None = None  # the tickets of all the fixes to apply, in place of the Findings sheet
    cores: int = field(default_factory=usable_cores)  # that this job may keep busy
    # Other machines, for a job of many solves; None keeps the work here. A request among the arguments of a call
    # arrives with its clock restarted and a monitor that reports back to its own.
    executor: Executor | None = None
    extend: Callable[[Any], object] | None = None  # a Python caller's, to add rules to the model
    saving: Callable[[Case], None] | None = None  # what the front end can do towards saving while the solver searches

    def elapsed(self) -> float:
        return round(time.time() - self.started, 2)


@dataclass
class Outcome:
    result: Result
    changes: Changes | None = None  # None: nothing to write
    case: Case | None = None
    record: bytes = field(default=b"", repr=False)  # the run, for its history
    reports: Sequence[Report] = ()  # for the front end to draw and add to the changes; the first is the one to show
    new_book: Sequence[Report] = ()  # the sheets of a workbook of its own, to be saved or opened beside the case
    approves: int | None = None  # the run that is the budget from now on
    handed: Mapping[str, Sequence[Table]] | None = None  # workbooks for others, by whom each is for
    start: bytes = field(default=b"", repr=False)  # for the case's next search
