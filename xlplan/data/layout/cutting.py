"""Cutting the table out of a sheet, with its merged cells and its periods across the top."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from operator import itemgetter

from ..cells import Assembly, Grid, Position, is_blank
from ..findings import Finding, Spot, finding
from ..schema.columns import Column, Sheet
from ..tables import Table
from ..text.names import header_key, name_key, tidy
from ..text.periods import Calendar
from ..text.units import read_unit
from .blocks import later_blocks
from .headers import Headers, find_header
from .other_rows import REMARK, TOTAL, UNITS, Body
from .subtotals import labelled_subtotals

_STOCK_MEASURES = ("minimum", "maximum", "holding_cost", "shortage_cost")
ONCE = ("initial", "final_minimum", "final_maximum")


class Layout:
    """Cuts a grid into a table whose values are still raw cells."""

    def __init__(self, grid: Grid, spec: Sheet, calendar: Calendar) -> None:
        self.table = table = Table(spec, grid)
        self.findings: list[Finding] = []
        self.usable = True
        self.later: dict[Spot, str] = {}  # the columns that only a later format reads
        self.body: Body | None = None
        self.proven_names: set[str] = set()
        if all(is_blank(value) for row in grid.rows for value in row):
            return
        header = 0 if isinstance(grid.name, Assembly) else find_header(_filled(grid, _anchors(grid, None)), spec)
        if header is None:
            self._no_header()
            return
        table.header = header
        table.grid, table.anchors = unmerged(grid, header)
        self._headers = headers = Headers(table, calendar)
        self.findings += headers.findings
        self.later, table.measure = headers.later, headers.measure
        self.usable = not any(found.code == "missing-column" for found in headers.findings)
        if not self.usable:
            return
        self._cut([*table.places.values(), *headers.periods])
        self.findings += self._unnamed_columns()
        if len(table):
            self.body = Body(table, self._cells)
            self.proven_names = self.body.proven_names()

    def _no_header(self) -> None:
        spec, grid = self.table.spec, self.table.grid
        first = next((r, c) for r, row in enumerate(grid.rows) for c, v in enumerate(row) if not is_blank(v))
        names = ", ".join(column.title for column in spec.columns if column.required)
        message = f"No row names the columns of {spec.name}."
        suggestion = f"Add a header row with at least {names}. If the sheet is your own, rename it."
        self.findings.append(finding("missing-header", Spot(grid.name, *first), message, suggestion))
        self.usable = False

    def _cut(self, places: list[int]) -> None:
        table = self.table
        body = table.grid.rows[table.header + 1 :]
        width = max(places) + 1
        if min(map(len, body), default=width) < width:
            body = [row + [None] * (width - len(row)) for row in body]
        self._cells = {place: list(map(itemgetter(place), body)) for place in places}
        table.lines = list(range(table.header + 1, len(table.grid.rows)))
        first, *others = self._cells.values()
        blanks = set(filter(is_blank, dict.fromkeys(first)))
        if blanks:
            self._keep([v not in blanks or not all(is_blank(c[at]) for c in others) for at, v in enumerate(first)])

    def _keep(self, wanted: list[bool]) -> None:
        if not all(wanted):
            self.table.keep(wanted)
            self._cells = {place: list(compress(cells, wanted)) for place, cells in self._cells.items()}

    def finish(self, others: Sequence[Layout] = ()) -> Table:
        """Drop the rows that are not data. The other sheets have a say in what is a real name."""
        table = self.table
        if self.body is None:
            return table
        bodies = [layout.body for layout in others if layout.body]
        real_names = {name for layout in others for name in layout.proven_names}
        skipped = self.body.other_rows(
            real_names, lambda key: any(b.mentions(key) for b in bodies if b is not self.body)
        )
        skipped |= dict.fromkeys(labelled_subtotals(self.body, partial(_is_listed, others)), "a total")
        apart: set[int] = set()
        for rows, found in later_blocks(self.body):
            apart.update(rows)
            self.findings.append(found)
            table.incomplete = True
        skipped = {index: what for index, what in skipped.items() if index not in apart}
        for index, what in sorted(skipped.items()):
            spot = Spot(table.name, table.lines[index], min(self._cells))
            message = f"Row {spot.row + 1} is {what}, so it is not read as data."
            self.findings.append(finding("skipped-row", spot, message, "If it is data, fill in its other names."))
        if skipped.get(0) == UNITS:
            self._take_units()
        if skipped or apart:
            self._keep([index not in skipped and index not in apart for index in range(len(table))])
        table.values = {name: list(self._cells[place]) for name, place in table.places.items()}
        if self._headers.periods:
            self._stack_periods()
        return table

    def _take_units(self) -> None:
        """A units row adds to what the headers say."""
        for place, taken in self.table.taken.items():
            unit = tidy(self._cells[place][0]).strip("()[]-") if place in self._cells else ""
            if unit and (not taken.unit or read_unit(unit) != read_unit(taken.unit)):
                taken.unit = f"{taken.unit} {unit}".strip()

    def _stack_periods(self) -> None:
        """One table row for each filled cell under a period."""
        table, periods = self.table, self._headers.periods
        rows: list[tuple[int, tuple[str, int] | None]] = []
        for index, line in enumerate(table.lines):
            measure = self._measure(line)
            if table.spec.name == "Stock":
                rows.append((index, None))  # carries what the row says of every period
            if measure:
                rows += [(index, (measure, p)) for p in periods if not is_blank(self._cells[p][index])]
        table.lines = [table.lines[index] for index, _ in rows]
        table.spread = [spread for _, spread in rows]
        values = {
            name: [None if spread and name in ONCE else cells[index] for index, spread in rows]
            for name, cells in table.values.items()
        }
        values["period"] = [table.grid.at(table.header, spread[1]) if spread else None for spread in table.spread]
        for at, (index, spread) in enumerate(rows):
            if spread:
                if spread[0] not in values:
                    values[spread[0]] = [None] * len(rows)
                values[spread[0]][at] = self._cells[spread[1]][index]
        table.values = values

    def _measure(self, line: int) -> str | None:
        table, place = self.table, self._headers.measure
        if place is None:
            return table.spec.across
        text = tidy(table.grid.at(line, place))
        column = table.spec.by_header.get(header_key(text))
        if column and column.name in _STOCK_MEASURES:
            return column.name
        if text or not all(is_blank(table.grid.at(line, period)) for period in self._headers.periods):
            message = f'The measure "{text}" does not say what the values under the periods are.'
            suggestion = "Use minimum, maximum, holding cost or shortage cost."
            self.findings.append(finding("unknown-choice", Spot(table.name, line, place), message, suggestion))
        return None

    def _unnamed_columns(self) -> Iterator[Finding]:
        table, grid = self.table, self.table.grid
        header = grid.rows[table.header]
        last = max(place for place, value in enumerate(header) if not is_blank(value))
        for place in range(min(self._cells), table.width if grid.separator else min(table.width, last + 2)):
            if not is_blank(grid.at(table.header, place)):
                continue
            spots = [Spot(grid.name, line, place) for line in table.lines if not is_blank(grid.at(line, place))]
            if spots and grid.separator and place >= len(header):
                message = f"Row {spots[0].row + 1} has more values than the header, so they may have shifted."
                suggestion = f'Put quotes round any value that holds "{grid.separator}", or add the header.'
                yield finding("unnamed-column", spots, message, suggestion, severity="error")
                return
            if spots:
                message = "This column has values but no header, so it is not read."
                yield finding("unnamed-column", spots, message, "Give it a header.")


def _is_listed(layouts: Sequence[Layout], column: Column, key: str) -> bool:
    """Whether a sheet that lists this column's names, or their groups, has the text."""
    if column.refers == ("Periods",):  # that sheet is finished first, and so is rid of its own total
        return any(key in map(name_key, one.table["period"]) for one in layouts if one.table.spec.name == "Periods")
    return any(
        one.body.mentions(key) for one in layouts if one.body and one.table.spec.name in (*column.refers, "Groups")
    )


