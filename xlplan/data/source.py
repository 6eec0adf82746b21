"""What a job reads from a workbook, and what it asks to have written back.

Both are plain data, so a job neither knows nor cares whether a file or Excel is behind them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .cells import Edit, Grid, Position, Rename

# A sheet is xlplan's own only while it has a sheet-scoped name OWNER whose value is the sheet's own
# name as a text constant. So a report that the analyst renames or copies becomes the analyst's.
OWNER = "xlplan_sheet"

# Marks are conditional formats with this always-true formula. Removing them cannot disturb the
# analyst's formatting, and they follow their cells when rows are inserted.
MARK_FORMULA = 'ISTEXT("xlplan mark")'
MARK_COLOURS = {"error": "FFC7CE", "warning": "FFEB9C"}

# What stays in A1 of a retired report sheet that cannot be deleted because formulas may point at it.
RETIRED = "Nothing to report here in the latest run."

# The last rows of a sheet as XML, given the number that each of the reports' formats has where they are going.
# Writing a long table there at once saves packing, unpacking and renumbering it.
LongRows = Callable[[Callable[[int], int]], Iterator[bytes]]


class Budget(NamedTuple):
    """The run that was approved last."""

    number: int
    approved: str  # the day
    file: bytes  # empty if it is gone


@dataclass
class Source:
    name: str  # of the file or folder, for titles and messages
    grids: list[Grid]  # the sheets that `sheets_to_read` chose
    sheet_names: list[str]  # every sheet, in order, chart sheets too
    own: frozenset[str] = frozenset()  # the names of xlplan's own sheets
    # From its history, the latest first: the number and file of each run that a job may need.
    earlier: list[tuple[int, bytes]] = field(default_factory=list, repr=False)
    glimpses: list[Grid] = field(default_factory=list)  # the first rows of the sheets that were not chosen
    budget: Budget | None = field(default=None, repr=False)  # from its history
    start: bytes = field(default=b"", repr=False)  # likewise: where its last large search ended

    @classmethod
    def of(cls, name: str, grids: list[Grid], own: frozenset[str] = frozenset()) -> Source:
        """A workbook that has these sheets and no others."""
        return cls(name, grids, [grid.name for grid in grids], own)

    def reports(self, start: str) -> list[Grid]:
        """xlplan's own sheets whose names start so."""
        return [grid for grid in self.grids if grid.name in self.own and grid.name.startswith(start)]

    @property
    def case_name(self) -> str:
        """A workbook's is without its ending."""
        return self.name if self.grids[0].separator else self.name.rsplit(".", 1)[0]


@dataclass
class Changes:
    """Applied in the order of the fields."""

    edits: list[Edit] = field(default_factory=list)  # they name sheets as they were before the renames
    renames: list[Rename] = field(default_factory=list)
    # Sheet, then severity, then cells. They replace all earlier marks; None leaves those alone.
    marks: dict[str, dict[str, list[Position]]] | None = None
    # A job's reports as an .xlsx, once a front end has drawn them. Each sheet replaces the own sheet of that name
    # or is added, and refers to no other sheet except by hyperlink. The first is the one to show.
    reports: bytes | None = None
    retire: list[str] = field(default_factory=list)  # own sheets that are now out of date
    # Those of the reports' sheets that are input for later jobs. They become the analyst's, and replace any sheet
    # of that name, so the job must first rename one that holds the analyst's work.
    inputs: frozenset[str] = frozenset()
    drafts: list[Grid] = field(default_factory=list)  # new input sheets as cells, for a CSV folder
    long_rows: dict[str, LongRows] = field(default_factory=dict)  # by part of `reports`: those that it still lacks

    @property
    def alter_inputs(self) -> bool:
        return bool(self.edits or self.renames or self.inputs)
