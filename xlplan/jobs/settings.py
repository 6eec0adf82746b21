"""Showing the settings: adding the ones that a workbook does not list yet."""

from __future__ import annotations

from ..data.cells import Edit, show
from ..data.names import header_key
from ..data.parse import parse
from ..data.schema import SETTINGS
from ..data.source import Changes, Source
from ..result import Result
from . import Outcome, Request


def settings(source: Source, request: Request) -> Outcome:
    """Lists every setting in force in the notes. Its changes complete an existing Settings sheet."""
    case = parse(source)
    table = case["Settings"]
    wanted = [column for column in SETTINGS.columns if not column.jobs or case.job in column.jobs]
    notes = []
    for column in wanted:
        value = case.setting(column.name)
        text = "not set" if value is None else "yes" if value is True else "no" if value is False else show(value)
        notes.append(
            f"{column.title}: {text}" + ("" if column.name in case.settings or value is None else " (default)")
        )
    listed = {header_key(name) for name in table["setting"]}
    missing = [column for column in wanted if header_key(column.name) not in listed] if table.places else []
    lines = enumerate(missing, len(table.grid.rows))
    edits = [Edit(table.name, line, table.places["setting"], None, column.title) for line, column in lines]
    return Outcome(Result("ok", notes=notes), Changes(edits) if edits and request.writes else None, case)