def unmerged(grid: Grid, header: int) -> tuple[Grid, dict[Position, Position]]:
    """The grid with its merged cells filled, and for each of those the cell that has the value."""
    anchors = _anchors(grid, header)
    return _filled(grid, anchors), anchors


def _anchors(grid: Grid, header: int | None) -> dict[Position, Position]:
    """Merged cells all hold the first one's value; titles and headers spread downwards only."""
    anchors = {}
    width = max(map(len, grid.rows), default=0) if grid.merged else 0
    for (top, left), (bottom, right) in grid.merged:
        last = min(right, width) if header is not None and top > header else left
        if not is_blank(grid.at(top, left)) and not (last > left and _is_banner(grid, top, left)):
            rows = range(top, min(bottom + 1, len(grid.rows)))
            anchors.update({(row, column): (top, left) for row in rows for column in range(left, last + 1)})
    return anchors


def _is_banner(grid: Grid, row: int, column: int) -> bool:
    """A label merged across a totals or remark row is still one label."""
    text = name_key(grid.at(row, column))
    return bool(TOTAL.fullmatch(text) or REMARK.match(text))


def _filled(grid: Grid, anchors: dict[Position, Position]) -> Grid:
    if not anchors:
        return grid
    rows = list(grid.rows)
    for line in {row for row, _ in anchors}:
        rows[line] = list(rows[line])
    for (row, column), anchor in anchors.items():
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = grid.at(*anchor)
    return replace(grid, rows=rows)
