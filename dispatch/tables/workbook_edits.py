"""Change cells of an xlsx workbook in place.

A library that loads and saves a workbook drops what it does not know, such as charts, and the
results of all formulas, without which the workbook could not be read until Excel had saved it
again. Here every part of the file but the edited sheets is copied as it is.
"""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from xml.dom import minidom

from dispatch.tables.number_formats import style_kinds
from dispatch.tables.sheet_edits import Formats, Place, Value, edit_sheet
from dispatch.tables.sheet_survey import sheet_parts

_BOOK, _LINKS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
_CALCULATION_ORDER = "xl/calcChain.xml"
_LINK_TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_EMPTY_SHEET = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    '<sheetFormatPr defaultColWidth="20" defaultRowHeight="15"/><sheetData/></worksheet>'
)
_FORMULA = re.compile(rb"<(\w+:)?f[\s>]")


@dataclass(frozen=True)
class EditedWorkbook:
    data: bytes
    lost_formulas: Mapping[str, list[str]]
    """By sheet, the cells that now hold a value in place of a formula."""
    with_formulas: set[str]
    """The sheets that still hold any."""


def edit_workbook(data: bytes, edits: Mapping[str, Mapping[Place, Value]]) -> EditedWorkbook:
    """Apply each sheet's edits, and add any that is missing. Equal input gives equal bytes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = dict(sheet_parts(archive))
        parts = {name: archive.read(name) for name in archive.namelist()}
        formats = Formats(style_kinds(archive))
    if re.search(rb"""date1904=["'](1|true)""", parts[_BOOK]):
        formats = Formats(formats.styles, epoch=dt.datetime(1904, 1, 1))
    lost = {}
    for name, cells in edits.items():
        part = sheets.get(name) or _add_sheet(parts, name)
        xml, lost[name] = edit_sheet(parts[part].decode(), cells, formats)
        parts[part] = xml.encode()
    _ask_for_recalculation(parts)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    calculated = {name for name, part in sheets.items() if _FORMULA.search(parts[part])}
    return EditedWorkbook(buffer.getvalue(), {n: c for n, c in lost.items() if c}, calculated)


def _add_sheet(parts: dict[str, bytes], name: str) -> str:
    used = map(int, re.findall(rb"""sheetId=["'](\d+)""", parts[_BOOK]))
    numbers = count(max(used, default=0) + 1)
    number = next(n for n in numbers if f"xl/worksheets/sheet{n}.xml" not in parts)
    part, link = f"xl/worksheets/sheet{number}.xml", f"rIdSheet{number}"
    parts[part] = _EMPTY_SHEET.encode()
    entry = {"name": name, "sheetId": str(number), "xmlns:r": _LINK_TYPES, "r:id": link}
    target = {"Id": link, "Type": f"{_LINK_TYPES}/worksheet", "Target": part.removeprefix("xl/")}
    _append(parts, _BOOK, "sheet", entry)
    _append(parts, _LINKS, "Relationship", target)
    _append(parts, _TYPES, "Override", {"PartName": f"/{part}", "ContentType": _SHEET_TYPE})
    return part


def _append(parts: dict[str, bytes], part: str, tag: str, attributes: Mapping[str, str]) -> None:
    """Add an element after the others of its name. Unlike ElementTree, minidom keeps prefixes."""
    document = minidom.parseString(parts[part])
    last = document.getElementsByTagNameNS("*", tag)[-1]
    element = document.createElement(last.tagName)
    for name, value in attributes.items():
        element.setAttribute(name, value)
    assert last.parentNode is not None
    last.parentNode.appendChild(element)
    parts[part] = document.toxml("UTF-8")


def _ask_for_recalculation(parts: dict[str, bytes]) -> None:
    """Excel takes a stale order of calculation for damage, and builds a missing one anew."""
    parts.pop(_CALCULATION_ORDER, None)
    for part in (_LINKS, _TYPES):
        parts[part] = re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", parts[part])
    book = re.sub(rb"""\sfullCalcOnLoad=["']\w+["']""", b"", parts[_BOOK])
    parts[_BOOK] = re.sub(rb"<(\w+:)?calcPr\b", rb'\g<0> fullCalcOnLoad="1"', book)
