"""What calamine does not tell: error cells, formulas and a sheet's extent.

It returns a blank for #N/A and for an uncalculated formula, and a blank limit means "no limit".
"""

from __future__ import annotations

import datetime as dt
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from itertools import dropwhile

from lxml import etree

from ..data.cells import Broken, Formats, Position, position
from ..data.text.number_formats import read_format
from . import limits
from .looks import BUILT_IN, ods_format, struck_ods_styles
from .ooxml.worksheet import MAX_ROWS
from .strays import strays_in


@dataclass
class Scan:
    broken: dict[Position, Broken] = field(default_factory=dict)
    formulas: set[Position] = field(default_factory=set)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    may_have_merges: bool = True
    struck: set[Position] = field(default_factory=set)
    formats: Formats = field(default_factory=dict)
    durations: dict[Position, dt.timedelta] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    strays: list[Position] = field(default_factory=list)


_PREFIX = re.compile(rb"<(/?)\w+:(?=(?:c|f|v|row)[\s>/])")
_SUSPECTS = (re.compile(rb"<f[\s>/]"), re.compile(rb"""t=["']e["']"""))  # apart, each is a fast literal search
_CELL = re.compile(rb"<c(\s[^>]*?)?(?<!/)>(.*?)</c>", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["'](\w+)""")
_STORED = re.compile(rb"<v(?:\s[^>]*)?(?<!/)>([^<]*)")
_FAR_COLUMN = re.compile(rb"""r=["']([A-Z]{2,3})\d+["'][^>/]*>""")
_FILLED_ROW = re.compile(rb"""r=["'][A-Z]+(\d+)["'][^>/]*>""")


def scan_xlsx(sheet: str, xml: bytes, zero_is_placeholder: bool) -> Scan:
    """`zero_is_placeholder`: the file was written by a program that stores 0 for every formula."""
    if re.search(rb"<\w+:worksheet", xml[:2000]):
        xml = _PREFIX.sub(rb"<\1", xml)
    columns = 0
    if far := set(_FAR_COLUMN.findall(xml)):
        columns = max(position(letters.decode() + "1")[1] for letters in far) + 1
        limits.check_extent(sheet, max(map(int, _FILLED_ROW.findall(xml))), columns)
    scan, zeros, end = Scan(strays=strays_in(xml, columns)), [], xml.rfind(b"sheetData>")
    for suspect in (found for pattern in _SUSPECTS for found in pattern.finditer(xml, 0, max(end, 0))):
        start = xml.rfind(b"<c", 0, suspect.start())
        cell = _CELL.match(xml, start)
        if not cell or cell.end() < suspect.start():
            continue
        attributes, body = cell[1] or b"", cell[2]
        named = _REFERENCE.search(attributes)
        place = position(named[1].decode()) if named else _counted(xml, start)
        stored = _STORED.search(body)
        if formula := re.match(rb"""\s*<f(?:[^>]*\bref=["'](\w+):(\w+))?""", body):
            scan.formulas.add(place)
            if formula[1] and re.search(rb"""t=["']array""", body):
                (top, left), (bottom, right) = position(formula[1].decode()), position(formula[2].decode())
                limits.check_extent(sheet, bottom + 1, right + 1)
                scan.formulas.update((r, c) for r in range(top, bottom + 1) for c in range(left, right + 1))
        if re.search(rb"""\bt=["']e["']""", attributes):
            scan.broken[place] = Broken(unescape(stored[1].decode()) if stored and stored[1] else "#VALUE!")
        elif formula and stored and stored[1] == b"0":
            zeros.append(place)
        elif formula and not (stored and stored[1]) and b"<is>" not in body:
            empty_text = b"<v" in body and re.search(rb"""\bt=["']str["']""", attributes)
            if not empty_text:
                scan.broken[place] = Broken()
    if zero_is_placeholder and len(zeros) == len(scan.formulas - set(scan.broken)):
        scan.broken.update(dict.fromkeys(zeros, Broken()))
    return scan


def _counted(xml: bytes, start: int) -> Position:
    """The place of a cell that carries no address: it follows the one before it."""
    row = column = -1
    for tag in re.finditer(rb"<(row|c)(\s[^>]*)?/?>", xml[: xml.index(b">", start) + 1]):
        named = _REFERENCE.search(tag[2] or b"")
        if tag[1] == b"row":
            row, column = (int(named[1]) - 1 if named else row + 1), -1
        else:
            column = position(named[1].decode())[1] if named else column + 1
    return row, column


_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def scan_xls(data: bytes, sheets: list[str]) -> dict[str, Scan]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, on_demand=True, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
    )
    fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    struck = {number for number, style in enumerate(book.xf_list) if style.font_index in fonts}
    codes = {key: one.format_str for key, one in book.format_map.items() if key > 44 and one.format_str} | BUILT_IN
    formats = {n: code for n, xf in enumerate(book.xf_list) if read_format(code := codes.get(xf.format_key, ""))}
    scans = {name: Scan() for name in sheets}
    for name, scan in scans.items():
        sheet = book.sheet_by_name(name)
        # xlrd does not tell whether a filter is on, only that the sheet has one.
        if not any(one.name == "_FilterDatabase" and one.scope == sheet.number for one in book.name_obj_list):
            scan.hidden = {row for row, facts in sheet.rowinfo_map.items() if facts.hidden}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if struck and kind != xlrd.XL_CELL_EMPTY and sheet.cell_xf_index(row, column) in struck:
                    scan.struck.add((row, column))
                if formats and kind == xlrd.XL_CELL_NUMBER and (style := sheet.cell_xf_index(row, column)) in formats:
                    scan.formats.setdefault(column, {}).setdefault(formats[style], []).append(row)
                if kind == xlrd.XL_CELL_ERROR:
                    scan.broken[row, column] = Broken(_ERROR_CODES.get(sheet.cell_value(row, column), "#N/A"))
    return scans


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """An .xlsb part is a run of records: a type and a size, seven bits to a byte, then the body."""
    at = 0
    while at < len(data):
        numbers = []
        for _ in ("type", "size"):
            number = shift = 0
            while True:
                byte, at = data[at], at + 1
                number, shift = number | (byte & 0x7F) << shift, shift + 7
                if byte < 0x80:
                    break
            numbers.append(number)
        yield numbers[0], data[at : at + numbers[1]]
        at += numbers[1]


