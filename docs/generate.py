"""Writes the reference pages that come from the code: python docs/generate.py"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from xlplan.data.codes import GROUPS
from xlplan.data.columns import Column
from xlplan.data.schema import SETTINGS, SHEETS

STAMP = "<!-- Written by docs/generate.py. Change the code, then run it again. -->"


def table(header: str, rows: Iterable[Iterable[str]]) -> Iterator[str]:
    yield from ("", f"| {header} |", "|---" * (header.count("|") + 1) + "|")
    yield from (f"| {' | '.join(row)} |" for row in rows)


def column_row(column: Column) -> tuple[str, ...]:
    holds = {
        "name": f"a name from {' or '.join(column.refers)}",
        "choice": ", ".join(column.choices),
        "flag": "yes, no",
        "number": f"number, {column.range_text}",
        "whole": f"whole number, {column.range_text}",
        "band": "a band or its lower edge",
    }.get(column.kind, column.kind)
    default = ("yes" if column.default else "no") if column.kind == "flag" else column.default
    name = ", ".join(f"`{name}`" for name in (column.name, *column.aliases))
    return name, holds, "required" if column.required else "" if default is None else str(default), column.note


def columns_page() -> Iterator[str]:
    yield from ("# Sheets and columns", "", STAMP, "")
    yield "[The workbook](workbook.md) explains how these are read. Further names in the first column are aliases."
    for sheet in SHEETS:
        remark = " Required." if sheet.required else "" if "plan" in sheet.jobs else " Checked, but not read by `plan`."
        yield from ("", f"## {sheet.name}", "", sheet.note + remark)
        spec, title = (SETTINGS, "Setting") if sheet.name == "Settings" else (sheet, "Column")
        yield from table(f"{title} | Holds | Default | Meaning", map(column_row, spec.columns))


def findings_page() -> Iterator[str]:
    yield from ("# Finding codes", "", STAMP, "")
    yield "An error stops a plan; a warning or a note does not. A fault in a sheet that the job does not read is"
    yield "only a warning. [Checking and fixing](checking.md) explains marks and fixes."
    for title, codes in GROUPS.items():
        yield from ("", f"## {title}")
        yield from table("Code | Severity | Meaning | Remedy", ((f"`{name}`", *code) for name, code in codes.items()))


def pages() -> dict[str, str]:
    return {"columns.md": "\n".join(columns_page()) + "\n", "findings.md": "\n".join(findings_page()) + "\n"}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, "utf-8")
