"""Where a case's runs are kept: a folder with one file for each, which is written once and never changed.

So a kill or a damaged file costs one run at most, and two runs at once need no lock. Nothing in a workbook says where
the folder is, so one that comes by mail can neither bring old figures along nor direct a run to another place.
"""

from __future__ import annotations

import contextlib
import filecmp
import hashlib
import os
import re
import secrets
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from .paths import PRIVATE_MODE, reachable, resolved
from .retry import patiently
from .save import write_under_first_free

ENDING = ".history"
MOST_RUNS, MOST_BYTES = 100, 100_000_000
_MOST_LINKS, _MOST_LOGS = 1000, 10
_DRAFT_SECONDS = 3600  # an older draft is what a killed run left
_UNSAVED_SECONDS = 30 * 24 * 3600
_RUN = re.compile(r"run-(\d{4,9})\.zip", re.ASCII)
_BUDGET = re.compile(r"run-(\d{4,9})\.approved-(\d{4}-\d\d-\d\d)", re.ASCII)  # an empty file
_LOG = re.compile(r"unfinished-[-\w]+\.log", re.ASCII)
_START = "start.npz"  # the one file that is replaced. Without it a search only takes longer.
_RESULT = ".result"  # ends the name of an empty file that claims the workbook of that name beside the folder


@dataclass(frozen=True)
class HistoryFolder:
    path: Path

    def exists(self) -> bool:
        return os.path.isdir(self.path)  # noqa: PTH112 - never raises

    def numbers(self) -> list[int]:
        return sorted({int(found[1]) for file in _listed(self.path) if (found := _RUN.fullmatch(file.name))})

    def file(self, number: int) -> Path:
        return self.path / f"run-{number:04}.zip"

    def budgets(self) -> dict[int, str]:
        """The day on which each run was approved. Only the last plan can be, so the last of these is the budget."""
        found = filter(None, (_BUDGET.fullmatch(file.name) for file in _listed(self.path)))
        return dict(sorted((int(own[1]), own[2]) for own in found))

    def approve(self, number: int, day: str) -> None:
        if number not in self.budgets():
            self.file(number).with_suffix(f".approved-{day}").touch()

    def add(self, data: bytes, spared: Collection[int] = ()) -> int:
        """Returns the run's number. The oldest runs make room, but for budgets and those `spared`."""
        _make(self.path)
        first = max(self.numbers(), default=0) + 1
        saved = write_under_first_free(map(self.file, range(first, first + 1000)), data)
        number = int(saved.stem.removeprefix("run-"))
        self._trim({number, *spared, *self.budgets()})
        return number

    @property
    def start(self) -> Path | None:
        """The file for where the last large search ended, if this history keeps one."""
        return self.path / _START

    def new_log(self) -> Path:
        """An empty file for a run that is under way. It stays only if the run is killed."""
        _make(self.path)
        for old in self.logs()[:-_MOST_LOGS]:
            old.unlink(missing_ok=True)
        (log := self.path / f"unfinished-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}.log").touch()
        return log

    def logs(self) -> list[Path]:
        return sorted(file for file in _listed(self.path) if _LOG.fullmatch(file.name))

    def _trim(self, spared: Collection[int]) -> None:
        size = 0
        for age, number in enumerate(reversed(self.numbers())):
            with contextlib.suppress(OSError):  # another run may be trimming too
                size += self.file(number).stat().st_size
                if (age >= MOST_RUNS or size > MOST_BYTES) and number not in spared:
                    self.file(number).unlink()
        for draft in filter(_is_draft, _listed(self.path)):
            with contextlib.suppress(OSError):
                if time.time() - draft.stat().st_mtime > _DRAFT_SECONDS:
                    draft.unlink()

    def claim(self, case: Path | None, result: Path | None) -> None:
        """Record that the case and its result belong to this history, so that either one finds it again."""
        with contextlib.suppress(OSError, RuntimeError):
            if result and self._is_beside(result):
                (self.path / (result.name + _RESULT)).write_bytes(b"")
            elif result:
                _link("result", result, self.path)
            if case and not self._is_beside(case):
                _link("case", case, self.path)

    def _is_beside(self, path: Path) -> bool:
        return resolved(path.parent) == resolved(self.path.parent)

    def forget(self) -> None:
        """Files that are not xlplan's stay, and the folder with them."""
        for file in _listed(self.path):
            named = any(own.fullmatch(file.name) for own in (_RUN, _BUDGET, _LOG))
            if named or file == self.start or file.suffix == _RESULT or _is_draft(file):
                patiently(file.unlink)
        with contextlib.suppress(OSError):
            self.path.rmdir()

    def copy_to(self, other: HistoryFolder) -> None:
        """The runs that it lacks, under the same numbers."""
        for number in set(self.numbers()) - set(other.numbers()):
            with contextlib.suppress(OSError):
                _make(other.path)
                write_under_first_free([other.file(number)], self.file(number).read_bytes())
        for number, day in self.budgets().items():
            with contextlib.suppress(OSError):
                other.approve(number, day)

    def is_start_of(self, other: HistoryFolder) -> bool:
        """Whether the other has all its runs, but for those that it has trimmed."""
        kept = other.numbers()
        own = [number for number in self.numbers() if number in kept or number > max(kept, default=0)]
        if self.numbers() and not own:
            return False
        return all(number in kept and filecmp.cmp(self.file(number), other.file(number), False) for number in own)

    def set_aside(self) -> Path:
        names = (self.path.with_suffix(f".earlier{number or ''}-history") for number in range(10_000))
        return self.path.rename(next(name for name in names if not name.exists()))

    def move_to(self, other: HistoryFolder) -> None:
        if self.exists() and not other.exists():
            self.copy_to(other)
            if (other.numbers(), other.budgets()) == (self.numbers(), self.budgets()):
                with contextlib.suppress(OSError):
                    self.forget()


