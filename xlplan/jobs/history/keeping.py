"""Running a job with its history: the job is given the runs that it may need, and its own is kept."""

from __future__ import annotations

import contextlib
import datetime as dt
import io
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...books.history_folder import HistoryFolder
from ...books.retry import patiently
from ...books.save import write_atomically
from ...data.source import Budget, Source
from ...data.text.names import name_key
from ...errors import RunFailed, XlplanError
from ...reports.compare.accounts import shared_periods
from .. import Outcome
from .stored_run import Damaged, StoredRun, same_kind


@dataclass
class Keeper:
    folder: HistoryFolder | None  # None: the case has no file
    refuge: HistoryFolder | None = None  # if the folder cannot be written
    replaced: HistoryFolder | None = None  # of the result that this run replaces, if the case has no runs itself
    _spared: list[int] = field(default_factory=list)
    _log: Path | None = None

    def with_earlier(self, source: Source, job: str, scenario: str | None = None) -> Source:
        earlier = list(_needed(self.folder, job, scenario))
        self._spared = [number for number, _ in earlier]
        if job == "plan" and earlier and self.folder and self.folder.start:
            source = replace(source, start=_read(self.folder.start))
        if self.folder is None or not (budgets := self.folder.budgets()):
            return replace(source, earlier=earlier or list(_needed(self.replaced, job, scenario)))
        since = list(_since_the_budget(self.folder, number := max(budgets)))
        self._spared += since
        if job == "variance":
            earlier = [(own, _read(self.folder.file(own))) for own in since]
        budget = Budget(number, budgets[number], _read(self.folder.file(number)))
        return replace(source, earlier=earlier, budget=budget)

    @contextlib.contextmanager
    def running(self, case: Path | None = None) -> Iterator[None]:
        """Around the job and its saving. A run that the solver fails is kept at once. Any other waits for `keep`."""
        try:
            yield
        except XlplanError as error:
            self._add(error.record if isinstance(error, RunFailed) else b"", case, None)
            self._drop_log()
            raise

    def keep(self, outcome: Outcome, case: Path | None = None) -> None:
        result = outcome.result
        if outcome.record and not self._add(outcome.record, case, Path(result.output) if result.output else None):
            result.notes.append("This run is not in the history, because no folder for it could be written.")
        self._drop_log()
        if outcome.start and self.folder and self.folder.start:
            with contextlib.suppress(XlplanError):
                write_atomically(self.folder.start, outcome.start)
        if outcome.approves is not None:
            self._approve(outcome.approves)

    def follow(self, other: HistoryFolder) -> list[str]:
        """Copies the history for a file that goes on from the case. Returns what the user should be told."""
        if self.folder is None or self.folder.path == other.path:
            return []
        try:
            aside = None if other.is_start_of(self.folder) else other.set_aside()
            self.folder.copy_to(other)
            if other.numbers()[-1:] == self.folder.numbers()[-1:]:
                return [f"The history of the file that was replaced is now {aside.name}."] if aside else []
        except OSError:
            pass
        return [f"The history could not be copied. Copy {self.folder.path} to {other.path}, to keep the budget."]

    def _approve(self, number: int) -> None:
        for folder in filter(None, (self.folder, self.refuge)):
            with contextlib.suppress(OSError):
                if self.folder and folder is self.refuge:
                    self.folder.copy_to(folder)
                return folder.approve(number, dt.date.today().isoformat())
        raise XlplanError("Nothing was approved, because the history's folder cannot be written.")

    def log(self, line: str) -> None:
        """Into a file that others can follow, until the run's record takes its place."""
        with contextlib.suppress(OSError):  # a run is worth more than its log
            self._log = self._log or (self.folder.new_log() if self.folder else None)
            if self._log:  # r+, since a late line from another machine must not bring a dropped log back
                with self._log.open("r+", encoding="utf-8", errors="replace") as file:
                    file.seek(0, io.SEEK_END)
                    print(line, file=file)

    def _drop_log(self) -> None:
        if self._log:
            with contextlib.suppress(OSError):
                self._log.unlink()
                self._log.parent.rmdir()  # if it was made for the log alone

    def _add(self, record: bytes, case: Path | None, result: Path | None) -> bool:
        for folder in filter(None, (self.folder, self.refuge) if record else ()):
            with contextlib.suppress(OSError):
                if self.folder and folder is self.refuge:
                    self.folder.copy_to(folder)
                folder.add(record, self._spared)
                folder.claim(case, result)
                return True
        return False


def _needed(folder: HistoryFolder | None, job: str, scenario: str | None) -> Iterator[tuple[int, bytes]]:
    """The latest sound run with a plan of the network, and the latest with a cost that this job's compares with."""
    if folder is None:
        return
    wanted: list[Callable[[StoredRun], bool]] = [
        lambda run: run.has_plan,
        lambda run: run.has_plan and not run.plans_scenario,  # frozen periods do not come from another's what-if
        lambda run: run.has_plan and name_key(run.plans_scenario) in ("", name_key(scenario)),
        lambda run: run.has_plan and name_key(run.plans_scenario) == name_key(scenario),
        lambda run: run.total_cost is not None and (job == "report" or same_kind(run.job, job)),
    ]
    for number in reversed(folder.numbers()):
        with contextlib.suppress(Damaged, OSError):
            run = StoredRun(number, folder.file(number))
            if any(test(run) for test in wanted) and _is_whole(data := patiently(folder.file(number).read_bytes)):
                yield number, data
                if not (wanted := [test for test in wanted if not test(run)]):
                    return


def _since_the_budget(folder: HistoryFolder, number: int) -> Iterator[int]:
    """The latest plan, and for each of the budget's periods that the horizon has left, the last that had it."""
    with contextlib.suppress(Damaged):
        budget = StoredRun(number, folder.file(number))
        left, own = set(budget.periods), ("", name_key(budget.plans_scenario))
        for later in (later for later in reversed(folder.numbers()) if later > number and left):
            with contextlib.suppress(Damaged):
                run = StoredRun(later, folder.file(later))
                if run.has_plan and name_key(run.plans_scenario) in own:
                    shared = shared_periods(budget.periods, run.periods)
                    if left & shared.keys() or len(left) == len(budget.periods):
                        yield later
                    # A latest plan that shares nothing ends the search: there is no variance.
                    left &= set(budget.periods[: budget.periods.index(next(iter(shared)))] if shared else ())


def _read(file: Path) -> bytes:
    with contextlib.suppress(OSError):
        return patiently(file.read_bytes)
    return b""


def _is_whole(data: bytes) -> bool:
    with contextlib.suppress(Exception):  # zipfile and zlib have many ways to say no
        return zipfile.ZipFile(io.BytesIO(data)).testzip() is None
    return False
