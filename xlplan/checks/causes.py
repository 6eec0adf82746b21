"""Findings about a scenario's case, traced back to the rows of Scenarios that cause them."""

from __future__ import annotations

from dataclasses import replace

from ..data.cells import address
from ..data.findings import Finding, Spot, listing
from ..data.tables import Case


def traced(case: Case, findings: list[Finding]) -> list[Finding]:
    """They lose their fixes, which would change the base case too."""
    if case.scenario is None or not findings:
        return findings
    causes = {
        row.spot(column): changed[row.origin]
        for table in case.tables.values()
        for column, changed in table.changed.items()
        for row in table
        if row.origin in changed
    }
    return [_traced(replace(found, fix=None), causes) for found in findings]


def _traced(found: Finding, causes: dict[Spot, Spot]) -> Finding:
    changed = [spot for spot in found.spots if spot in causes]
    if not changed:
        return found
    own = list(dict.fromkeys(causes[spot] for spot in changed))
    cells, rows = (listing([str(spot) for spot in spots], 2) for spots in (changed, own))
    return replace(
        found,
        sheet=own[0].sheet,
        cell=address(own[0].row, own[0].column),
        spots=(*own, *found.spots),
        suggestion=f"{found.suggestion} The scenario changes {cells} by {rows}, so make the change there.",
    )
