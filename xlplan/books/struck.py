"""Which cells are struck through. A sheet is searched only if the workbook has such a style at all."""

from __future__ import annotations

import re

from lxml import etree

from ..data.cells import Position, position
from .ooxml import Package


def struck_styles(package: Package) -> list[int]:
    part = package.related_one(package.workbook, "styles")
    if not part or b"strike" not in package.read_utf8(part):
        return []
    styles = package.xml(part)
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(line.get("val") not in ("0", "false") for line in font.iterfind("{*}strike"))
    }
    return [number for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts]


def struck_cells(xml: bytes, styles: list[int]) -> set[Position]:
    cells = set()
    pattern = rb"""s=["'](?:%s)["']""" % "|".join(map(str, styles)).encode()
    for style in re.finditer(pattern, xml) if styles else ():
        tag = xml[xml.rfind(b"<", 0, style.start()) : xml.find(b">", style.end()) + 1]
        named = re.match(rb"""<(?:\w+:)?c\s(?:[^>]*\s)?r=["']([A-Z]+\d+)""", tag)
        if named and xml[style.start() - 1 : style.start()].isspace() and not tag.endswith(b"/>"):
            cells.add(position(named[1].decode()))
    return cells


def struck_ods_styles(content: etree._Element) -> set[str]:
    def facts(element: etree._Element) -> dict[str, str]:
        return {etree.QName(key).localname: str(value) for key, value in element.attrib.items()}

    return {
        facts(style).get("name", "")
        for style in content.iterfind("{*}automatic-styles/{*}style")
        if any(facts(text).get("text-line-through-style", "none") != "none" for text in style)
    }
