"""An argument's cells, and recognising a table that an earlier call has already read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ...data.cells import Grid, Value

Cleaner = Callable[[Any], Value]

_MOST_TABLES = 16
_MOST_CELLS = 3_000_000


@dataclass(frozen=True, eq=False)
class Block:
    """An argument's cells, and where they are if they came from a range.

    It equals only itself, so that looking up what was parsed from it costs nothing. `recalled` compares the cells.
    """

    rows: tuple[tuple[Value, ...], ...]
    sheet: str = ""
    top: int = 0
    left: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @property
    def cells(self) -> list[Value]:
        return [cell for row in self.rows for cell in row]

    def grid(self, name: str) -> Grid:
        """Each cell keeps its address."""
        margin: list[Value] = [""] * self.left
        return Grid(name, [*([] for _ in range(self.top)), *([*margin, *row] for row in self.rows)])


def cleaned(block: Block, clean: Cleaner | None) -> Block:
    if clean is None:
        return block
    rows = tuple(tuple([cell if type(cell) in (str, float) else clean(cell) for cell in row]) for row in block.rows)
    return replace(block, rows=rows)


@dataclass(eq=False)
class _Seen:
    given: Block
    ready: Block

    @cached_property
    def _truths(self) -> list[tuple[int, int, type]]:
        """Python takes TRUE for 1 and FALSE for 0. Excel does not."""
        rows, alike = enumerate(self.given.rows), {0, 1}
        return [
            (row, column, type(cell))
            for row, cells in rows
            if not alike.isdisjoint(cells)
            for column, cell in enumerate(cells)
            if cell in alike
        ]

    def matches(self, block: Block) -> bool:
        own, rows = self.given, block.rows
        same = (own.sheet, own.top, own.left, own.rows) == (block.sheet, block.top, block.left, rows)
        return same and all(type(rows[row][column]) is kind for row, column, kind in self._truths)


_recent: list[_Seen] = []  # the latest first


def recalled(block: Block, clean: Cleaner | None) -> Block:
    """The same Block as last time if no cell differs: a formula filled down gives the same table for each cell."""
    seen = next((seen for seen in _recent if seen.matches(block)), None) or _Seen(block, cleaned(block, clean))
    _recent[:] = [seen, *(other for other in _recent if other is not seen)][:_MOST_TABLES]
    while len(_recent) > 1 and sum(len(s.given.rows) * s.given.shape[1] for s in _recent) > _MOST_CELLS:
        _recent.pop()
    return seen.ready
