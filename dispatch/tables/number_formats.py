"""Which cells of an xlsx workbook show a percentage or a date. Calamine gives only values."""

import re
import zipfile
from typing import Literal
from xml.etree import ElementTree

from dispatch.tables.archives import ZIP_MARK, open_zip
from dispatch.tables.files import InputFile
from dispatch.tables.sheet_survey import column_number, sheet_parts

Shows = Literal["percent", "date"]

_STYLES_PART = "xl/styles.xml"
_BUILT_IN = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("14", "15", "16", "17", "22"), "d-m-yy")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')
"""A percent sign or a letter within these says nothing about the number."""
_SHOWS: dict[Shows, str] = {"percent": "%", "date": "yy|d.*m|m.*d"}
_ADDRESS = re.compile(r"([A-Z]+)(\d+)")


def percent_rows(data: bytes, file: InputFile, sheet: str, position: int) -> list[int] | None:
    """The rows of such cells in one column, both from zero. None for other kinds of workbook."""
    if not data.startswith(ZIP_MARK):
        return None
    with open_zip(data, file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return None
        styles = {style for style, shows in style_kinds(archive).items() if shows == "percent"}
        if not styles:
            return []
        rows = []
        with archive.open(dict(sheet_parts(archive))[sheet]) as stream:
            for _, element in ElementTree.iterparse(stream):
                if element.tag.endswith("}c") and int(element.get("s", 0)) in styles:
                    if not (address := _ADDRESS.fullmatch(element.get("r", ""))):
                        return None
                    if column_number(address[1].encode()) == position + 1:
                        rows.append(int(address[2]) - 1)
                element.clear()
        return rows


def style_kinds(archive: zipfile.ZipFile) -> dict[int, Shows]:
    """By number, the styles that show a percentage or a date."""
    if _STYLES_PART not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read(_STYLES_PART))
    codes = _BUILT_IN | {
        code.attrib["numFmtId"]: code.attrib["formatCode"]
        for code in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        number: shows
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        for shows, pattern in _SHOWS.items()
        if re.search(pattern, _LITERAL.sub("", codes.get(style.get("numFmtId", ""), "")).lower())
    }
