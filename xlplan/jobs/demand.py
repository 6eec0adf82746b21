"""Splitting a workbook's forecast into order types. The forecast is kept, and is what a later run splits again."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ..bulk import in_bulk
from ..checks.context import goods
from ..data.cells import Grid, Rename
from ..data.findings import Finding, count, finding, has_errors, listing
from ..data.parse import parse
from ..data.resolving.variant import base_case
from ..data.schema import SCHEMA, sheet_called
from ..data.schema.demand import BEFORE_SPLIT, HISTORY
from ..data.sheets.inputs import input_grids
from ..data.sheets.mapping import following
from ..data.source import Changes, Source
from ..data.tables import Case, Table
from ..demand.history import History
from ..demand.inputs import COLUMNS, rows_of
from ..demand.mixes import BASES
from ..demand.split import Split
from ..processes.chores import Chores
from ..reports import sheet
from ..reports.prepare import order_mix
from ..reports.prepare.input_sheets import NOTE, earlier_name, input_sheet, is_untouched, stamped
from ..reports.tabs import MOST_LINES
from . import Outcome, Request
from .preparing import checked, refusal, result_of, with_sheets


@in_bulk()
def demand(source: Source, request: Request) -> Outcome:
    grids = {spec.name: g for g in source.grids if g.name not in source.own and (spec := sheet_called(g.name))}
    grids |= input_grids(source)[0]  # Demand may go by a usual name, or be mapped
    again = BEFORE_SPLIT in grids
    case = _with_kept_forecast(source, grids.get("Demand")) if again else parse(source, "demand")
    findings, network = checked(case, request)
    findings += _missing_sheets(case)
    if network is None or has_errors(findings):
        return refusal(source, request, case, findings)
    with Chores([partial(request.saving, case)] if request.saving else ()) as chores:
        chores.begin()
        history = History(case, network)
    findings += history.findings
    if has_errors(findings):
        return refusal(source, request, case, findings)
    split = Split(case, network, history)
    if len(wants := split.wants) > MOST_LINES:
        message = f"The split forecast has {len(wants):,} rows, and a sheet holds {MOST_LINES:,}."
        suggestion = "Cluster the case first, or lower the setting Split rows."
        return refusal(source, request, case, [*findings, finding("too-many-rows", None, message, suggestion)])
    findings += _remarks(case, split)
    renames, notes = _make_way(source, grids.get("Demand"), again)
    findings = findings if again or not renames else [_moved(found, renames[0]) for found in findings]
    pallets = math.fsum(amounts[0] for want, amounts in wants.items() if not want.scenario)
    types = len({want.type for want in wants} - {None})
    made = (
        f"Classified {count(len(history.type), 'order')}, and split {goods(case, pallets)} into "
        f"{count(types, 'order type')} on {count(len(wants), 'row')} of Demand."
    )
    if split.is_coarse:
        notes.append(
            f"To keep within about {count(case.setting('split_rows'), 'row')} (the setting Split rows), order types "
            f"with under {goods(case, split.lot)} of a row take turns at lots of that size or more."
        )
    result = result_of("ok", request, findings, notes=[made, *notes], details={"orders": len(history.type)})
    if not request.writes:
        return Outcome(result, None, case)
    unit = case.setting("unit")
    tables = [order_mix.order_types(history, wants, unit), _demand_sheet(split)]
    tables += [order_mix.demand_mix(history, split, unit), order_mix.past_orders(history)]
    after = replace(source, sheet_names=[*source.sheet_names, *(rename.new for rename in renames)])
    edits = [edit for rename in renames for edit in following(source, rename)]
    return with_sheets(after, result, case, tables, Changes(edits, renames))


def _with_kept_forecast(source: Source, last_result: Grid | None) -> Case:
    """The case as it was before the last split."""
    grids = [grid for grid in source.grids if last_result is None or grid.name != last_result.name]
    read = parse(replace(source, grids=[*grids, Grid("Demand", [])]), "demand").as_read
    read.tables["Demand"] = replace(read[BEFORE_SPLIT], spec=SCHEMA["Demand"])
    read.tables[BEFORE_SPLIT] = Table(SCHEMA[BEFORE_SPLIT], Grid("", []))
    return base_case(read)


def _missing_sheets(case: Case) -> Iterator[Finding]:
    for name, why in ((HISTORY, "order types are learnt from it"), ("Demand", "it holds the forecast to split")):
        table = case[name]
        if case.sound and not len(table) and not table.incomplete and (name == HISTORY or not table.places):
            columns = ", ".join(column.title for column in table.spec.columns if column.required)
            where = table.header_spot() if table.places else table.name
            suggestion = f"Fill in a sheet called {table.name} (in a CSV folder, {table.spec.file_name}): {columns}."
            yield finding("missing-sheet", where, f"{table.name} is absent or empty, but {why}.", suggestion)


def _remarks(case: Case, split: Split) -> Iterator[Finding]:
    least = case.setting("min_orders")
    if thin := [account for account in split.accounts.values() if account.own_orders < least]:
        share = sum(account.pallets for account in thin) / (sum(a.pallets for a in split.accounts.values()) or 1)
        used = Counter(account.mix.basis for account in thin)
        bases = "; ".join(f"{basis.words.lower()} ({used[basis]:,})" for basis in BASES if used[basis])
        message = (
            f"History is thin (under {count(least, 'order')}) for {len(thin):,} of the {len(split.accounts):,} pairs "
            f"of customer and product, with {share:.1%} of the forecast. Their mix is taken from: {bases}."
        )
        yield finding("thin-history", case[HISTORY].name, message, "The Demand Mix sheet lists them.")
    if pallets := split.unroutable:
        message = (
            f"{goods(case, sum(pallets.values()))} for {listing(list(pallets))} could go neither directly from the "
            "main platform nor from a distribution platform. That demand has no order type, and may use any arc."
        )
        suggestion = "If such a route exists, add its arc and split again."
        yield finding("type-not-routable", case["Arcs"].name, message, suggestion)
    if pallets := split.unpickable:
        message = f"The history has picking for {listing(list(pallets))}, but no distribution platform is on the way."
        suggestion = "Before you plan, add an arc from a distribution platform, or say full in the forecast."
        yield finding("no-picking-route", case["Arcs"].name, message, suggestion, severity="warning")


def _make_way(source: Source, old: Grid | None, again: bool) -> tuple[list[Rename], list[str]]:
    if old is None or (again and old.name == "Demand" and is_untouched(old)):
        return [], []
    if again:
        kept = earlier_name("Demand", source)
        return [Rename(old.name, kept)], [f"{old.name} had been edited, so that version is kept as {kept}."]
    note = f"Your forecast is kept as {BEFORE_SPLIT}. Edit it there, and split again."
    return [Rename(old.name, BEFORE_SPLIT)], [note]


def _moved(found: Finding, rename: Rename) -> Finding:
    if found.sheet != rename.old and all(spot.sheet != rename.old for spot in found.spots):
        return found
    spots = tuple(spot._replace(sheet=rename.new) if spot.sheet == rename.old else spot for spot in found.spots)
    return replace(found, sheet=spots[0].sheet if spots else rename.new, spots=spots, fix=None)


def _demand_sheet(split: Split) -> sheet.Table:
    notes: dict[tuple[str, str | None], str] = {
        key: f"Mix of: {account.mix.basis.words.lower()}"
        for key, account in split.accounts.items()
        if account.mix.basis is not BASES[0]
    }
    rows = [(*row, notes.get(want[:2])) for want, row in zip(split.wants, rows_of(split.wants), strict=True)]
    return stamped(input_sheet("Demand", (*COLUMNS, NOTE), rows, ("main_platform", "tonnage", "share")))
