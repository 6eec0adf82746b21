"""Finding the rows that a filter picks."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from ..data.columns import Column
from ..data.names import header_key, name_key, tidy
from ..data.numbers import read_number
from ..data.tables import Table
from ..data.variant import Variant
from .faults import NOTHING, Fault, unknown
from .filters import Condition, Filter, Word
from .values import BLANK, NUMERIC, blank_is_zero, meanings

_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

Test = Callable[[Any], bool]


class _Subject(NamedTuple):
    column: Column
    values: list[Any]  # by row
    sheet: str  # that the column belongs to


def picked(variant: Variant, table: Table, where: Filter, with_blanks: bool = False) -> set[int]:
    """A blank product or period stands for each of them, so it meets a condition only `with_blanks`."""
    rows: set[int] = set()
    for group in where:
        left = set(range(len(table)))
        for condition in group:
            subject = _subject(variant, table, condition.subject)
            test = _test(variant, subject, condition)
            verdicts = {value: test(value) for value in set(subject.values)}
            if subject.column.refers in (("Products",), ("Periods",)) and not any(map(_is_blank, condition.words)):
                verdicts[None] = with_blanks
            left = {index for index in left if verdicts[subject.values[index]]}
        rows |= left
    return rows


def _is_blank(word: Word) -> bool:
    return not word.text or (not word.quoted and word.text.casefold() == BLANK)


def _subject(variant: Variant, table: Table, text: str) -> _Subject:
    """A column of the sheet, one of the analyst's own there, or one of a sheet that lists its names."""
    key, spec = header_key(text), table.spec
    if own := _own_subject(table, key):
        return own
    first, _, second = key.rpartition(".")
    links = [column for column in spec.columns if column.refers and first in ("", header_key(column.name))]
    found = {column: values for column in links if (values := _linked(variant, table, column, second))}
    if len(found) > 1 and second == "group":  # on its own, it is the customers' wherever they are named
        found = {column: values for column, values in found.items() if column.name in ("customer", "to")} or found
    if len(found) > 1:
        ways = " or ".join(f"{column.title.lower()}.{text}" for column in found)
        raise Fault("bad-filter", "where", f'"{text}" may be that of several columns.', f"Write {ways}.")
    if not found:
        message = f'{spec.name} has no column "{text}".'
        raise unknown("bad-filter", "where", message, text, (column.title for column in spec.columns))
    return next(iter(found.values()))


def _own_subject(table: Table, key: str) -> _Subject | None:
    spec, grid = table.spec, table.grid
    if column := spec.by_header.get(key):
        if column.name == spec.lists:  # so that a period may be written in any way, and ordered
            column = replace(column, refers=(spec.name,))
        return _Subject(column, table[column.name], spec.name)
    for place, header in enumerate(grid.rows[table.header] if table.places else ()):
        if key and header_key(tidy(header)) == key:
            values = [tidy(grid.at(line, place)) or None for line in table.lines]
            return _Subject(Column(tidy(header), "text", ""), values, spec.name)
    return None


def _linked(variant: Variant, table: Table, link: Column, key: str) -> _Subject | None:
    by_name: dict[str, Any] = {}
    subject = None
    for sheet in link.refers if link.name != "from" else link.refers[:1]:  # goods leave from platforms only
        other = variant.tables[sheet]
        if there := _own_subject(other, key):
            subject = there
            rows = zip(other[other.spec.lists], there.values, variant.present[sheet], strict=True)
            by_name |= {name: value for name, value, present in sorted(rows, key=operator.itemgetter(2))}
    return subject and subject._replace(values=[by_name.get(name) for name in table[link.name]])


def _test(variant: Variant, subject: _Subject, condition: Condition) -> Test:
    if condition.operator in _ORDER:
        rank, edge = _ranking(variant, subject, condition.words[0])
        return lambda value: (own := rank(value)) is not None and _ORDER[condition.operator](own, edge)
    tests = [_equality(variant, subject, word) for word in condition.words]
    return lambda value: any(test(value) for test in tests) == (condition.operator == "=")


def _meaning(variant: Variant, column: Column, word: Word) -> Any:
    if column.kind in NUMERIC:
        column = replace(column, kind="number" if column.kind == "whole" else column.kind, least=None, most=None)
    return meanings(variant.read, column, [word.text], "where")[0]


def _number(subject: _Subject) -> Callable[[Any], float | None]:
    zero = 0.0 if blank_is_zero(subject.sheet, subject.column) else None
    return lambda value: zero if value is None else value


def _ranking(variant: Variant, subject: _Subject, word: Word) -> tuple[Callable[[Any], float | None], float]:
    """How to put a value on a scale, and where the word stands on it."""
    column = subject.column
    if column.refers == ("Periods",):
        numbers = {label: number for number, label in enumerate(variant.read["Periods"]["period"])}
        return numbers.get, numbers[_meaning(variant, column, word)]
    if column.kind in NUMERIC and word.text:
        return _number(subject), _meaning(variant, column, word)
    readings = {text: read_number(text) for text in {*subject.values, word.text} if isinstance(text, str)}
    figures = {text: reading.values[0] for text, reading in readings.items() if reading}
    if word.text not in figures:
        message = f'Only numbers and periods have an order, and {column.title} "{word.text}" is neither.'
        raise Fault("bad-filter", "where", message, "Use =, != or a list such as: to in (Porto, Lisbon).")
    return figures.get, figures[word.text]


def _equality(variant: Variant, subject: _Subject, word: Word) -> Test:
    column, key = subject.column, name_key(word.text)
    if _is_blank(word):
        return lambda value: value is None or value == column.default
    if column.kind in NUMERIC:
        number, wanted = _number(subject), _meaning(variant, column, word)
        return lambda value: number(value) == wanted
    texts = {value for value in subject.values if isinstance(value, str)}
    if "*" in key and not word.quoted:
        pattern = re.sub(r"[\[?]", r"[\g<0>]", key)
        fitting = {text for text in texts if fnmatchcase(name_key(text), pattern)}
    elif column.kind != "text" or column.refers:
        fitting = {_meaning(variant, column, word)}
    else:
        fitting = {text for text in texts if name_key(text) == key}
    if not fitting:  # in a list, or after !=, a slip would otherwise go unnoticed
        raise unknown(NOTHING, "where", f'No row has {column.title} "{word.text}".', word.text, sorted(texts))
    return fitting.__contains__
