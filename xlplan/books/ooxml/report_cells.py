"""Converts the cells of a report sheet for another workbook.

The cells come from the renderer, whose regular output can be converted as bytes, many times faster than as
a tree. Text is written inline, so the analyst's shared strings never change and re-runs leave none behind.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

from ...data.source import LongRows
from .package import Package
from .styles import StyleMap

_STYLE = re.compile(rb' s="(\d+)"(?=[^<>]*>)')  # the look-ahead tells a tag from text
_STRING = re.compile(rb' t="s"><v>(\d+)</v>')
_METADATA = re.compile(rb' [cv]m="\d+"(?=[^<>]*>)')
_DAYS_1900_TO_1904 = 1462


class CellConverter:
    def __init__(self, reports: Package, styles: StyleMap, date1904: bool) -> None:
        part = reports.related_one(reports.workbook, "sharedStrings")
        self._strings = re.findall(rb"<si>(.*?)</si>", reports.read(part), re.DOTALL) if part else []
        self._styles, self._style = styles, cache(styles.cell)
        self._date_shift = (reports.date1904 - date1904) * _DAYS_1900_TO_1904
        self._has_metadata = bool(reports.related_one(reports.workbook, "sheetMetadata"))

    def convert(self, rows: bytes) -> bytes:
        if self._date_shift:
            rows = self._shift_dates(rows)
        if self._has_metadata:  # its indexes would mean something else in the analyst's book
            rows = _METADATA.sub(b"", rows)
        pieces = _STRING.split(self._restyle(rows))
        pieces[1::2] = [b' t="inlineStr"><is>%b</is>' % self._strings[int(index)] for index in pieces[1::2]]
        return b"".join(pieces)

    def written(self, rows: LongRows) -> Iterator[bytes]:
        return map(self.convert, rows(int)) if self._date_shift else rows(self._style)

    def _restyle(self, rows: bytes) -> bytes:
        """A long table has few formats, so one plain replacement for each beats a pattern's match for each cell."""
        if b"</f>" in rows:  # a formula's text may look like an attribute
            return _STYLE.sub(lambda match: b' s="%d"' % self._style(int(match[1])), rows)
        start = 0
        while match := _STYLE.search(rows, start):
            rows, start = rows.replace(match[0], b' \0="%d"' % self._style(int(match[1]))), match.start()
        return rows.replace(b"\0", b"s")

    def _shift_dates(self, rows: bytes) -> bytes:
        def shift(match: re.Match[bytes]) -> bytes:
            return b"%b%.16g" % (match[1], float(match[2]) + self._date_shift)

        styles = b"|".join(b"%d" % index for index in self._styles.dates())
        return re.sub(rb'( s="(?:%b)"><v>)([^<]+)' % styles, shift, rows) if styles else rows
