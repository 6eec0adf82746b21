"""A version's files as a case, with the case's runs as its history."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...books.further import file_tag
from ...books.history_folder import HistoryFolder
from ...books.save import write_atomically
from ...data.cells import file_and_sheet
from ...data.parse import parse
from ...data.sheets.flattening import flattened
from ...data.source import Changes
from ...files.base_book import BaseBook
from ...files.file_book import FileBook
from ...jobs import Outcome
from ...jobs.actions import Action
from ...jobs.history.keeping import Keeper
from ..refusals import NoRoom
from ..store.cases import File


@dataclass(frozen=True)
class CaseHistory(HistoryFolder):
    """The records of the case's runs, where the store has them. `path` is where this run's own goes."""

    records: Mapping[int, Path] = field(default_factory=dict)
    budget: Mapping[int, str] = field(default_factory=dict)
    start = None  # the store keeps only what must last

    def numbers(self) -> list[int]:
        return sorted(self.records)

    def file(self, number: int) -> Path:
        return self.records[number]

    def budgets(self) -> dict[int, str]:
        return dict(self.budget)

    def add(self, data: bytes, spared: Collection[int] = ()) -> int:
        write_atomically(self.path, data)
        return 0

    def approve(self, number: int, day: str) -> None:
        """The server does, when the run ends."""

    def claim(self, case: Path | None, result: Path | None) -> None:
        """The store knows whose it is."""


@dataclass
class CaseKeeper(Keeper):
    told: Callable[[str], None] = lambda line: None
    before_saving: Callable[[], None] = lambda: None
    outcome: Outcome | None = None

    def log(self, line: str) -> None:
        self.told(line)

    def keep(self, outcome: Outcome, case: Path | None = None) -> None:
        self.outcome = outcome
        super().keep(outcome, case)

    def follow(self, other: HistoryFolder) -> list[str]:
        """The history stays with the case, whichever version follows."""
        return []


class CaseBook(FileBook):
    keeper: CaseKeeper

    def _keeper(self, action: Action, output: Path | None) -> Keeper:
        return self.keeper

    def _save_book(self, base: BaseBook, outcome: Outcome, changes: Changes, output: Path, *more: bool) -> None:
        self.keeper.before_saving()
        super()._save_book(base, outcome, changes, output, *more)
        if (saved := Path(outcome.result.output or output)).parent != output.parent:
            saved.unlink()  # on a full disk it went to the home or temporary folder, where others may look
            raise NoRoom


@dataclass(frozen=True)
class Shelf:
    """All that another process needs to open a version."""

    uploads: Path
    files: Sequence[File]
    history: CaseHistory
    fresh: Mapping[str, bytes] = field(default_factory=dict)  # by hash: uploads that are not kept yet

    def open(self, folder: Path) -> CaseBook:
        """Copies have the files' own names, since a table may be known by its file's."""
        paths = [folder / ("further" if at else "own") / file.name for at, file in enumerate(self.files)]
        for file, path in zip(self.files, paths, strict=True):
            path.parent.mkdir(exist_ok=True)
            if file.sha256 in self.fresh:
                path.write_bytes(self.fresh[file.sha256])
            else:
                shutil.copyfile(self.uploads / file.sha256, path)
        book = CaseBook(paths[0]).with_files(paths[1:])
        assert isinstance(book, CaseBook)
        book.keeper = CaseKeeper(self.history)
        leave_out(book, self.files)
        return book


def tag(file: File) -> str:
    """How the names of a further file's sheets begin."""
    return file_tag(file.name)


def leave_out(book: CaseBook, files: Sequence[File]) -> None:
    """Drops the sheets that later files have replaced."""
    gone = {(tag(file), sheet) for file in files[1:] for sheet in file.replaced_sheets}
    book.source = replace(book.source, grids=[g for g in book.source.grids if file_and_sheet(g.name) not in gone])


MERGED = "The case's files are now one workbook of values, without their formulas or formats."


def merged(book: CaseBook, folder: Path) -> CaseBook:
    """One workbook of all the files, for a job that has to change a further one."""
    from ...render.values_book import values_book

    source = flattened(book.source)
    (path := folder / "own" / f"{book.path.stem}.xlsx").write_bytes(values_book(source, parse(source)))
    whole = CaseBook(path)
    whole.keeper = book.keeper
    return whole
