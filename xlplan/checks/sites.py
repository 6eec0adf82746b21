"""Rules about a platform's own costs, capacity, status and min run."""

from __future__ import annotations

from collections.abc import Iterator

from ..data.findings import Finding, finding, listing
from ..data.tables import Row
from ..network.network import Platform
from ..network.sites import OPEN_COLUMNS
from .context import CheckContext

_ON_LEVELS = {"fixed_cost": "Fixed cost", "capacity": "Handling capacity", "throughput_cost": "Throughput cost"}


def idle_cells(context: CheckContext) -> Iterator[Finding]:
    """One finding for each column and reason. Nothing is said of a closed platform, whose cells wait for its return."""
    idle: dict[tuple[str, str, str], list[Row]] = {}
    for platform in context.network.platforms.values() if context.complete("Levels") else ():
        row = context.row(platform.source)
        for reason in () if platform.barred else _idle(platform, row):
            idle.setdefault(reason, []).append(row)
    for (column, why, suggestion), rows in idle.items():
        message = (
            f"{rows[0].table.spec[column].title} has no effect at {listing([r['platform'] for r in rows])}: {why}."
        )
        yield finding("ignored-value", [row.spot(column) for row in rows], message, suggestion)


def _idle(platform: Platform, row: Row) -> Iterator[tuple[str, str, str]]:
    levels = [level for offer in platform.levels for level in offer]
    if any(level.source != platform.source for level in levels):
        for column in (column for column in OPEN_COLUMNS if row[column] is not None):
            yield column, "Levels rows take its place", f"Give {_ON_LEVELS[column]} on Levels, and empty this cell."
    if row["status"] == "open" or not all(level.active for level in levels):
        return
    why, suggestion = "it can never close", "Set Status to optional, or empty the cell."
    if row["closing_cost"]:
        yield "closing_cost", why, suggestion
    if row["opening_cost"] and row["was_open"]:
        yield "opening_cost", "it is open already and can never close", "Set Was open to no, or Status to optional."
    if row["min_run"] not in (None, 1) and not levels:
        yield "min_run", why, suggestion


def open_without_level(context: CheckContext) -> Iterator[Finding]:
    for platform in context.network.platforms.values() if context.complete("Levels") else ():
        row = context.row(platform.source)
        shut = [t for t, offer in enumerate(platform.levels) if offer and not any(level.active for level in offer)]
        if shut and row["status"] == "open":
            periods = listing([context.network.periods[t] for t in shut])
            yield finding(
                "contradiction",
                [row.spot("status"), context.row(platform.levels[shut[0]][0].source).spot("active")],
                f"{platform.name} must be open, but has no active level in {periods}.",
                "Empty its Status, or add an active level.",
            )
