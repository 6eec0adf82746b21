"""The plan that a workbook already holds."""

from __future__ import annotations

from ...data.cells import show
from ...data.sheets import ACTIVITY_LEVELS
from ...data.source import Source
from ...reports.platforms import LEVEL
from .history import last_run


def earlier_levels(source: Source, periods: list[str]) -> dict[tuple[str, int], str]:
    """By platform and period. They only speed up the search, so whatever no longer fits is passed over."""
    levels: dict[tuple[str, int], str] = {}
    numbers = {label: period for period, label in enumerate(periods)}
    for grid in (grid for grid in source.grids if grid.name in source.own and grid.name.startswith(ACTIVITY_LEVELS)):
        rows = [[show(cell) for cell in row] for row in grid.rows]
        header = next((row for row in rows if row[:1] == ["Platform"]), [])
        for row in (row for row in rows if row[1:2] == [LEVEL]):
            cells = zip(header[2:], row[2:], strict=False)
            levels |= {(row[0], numbers[label]): level for label, level in cells if label in numbers}
    if not levels and source.own and (run := last_run(source)):  # brief reports have no such sheet
        return {(one.platform, numbers[one.period]): one.level for one in run.plan.levels if one.period in numbers}
    return levels
