"""Which cells of an xlsx workbook have a percent format. Calamine gives only their values."""

import re
import zipfile
from xml.etree import ElementTree

from dispatch.tables.archives import ZIP_MARK, open_zip
from dispatch.tables.files import InputFile
from dispatch.tables.sheet_survey import column_number, sheet_parts

_STYLES_PART = "xl/styles.xml"
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
"""A percent sign within these is only printed, and does not scale the number."""
_ADDRESS = re.compile(r"([A-Z]+)(\d+)")


def percent_rows(data: bytes, file: InputFile, sheet: str, position: int) -> list[int] | None:
    """The rows of such cells in one column, both from zero. None for other kinds of workbook."""
    if not data.startswith(ZIP_MARK):
        return None
    with open_zip(data, file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return None
        if not (styles := _percent_styles(archive)):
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


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if _STYLES_PART not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read(_STYLES_PART))
    codes = _BUILT_IN | {
        code.attrib["numFmtId"]: code.attrib["formatCode"]
        for code in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        number
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if "%" in _LITERAL.sub("", codes.get(style.get("numFmtId", ""), ""))
    }