def beside(path: Path) -> HistoryFolder:
    return HistoryFolder(reachable(path.with_name(path.name + ENDING)))


def private(key: str | Path) -> HistoryFolder:
    """In the user's own folder, for a case whose folder cannot be written, or that has none."""
    return HistoryFolder(reachable(_private_root() / (_digest(key) + ENDING)))


def unsaved(ticket: str) -> HistoryFolder:
    """For an open workbook that has no file yet. Those of workbooks that were never saved go after a while."""
    root = _private_root() / "unsaved"
    for folder in _listed(root):
        if time.time() - _changed_at(folder) / 1e9 > _UNSAVED_SECONDS:
            with contextlib.suppress(OSError):
                HistoryFolder(folder).forget()
    return HistoryFolder(reachable(root / (_digest(ticket) + ENDING)))


def of_file(path: Path) -> HistoryFolder | None:
    """The history of a case, or of the case that a result came from."""
    if own := [folder for folder in (beside(path), private(path)) if folder.exists()]:
        return max(own, key=lambda folder: folder.numbers()[-1:])  # the private one goes on from a read-only one
    claims = [folder / (path.name + _RESULT) for folder in _listed(path.parent) if folder.suffix == ENDING]
    if claim := max(filter(os.path.isfile, claims), key=_changed_at, default=None):
        return HistoryFolder(claim.parent)
    return _linked("result", path)


def for_run(case: Path, output: Path | None) -> HistoryFolder:
    """A new history starts in the result's folder: whoever saves elsewhere may want the case's folder left alone."""
    if found := of_file(case):
        return found
    if output is None or resolved(output.parent) == resolved(case.parent):
        return beside(case)
    # Cases of one name from several folders may share a folder of results.
    route = str(resolved(case))
    with contextlib.suppress(ValueError):  # on another drive
        route = Path(os.path.relpath(route, resolved(output.parent))).as_posix()
    return beside(output.with_name(f"{case.name}-{_digest(route)[:6]}"))


def last_used(path: Path) -> HistoryFolder | None:
    """For reading: also where the case's runs went when its results were saved in another folder."""
    return of_file(path) or _linked("case", path)


def _private_root() -> Path:
    return Path(os.environ.get("XLPLAN_HISTORY") or os.path.expanduser("~/.xlplan/history"))  # noqa: PTH111 - never raises


def _make(folder: Path) -> None:
    if (root := _private_root()) in folder.parents:
        root.mkdir(mode=PRIVATE_MODE, parents=True, exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)


def _digest(key: str | Path) -> str:
    text = os.path.normcase(resolved(key)) if isinstance(key, Path) else key
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:20]


def _link_file(kind: str, path: Path) -> Path:
    return _private_root() / "links" / f"{_digest(path)}.{kind}"


def _link(kind: str, path: Path, folder: Path) -> None:
    file = _link_file(kind, path)
    _make(file.parent)
    file.write_bytes(os.fsencode(resolved(folder)))
    if len(links := _listed(file.parent)) > _MOST_LINKS:
        for old in sorted(links, key=_changed_at)[: _MOST_LINKS // 10]:
            old.unlink()


def _linked(kind: str, path: Path) -> HistoryFolder | None:
    with contextlib.suppress(OSError, ValueError):
        folder = Path(os.fsdecode(_link_file(kind, path).read_bytes()))
        return HistoryFolder(folder) if folder.suffix == ENDING and folder.is_dir() else None
    return None


def _is_draft(file: Path) -> bool:
    return file.name.startswith("~$xlplan-")


def _changed_at(file: Path) -> int:
    with contextlib.suppress(OSError):
        return file.stat().st_mtime_ns
    return 0


def _listed(folder: Path) -> list[Path]:
    with contextlib.suppress(OSError):
        return list(folder.iterdir())
    return []
