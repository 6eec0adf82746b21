"""Finding a table's header row, and deciding what each header means."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from .cells import Broken, Grid, Value, is_blank
from .columns import Column, Sheet
from .dates import DAY_FIRST, MONTH_FIRST, month_number, read_date
from .findings import Finding, Fix, Spot, finding, listing
from .names import header_key, is_slip, name_key, nearest, tidy
from .other_rows import TOTAL
from .periods import Calendar
from .tables import Table

MEASURE = "measure"  # with periods across the top, this column says what a row's cells are
_MOST_TITLE_ROWS, _SURELY_A_HEADER = 200, 4
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_OTHER_SCALE = re.compile(
    r"000|\b(k|m|kg|kgs|kilos?|kilograms?|g|lbs?|thousands?|millions?|cents?|miles?|mi|keur|kusd|hl|litres?|liters?)\b"
)
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}


def _key(value: Value) -> str:
    """The header without the unit, star or colon that people add to it."""
    if not isinstance(value, str):
        return ""
    return header_key(_BRACKETS.sub("", name_key(value).rstrip(" *:")).rstrip(" *"))


def _misspelt(key: str, spec: Sheet) -> Column | None:
    return next((c for c in spec.readable if is_slip(key, header_key(c.name))), None) if key else None


def find_header(grid: Grid, spec: Sheet) -> int | None:
    """The row that names the most columns, below any titles."""
    filled = (line for line, row in enumerate(grid.rows) if not all(map(is_blank, row)))
    best, best_score = None, 0.0
    for line in islice(filled, _MOST_TITLE_ROWS):
        keys = {_key(value) for value in grid.rows[line][:500]} - {""}
        score = sum(1 if key in spec.by_header else 0.6 if _misspelt(key, spec) else 0 for key in keys)
        # A header merged over two rows repeats in the lower one, which holds the rest of the names.
        if score > best_score or (score and score == best_score and best == line - 1):
            best, best_score = line, score
        elif best_score >= _SURELY_A_HEADER:
            break
    return best


def looks_like(grid: Grid, spec: Sheet) -> bool:
    """Whether the sheet holds that table, whatever it is called."""
    header = find_header(grid, spec)
    if header is None:
        return False
    keys = [_key(value) for value in grid.rows[header]]
    named = {column.name for key in keys if (column := spec.by_header.get(key) or _misspelt(key, spec))}
    return all(column.name in named or column.name == spec.across for column in spec.columns if column.required)


class Headers:
    """Fills `table.places`, and collects period columns and findings."""

    def __init__(self, table: Table, calendar: Calendar) -> None:
        self.table = table
        self.periods: dict[int, str | None] = {}  # grid column -> label, or None if it names no period
        self.measure: int | None = None
        cells = table.grid.rows[table.header]
        self._open = {place: value for place, value in enumerate(cells) if not is_blank(value)}
        self.findings = [*self._broken(), *self._exact()]
        self.later = self._later()  # the columns that only a later format reads
        self.findings += self._misspellings()
        self.findings += self._across(calendar)
        self.findings += self._missing()
        self.findings += self._own_columns()

    def _spot(self, place: int) -> Spot:
        return Spot(self.table.name, self.table.header, place)

    def _absent(self) -> dict[str, Column]:
        filled = ("period", self.table.spec.across) if self.periods else ()
        return {c.title: c for c in self.table.spec.readable if c.name not in (*self.table.places, *filled)}

    def _broken(self) -> Iterator[Finding]:
        for place, value in list(self._open.items()):
            if isinstance(value, Broken):
                del self._open[place]
                yield broken_cells(value, [self._spot(place)], "A header")

    def _exact(self) -> Iterator[Finding]:
        spec, places = self.table.spec, self.table.places
        # A plain header takes precedence over one with a remark in brackets.
        for place, value in sorted(self._open.items(), key=lambda item: "(" in name_key(item[1])):
            column = spec.by_header.get(_key(value))
            if column is None:
                continue
            unit = _BRACKETS.search(name_key(value))
            if column.name in places:
                first = self._spot(places[column.name])
                if unit and not _BRACKETS.search(name_key(self.table.grid.at(first.row, first.column))):
                    continue
                yield finding(
                    "duplicate-column",
                    self._spot(place),
                    f"{column.title} is here and also in {first}.",
                    "Rename or delete the column that xlplan should not read.",
                )
            elif unit and column.kind == "number" and _OTHER_SCALE.search(unit[1]):
                wanted = {"money": "whole currency units", "": "plain numbers"}.get(column.unit, column.unit)
                yield finding(
                    "column-unit",
                    self._spot(place),
                    f'The header says "{unit[1]}", but {column.title} is read as {wanted}.',
                    f'Convert the values to {wanted}, and call the column "{column.title}".',
                )
            places.setdefault(column.name, place)
            del self._open[place]

    def _later(self) -> dict[Spot, str]:
        spec = self.table.spec
        later = {header_key(column.name): column for column in spec.columns if column.since > spec.format}
        places = [place for place, value in self._open.items() if _key(value) in later]
        return {self._spot(place): later[_key(self._open.pop(place))].title for place in places}

    def _misspellings(self) -> Iterator[Finding]:
        for place, value in list(self._open.items()):
            key = _key(value)
            # min_quantity and max_quantity are two slips apart, so only an unrivalled match is certain.
            near = [c for c in self._absent().values() if key and is_slip(key, header_key(c.name))]
            if near and (match := nearest(tidy(value), [column.title for column in near])):
                yield self._take(place, self._absent()[match.name], certain=len(near) == 1)

    def _take(self, place: int, column: Column, certain: bool) -> Finding:
        """Read the column as what it was meant to be, so that its cells are checked in the same pass."""
        self.table.places[column.name] = place
        message = f'"{tidy(self._open.pop(place))}" is not a column of {self.table.spec.name}.'
        fix = Fix((self.table.edit(self._spot(place), column.title),), certain=certain)
        suggestion = f'Change it to "{column.title}".'
        return finding("unknown-column", self._spot(place), message, suggestion, fix, topic=column.name)

    def _across(self, calendar: Calendar) -> Iterator[Finding]:
        spec, places = self.table.spec, self.table.places
        if not spec.across or "period" in places:
            return
        matches = calendar.match(self._open.values())
        numbered = all(label.isdigit() for label in calendar.labels)
        for place, value in list(self._open.items()):
            text = tidy(value)
            near = None if matches[text] else nearest(text, calendar.labels)
            dated = read_date(value, DAY_FIRST) or read_date(value, MONTH_FIRST)
            like_a_period = dated or month_number(name_key(text)) or (numbered and text.isdigit()) or near
            if matches[text] or (like_a_period and not TOTAL.fullmatch(name_key(text))):
                self.periods[place] = matches[text][0] if len(matches[text]) == 1 else None
        if not any(self.periods.values()) and (spec.across in places or spec.name == "Stock"):
            self.periods.clear()
        for place in self.periods:
            del self._open[place]
        if not self.periods:
            return
        self.measure = next((p for p, value in self._open.items() if _key(value) == MEASURE), None)
        if self.measure is not None and spec.name == "Stock":
            del self._open[self.measure]
            return
        self.measure = None
        if spec.across in places:
            yield finding(
                "duplicate-column",
                self._spot(places[spec.across]),
                f"The sheet has a {spec[spec.across].title} column and also a column for each period.",
                "Keep one of the two. A column that adds up the periods may be called Total.",
            )
        elif spec.name == "Stock":
            yield finding(
                "assumed-measure",
                self._spot(min(self.periods)),
                "The values under the periods are read as minimum stock.",
                "Add a Measure column that says minimum, maximum, holding cost or shortage cost on each row.",
            )

    def _missing(self) -> Iterator[Finding]:
        for column in self._absent().values():
            if not column.required:
                continue
            texts = {tidy(value): place for place, value in self._open.items()}
            if match := nearest(column.title, texts):
                yield self._take(texts[match.name], column, certain=False)
            else:
                unread = f" These headers are not read: {listing(list(texts))}." if texts else ""
                yield finding(
                    "missing-column",
                    self._spot(next(iter(texts.values()))) if texts else self.table.header_spot(),
                    f"{self.table.spec.name} has no {column.title} column.{unread}",
                    f'Add a column headed "{column.title}", or give that name to the column that holds it.',
                )

    def _own_columns(self) -> Iterator[Finding]:
        own = {}
        for place, value in self._open.items():
            text = tidy(value)
            if _key(value) in _REMARKS or (self.periods and TOTAL.fullmatch(name_key(text))):
                continue
            if match := nearest(text, self._absent()):
                yield finding(
                    "unknown-column",
                    self._spot(place),
                    f'"{text}" is not a column of {self.table.spec.name}, so it is not read.',
                    f'If it holds {match.name}, change it to "{match.name}".',
                    Fix((self.table.edit(self._spot(place), match.name),)),
                    topic=text,
                    severity="warning",
                )
            elif self.periods and min(self.periods) < place < max(self.periods):
                message = f'"{text}" stands among the periods but is not one, so it is not read.'
                suggestion = "If it is a period, add it to the Periods sheet."
                yield finding("unknown-column", self._spot(place), message, suggestion, severity="warning")
            else:
                own[self._spot(place)] = f'"{text}"'
        if own:
            message = f"Not read, as your own: {listing(list(own.values()))}."
            yield finding("extra-column", list(own), message, "If xlplan should read one, give it a listed name.")


def broken_cells(value: Broken, spots: list[Spot], what: str) -> Finding:
    if value.error:
        message = f"{what} shows the error {value.error}."
        return finding("error-cell", spots, message, "Mend the formula, or type the value.", topic=what)
    message = f"{what} holds a formula that has never been calculated, so its value is unknown."
    suggestion = "Open the workbook in Excel, press F9 and save it."
    return finding("uncalculated-formula", spots, message, suggestion, topic=what)
