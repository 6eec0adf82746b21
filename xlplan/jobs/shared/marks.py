"""Showing findings in the workbook: coloured cells and the Findings sheet."""

from __future__ import annotations

from ...data.cells import Position
from ...data.findings import Finding, Spot
from ...data.source import MARK_COLOURS, Changes, Source
from ...reports.book import named
from ...reports.findings_sheet import findings_sheet
from ...reports.render import render

_MOST_MARKS = 20_000  # more would slow Excel down and tell the analyst nothing new


def marked(source: Source, findings: list[Finding]) -> Changes:
    reports = list(named(findings_sheet(findings, source.sheet_names), source))
    return Changes(marks=marks_for(findings), reports=render(reports))


def marks_for(findings: list[Finding]) -> dict[str, dict[str, list[Position]]]:
    marks: dict[str, dict[str, list[Position]]] = {}
    seen: set[Spot] = set()
    for found in (found for found in findings if found.severity in MARK_COLOURS):
        for spot in found.spots[: max(1, _MOST_MARKS - len(seen))]:
            if spot not in seen:
                seen.add(spot)
                marks.setdefault(spot.sheet, {}).setdefault(found.severity, []).append((spot.row, spot.column))
    return marks
