"""Readable names for columns and rows, such as `delivery(East,Shop,May,Ale,full,any)`."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...data.schema import STORAGE_TYPES
from ...solver import PersistentSolver
from ..network import FULL, PICKING
from .blocks import Block
from .model import Model

_LONGEST = 30  # characters of one label; LP files allow 255 for a whole name


def names_of(model: Model) -> tuple[list[str], list[str]]:
    """Of the columns and of the rows. They are distinct, and legal in PuLP and in LP and MPS files."""
    axes = axis_texts(model)
    columns = _named(model.column_blocks, axes, "x", model.problem.column_count)
    return columns, _named(model.row_blocks, axes, "c", model.problem.row_count)


def axis_texts(model: Model) -> dict[str, Sequence[str]]:
    """By axis: the name of each number on it."""
    network, a = model.network, model.arrays
    places, periods = _distinct(map(_plain, a.place_names)), _distinct(map(_plain, network.periods))
    place = dict(zip(a.place_names, places, strict=True))
    return {
        **{axis: _distinct(map(_plain, names)) for axis, names in model.axis_names.items()},
        "place": places,
        "origin": places,
        "period": periods,
        "product": _distinct(map(_plain, a.product_names)),
        "picked": (FULL, PICKING),
        "channel": ("any", "via_depots", *(f"direct_{name}" for name in places)),
        "storage_type": STORAGE_TYPES,
        "level": [_plain(level.name) for level in model.levels.levels],
        "run": _distinct(f"{place[run.platform]},{periods[run.period]}" for run in network.runs),
        "departure": _distinct(
            ",".join([place[arc.origin], place[arc.destination], *map(_plain, filter(None, (arc.mode, arc.cargo)))])
            + f",{periods[period]}"
            for arc, period in network.departures
        ),
    }


def write_model(model: Model, path: Path) -> None:
    """As an .lp or .mps file, by the suffix, in the case's own units."""
    program, (columns, rows) = model.problem.program(), names_of(model)
    program, kept = program.without_idle_rows()
    PersistentSolver(program).write(path, columns, [rows[row] for row in kept])


def _named(blocks: Sequence[Block], axes: dict[str, Sequence[str]], prefix: str, count: int) -> list[str]:
    names = [f"{prefix}{index}" for index in range(count)]
    for block in blocks:
        labels = [
            [axes[axis][number] if axis in axes else str(number + 1) for number in numbers.tolist()]
            for axis, numbers in block.labels.items()
        ]
        names[block.span] = [f"{block.name}({','.join(own)})" for own in zip(*labels, strict=True)]
    return _distinct(names)


def _plain(text: str) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^A-Za-z0-9]+", "_", letters)[:_LONGEST]


def _distinct(names: Iterable[str]) -> list[str]:
    """`DC-1` and `DC 1` become `DC_1` and `DC_1.2`."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return distinct
