"""Splices the sheets of a freshly rendered workbook into the analyst's."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from functools import partial
from itertools import chain

from ...data.source import OWNER, LongRows
from ...errors import XlplanError
from .archive import compress
from .draft import Draft
from .formulas import break_lost, mentions, rename_tables
from .markup import Element, add, detach, ensure, unset
from .own import analyst_mentions, keep_code_name, reaches_unnamed_sheets, refuse_additions
from .package import Sheet, owner_formula
from .references import holders, rewrite
from .report_cells import CellConverter
from .report_parts import PartCopier, name_tables
from .styles import StyleMap, editing_styles
from .tables import Table, tables_of
from .workbook import (
    ORDER,
    add_sheet,
    ask_for_recalculation,
    drop_calculation_chain,
    is_housekeeping,
    sheet_elements,
)
from .worksheet import Worksheet, may_have_formulas, split_blocks


def splice_reports(draft: Draft, reports: Draft, inputs: frozenset[str], long_rows: dict[str, LongRows]) -> None:
    replaced = _replaced(draft, reports, inputs)
    refuse_additions(draft, replaced)
    old_tables = tables_of(draft, *replaced)
    draft.strip(*(sheet.part for sheet in replaced))
    drop_calculation_chain(draft, replaced)
    _add_missing(draft, reports)
    tables = _name_tables(draft, reports, old_tables)

    has_formulas = False

    def watched(blocks: Iterator[bytes]) -> Iterator[bytes]:
        nonlocal has_formulas
        for block in blocks:
            has_formulas = has_formulas or may_have_formulas(block)
            yield block

    with editing_styles(draft) as book_styles:
        styles = StyleMap(reports, book_styles)
        cells = CellConverter(reports, styles, draft.date1904)
        parts = PartCopier(draft, reports, styles, tables)
        for source in reports.sheets:
            target = draft.worksheet(source.name)
            outline = reports.outline(source.part)
            has_formulas |= outline.may_have_formulas
            worksheet = Worksheet(outline.before + outline.after, source.part)
            styles.remap(worksheet.root)
            for view in worksheet.root.iter("{*}sheetView"):
                unset(view, "tabSelected")
            keep_code_name(draft, target, worksheet)
            before, after = worksheet.around_rows()
            blocks = (cells.convert(rows) for _, rows, _ in split_blocks(reports.stream(source.part), source.part))
            more = watched(cells.written(long_rows[source.part])) if source.part in long_rows else ()
            draft.write(target.part, compress(target.part, chain([before], blocks, more, [after])))
            parts.copy_related(source.part, target.part)
        theme = reports.related_one(reports.workbook, "theme")
        if theme and not draft.related_one(draft.workbook, "theme"):  # fonts and charts take colours from it
            draft.relate(draft.workbook, "theme", parts.copy(theme))
    _list_sheets_and_names(draft, reports, inputs)

    targets = [draft.worksheet(sheet.name) for sheet in reports.sheets]
    if has_formulas or _are_read(draft, targets, old_tables):
        ask_for_recalculation(draft)
    _break_lost_references(draft, old_tables, tables_of(draft, *targets))


def _replaced(draft: Draft, reports: Draft, inputs: frozenset[str]) -> list[Sheet]:
    own = draft.own_sheets()
    existing = [sheet for report in reports.sheets if (sheet := draft.find(report.name))]
    for sheet in existing:
        if sheet.name not in own | inputs:
            raise XlplanError(
                f"The workbook already has a sheet called '{sheet.name}' that xlplan did not write. "
                "Rename that sheet and try again."
            )
    if not all(report.is_worksheet for report in reports.sheets):
        raise XlplanError("A chart sheet cannot be added as a report. Put the chart on a worksheet.")
    return existing


def _add_missing(draft: Draft, reports: Draft) -> None:
    """A new sheet follows the report before it, or else precedes the next one, or else goes last."""
    names = [sheet.name for sheet in reports.sheets]
    for index, name in enumerate(names):
        if draft.find(name):
            continue
        if index:
            place = draft.sheets.index(draft.worksheet(names[index - 1])) + 1
        else:
            following = next(filter(None, map(draft.find, names)), None)
            place = draft.sheets.index(following) if following else len(draft.sheets)
        add_sheet(draft, name, place)


def _name_tables(draft: Draft, reports: Draft, old_tables: list[Table]) -> dict[str, tuple[int, str]]:
    chosen = name_tables(draft, reports, old_tables)
    renamed = {
        table.name.lower(): chosen[table.part][1]
        for table in tables_of(reports, *reports.sheets)
        if chosen[table.part][1] != table.name
    }
    if renamed:
        rewrite(reports, holders(reports), renamed, partial(rename_tables, names=renamed))
    return chosen


def _list_sheets_and_names(draft: Draft, reports: Draft, inputs: frozenset[str]) -> None:
    places = [draft.sheets.index(draft.worksheet(sheet.name)) for sheet in reports.sheets]
    incoming = [copy.deepcopy(name) for name in reports.defined_names() if name.get("name") != OWNER]
    for name in incoming:
        if scope := name.get("localSheetId"):
            name.set("localSheetId", str(places[int(scope)]))
    scopes, keys = set(map(str, places)), set(map(_key, incoming))
    targets = {f"{sheet.name}!".lower() for sheet in reports.sheets}

    with draft.editing(draft.workbook) as root:
        names = ensure(root, "definedNames", ORDER)
        for name in names.findall("{*}definedName"):
            if name.get("localSheetId") in scopes:
                if is_housekeeping(name) or _key(name) in keys:
                    detach(name)
            elif _key(name) in keys and mentions(name.text or "") & targets:
                detach(name)  # a workbook-wide name from the last run; one of the analyst's stays
        kept = set(map(_key, names.findall("{*}definedName")))
        names.extend([name for name in incoming if _key(name) not in kept])
        elements = sheet_elements(root)
        for sheet, place in zip(reports.sheets, places, strict=True):
            if sheet.name not in inputs:
                add(names, "definedName", name=OWNER, localSheetId=str(place)).text = owner_formula(sheet.name)
            elements[place].set("name", sheet.name)  # its case may differ
            if not sheet.visible:
                elements[place].set("state", "hidden")
        unset(elements[places[0]], "state")  # the others stay hidden if the analyst hid them


def _key(name: Element) -> tuple[str, str | None]:
    return name.get("name", "").lower(), name.get("localSheetId")


def _are_read(draft: Draft, sheets: list[Sheet], tables: list[Table]) -> bool:
    words = {table.name.lower() for table in tables}
    words |= {f"{sheet.name}!".lower() for sheet in sheets}
    found = analyst_mentions(draft, sheets, words)
    return bool(found & words) or reaches_unnamed_sheets(found)


def _break_lost_references(draft: Draft, old: list[Table], new: list[Table]) -> None:
    columns = {table.name.lower(): {name.lower() for name in table.columns} for table in new}
    shrunk = {
        table.name.lower(): remaining
        for table in old
        if not (remaining := columns.get(table.name.lower(), set())) >= set(map(str.lower, table.columns))
    }
    if shrunk:
        rewrite(draft, holders(draft), shrunk, partial(break_lost, tables=shrunk))
