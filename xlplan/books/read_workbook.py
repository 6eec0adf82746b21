"""Reading a workbook file into raw cells."""

from __future__ import annotations

import io
import re
import zipfile
from pathlib import Path
from typing import cast

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from ..bulk import in_bulk
from ..data.cells import Grid, Position, Value
from ..data.sheets.elsewhere import worth_reading
from ..data.sheets.inputs import freezes, plan_sheets, sheets_to_read
from ..data.sheets.mapping import mapped_sheets
from ..data.source import Source
from ..errors import XlplanError
from . import formats
from .glimpse import glimpses
from .looks import Styles, hidden_rows
from .ooxml import Package
from .ooxml.markup import is_utf8
from .scan import Scan, scan_ods, scan_xls, scan_xlsb, scan_xlsx
from .strays import book_without


@in_bulk()
def read_workbook(path: Path, data: bytes, only: str | tuple[str, ...] = "", every: bool = False) -> Source:
    """`only` limits the reading of an .xlsx to the sheets whose names start with it. `every` adds the analyst's."""
    formats.check_format(path, data)
    try:
        return _read(path, data, only, every)
    except PasswordError:
        raise formats.encrypted(path.name) from None
    except (XlplanError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # calamine reports some damage as a Rust panic, which is no Exception
        raise formats.damaged(path.name) from error


def _read(path: Path, data: bytes, only: str | tuple[str, ...], every: bool) -> Source:
    suffix = path.suffix.lower()
    if suffix in formats.EDITABLE:
        package = Package(data)
        names, own = [sheet.name for sheet in package.sheets], package.own_sheets()
        parts = {sheet.name: sheet.part for sheet in package.sheets if sheet.is_worksheet}
        inputs = sheets_to_read(list(parts), own)
        chosen = [name for name in parts if name not in own] if every else inputs
        heads = [] if only else glimpses(package, {n: p for n, p in parts.items() if n not in {*own, *chosen}})
        wanted = [name for name in chosen if name.startswith(only)] + worth_reading(heads, parts)
        placeholders = _stores_placeholders(zipfile.ZipFile(io.BytesIO(data)))
        styles = Styles(package)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

        def grid(name: str) -> Grid:
            scan = _scan(package, styles, name, parts[name], placeholders)
            if every and name not in inputs:
                scan.strays = []  # no finding would say that the copy of the analyst's own sheet lacks them
            if scan.strays:
                return _grid(
                    CalamineWorkbook.from_filelike(book_without(package, parts[name], scan.strays)), name, scan
                )
            return _grid(book, name, scan)

        grids = list(map(grid, wanted))
        plans = plan_sheets(list(parts), own) if not every and (only or freezes(grids)) else []
        more = mapped_sheets(grids, (name for name in parts if name not in own))
        for name in (*more, *(name for name in plans if name.startswith(only))):
            grids.append(grid(name))
    else:
        # These formats are copied into the result as values, so every sheet is needed.
        own, heads = frozenset(), []
        scans = _scan_packed(suffix, data) if suffix != ".xls" else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = wanted = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        scans = scans or scan_xls(data, wanted)
        grids = [_grid(book, name, scans[name], with_merges=suffix != ".ods") for name in wanted]
    return Source(path.name, grids, names, own, glimpses=heads)


def _scan(package: Package, styles: Styles, name: str, part: str, placeholders: bool) -> Scan:
    xml = package.read(part)
    scan = scan_xlsx(name, xml, placeholders)
    scan.struck, scan.formats, scan.hidden = styles.struck(xml), styles.formats(xml), hidden_rows(package, part, xml)
    scan.durations = styles.durations(xml)
    scan.may_have_merges = xml.find(b"mergeCell", max(0, xml.rfind(b"sheetData>"))) >= 0 or not is_utf8(xml)
    return scan


def _scan_packed(suffix: str, data: bytes) -> dict[str, Scan]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if archive.testzip():
        raise zipfile.BadZipFile
    return scan_ods(archive) if suffix == ".ods" else scan_xlsb(archive)


def _stores_placeholders(archive: zipfile.ZipFile) -> bool:
    """Whether a script wrote the file and left the formulas for Excel to calculate."""
    # Reading these also proves their stated sizes true before calamine, which does not check, unpacks them.
    parts = {name: archive.read(name) for name in archive.namelist() if re.fullmatch(r"xl/\w+\.xml", name)}
    return bool(re.search(rb'calcId="124519"[^>]*fullCalcOnLoad="1"', parts.get("xl/workbook.xml", b"")))


def _grid(book: CalamineWorkbook, name: str, scan: Scan, with_merges: bool = True) -> Grid:
    """calamine refuses to look for the merged cells of an .ods, so the scan has those."""
    with_merges &= scan.may_have_merges  # looking for them unpacks the whole sheet again
    sheet = book.get_sheet_by_name(name, load_merged_cells=with_merges)
    rows = cast(list[list[Value]], sheet.to_python(skip_empty_area=False)) if sheet.end else []
    known: dict[Position, Value] = {**scan.durations, **scan.broken}
    for cell in scan.strays:
        known.pop(cell, None)
    for (row, column), value in known.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = value
    merged = (sheet.merged_cell_ranges if with_merges else None) or scan.merged
    hidden = {row for row in scan.hidden if row < len(rows)}
    grid = Grid(name, rows, merged, scan.formulas, struck=scan.struck, hidden=hidden, strays=scan.strays)
    grid.set_formats(scan.formats)
    return grid