def _wide_string(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(0, struct.unpack_from("<i", body, at)[0])
    return body[at + 4 : end].decode("utf-16-le"), end


_ROW, _CELL_ERROR, _FORMULA_ERROR, _SHEET, _MERGED = 0, 3, 11, 156, 176
_CELL_RECORDS = range(2, 12)
_FONT, _STYLE, _CELL_STYLES, _STRUCK_OUT = 43, 47, 617, 8


def _struck_xlsb_styles(archive: zipfile.ZipFile) -> set[int]:
    records = list(_records(archive.read("xl/styles.bin"))) if "xl/styles.bin" in archive.namelist() else []
    fonts = [body for kind, body in records if kind == _FONT]
    struck = {number for number, body in enumerate(fonts) if body[2] & _STRUCK_OUT}
    styles = [body for kind, body in dropwhile(lambda record: record[0] != _CELL_STYLES, records) if kind == _STYLE]
    return {number for number, body in enumerate(styles) if struct.unpack_from("<H", body, 2)[0] in struck}


def scan_xlsb(archive: zipfile.ZipFile) -> dict[str, Scan]:
    links = etree.fromstring(archive.read("xl/_rels/workbook.bin.rels"), etree.XMLParser(resolve_entities=False))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    scans, struck = {}, _struck_xlsb_styles(archive)
    for body in (body for kind, body in _records(archive.read("xl/workbook.bin")) if kind == _SHEET):
        link, at = _wide_string(body, 8)
        name = _wide_string(body, at)[0]
        scan = scans[name] = Scan()
        row = width = 0
        for kind, record in _records(archive.read("xl/" + targets[link].removeprefix("/xl/"))):
            if kind == _ROW:
                row = struct.unpack_from("<I", record)[0]
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", record)
                scan.merged.append(((top, left), (bottom, right)))
            elif kind in _CELL_RECORDS:
                column = struct.unpack_from("<I", record)[0]
                width = max(width, column + 1)
                limits.check_extent(name, row + 1, width)
                if struck and int.from_bytes(record[4:7], "little") in struck:
                    scan.struck.add((row, column))
                if kind in (_CELL_ERROR, _FORMULA_ERROR):
                    scan.broken[row, column] = Broken(_ERROR_CODES.get(record[8], "#N/A"))
    return scans


def scan_ods(archive: zipfile.ZipFile) -> dict[str, Scan]:
    content = etree.fromstring(archive.read("content.xml"), etree.XMLParser(resolve_entities=False))
    table = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
    scans, struck = {}, struck_ods_styles(content)
    for sheet in content.iter(table + "table"):
        name = sheet.get(table + "name", "")
        scan = scans[name] = Scan()
        row = width = 0
        for line in sheet.iter(table + "table-row"):
            column, down = 0, int(line.get(table + "number-rows-repeated", 1))
            for cell in line:
                facts = {etree.QName(key).localname: str(value) for key, value in cell.attrib.items()}
                across = int(facts.get("number-columns-repeated", 1))
                if len(cell) or "value-type" in facts:
                    width = max(width, column + across)
                    limits.check_extent(name, row + down, width)
                    if facts.get("style-name") in struck:
                        scan.struck.update((row + r, column + c) for r in range(down) for c in range(across))
                    if "value" in facts and (code := ods_format(facts, cell)):
                        for place in range(column, column + across):
                            scan.formats.setdefault(place, {}).setdefault(code, []).extend(range(row, row + down))
                if "error" in cell.attrib.values() or (
                    "formula" in facts and "value-type" not in facts and not len(cell)
                ):
                    error = Broken("".join(map(str, cell.itertext())))
                    places = ((row + r, column + c) for r in range(down) for c in range(across))
                    scan.broken.update(dict.fromkeys(places, error))
                spans = [int(facts.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns")]
                if any(spans):
                    scan.merged.append(((row, column), (row + spans[0], column + spans[1])))
                column += across
            if width and line.get(table + "visibility") == "collapse":
                scan.hidden.update(range(row, min(row + down, MAX_ROWS)))
            row += down
    return scans
