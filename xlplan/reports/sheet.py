"""A report sheet described as data, with no knowledge of how it is drawn."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Literal, NamedTuple

from ..bulk import records

Style = Literal[
    "text", "label", "prose", "money", "quantity", "rate", "percent", "utilisation", "gap", "time", "number", "degrees"
]
Look = Literal["", "subtotal", "total", "muted"]


class Link(NamedTuple):
    text: str
    sheet: str
    cell: str = "A1"


Cell = None | str | float | dt.datetime | Link


class Field(NamedTuple):
    title: str
    style: Style = "text"
    choices: tuple[str, ...] = ()  # the analyst picks one of these
    hidden: bool = False


class Line(NamedTuple):
    cells: Sequence[Cell]
    look: Look = ""
    style: Style | None = None  # for this line's numbers, in place of their columns' styles
    starts_block: bool = False


def plain_lines(rows: Iterable[Sequence[Cell]]) -> list[Line]:
    """For a long table."""
    return list(records(Line, zip(rows, *map(repeat, Line._field_defaults.values()), strict=False)))


@dataclass
class Table:
    name: str
    title: str
    note: str
    fields: list[Field]
    lines: list[Line]
    frozen: int = 1  # columns that stay in view
    flat: bool = False  # the header is in row 1, as pivots and other programs expect
    filters: bool = True
    shades: dict[str, str] = field(default_factory=dict)  # cells with this text get this colour
    is_input: bool = False  # for later jobs to read, so not xlplan's own


@dataclass
class Chart:
    title: str
    category: str
    labels: list[str]
    series: dict[str, list[float | None]]
    style: Style = "money"
    stacked: bool = False
    drawn: bool = True  # if not, only its figures are given


@dataclass
class Summary:
    name: str
    title: str
    headline: str
    explanation: str
    tone: Literal["good", "caution"]
    facts: list[tuple[str, Cell, Style]]
    charts: list[Chart]
    contents: list[tuple[str, str]]  # the other sheets, and what each shows
    decisions: list[str] = field(default_factory=list)  # what to do, in short paragraphs
    table: Table | None = None  # of the decisions: a name, some words and two figures on each line
    more: str = ""  # how to get the sheets that were left out


Point = tuple[float, float]  # latitude and longitude


@dataclass
class Map:
    name: str
    title: str
    note: str
    places: dict[str, dict[str, Point]]  # by kind, then name
    lanes: dict[str, list[tuple[str, Point, str, Point]]]  # by kind
    loads: dict[str, list[float]] = field(default_factory=dict)  # of those lanes
    volumes: dict[str, float] = field(default_factory=dict)  # by customer
    servers: dict[str, str] = field(default_factory=dict)  # by customer: the site that delivers most
    closed: set[str] = field(default_factory=set)  # sites
    unit: str = ""


class Series(NamedTuple):
    name: str
    values: Sequence[float | None]
    look: Literal["line", "dashed", "column", "stacked"] = "line"  # dashed is for limits and bands


@dataclass
class Trend:
    """A chart along periods, or any other row of labels."""

    title: str
    category: str
    labels: list[str]
    series: list[Series]
    style: Style = "quantity"


@dataclass
class Trends:
    """A sheet of such charts, one below the other."""

    name: str
    title: str
    note: str
    charts: list[Trend]


Report = Table | Summary | Map | Trends
