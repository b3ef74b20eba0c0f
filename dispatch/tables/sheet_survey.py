"""What must be known about an xlsx workbook before calamine opens it.

Calamine lays a sheet out in full, so one stray cell in the far corner, or one long text in every
cell, would exhaust memory. It also reads `#DIV/0!`, and a formula that was never calculated, as an
empty cell, which would quietly become a default.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree

import numpy as np

from dispatch.arrays import Ints
from dispatch.tables.archives import open_zip
from dispatch.tables.files import InputFile

_CHUNK = 1 << 22
_COLUMN = re.compile(rb' r="([A-Z]+)\d+"[^<>]*+(?<!/)>')
_ROW = re.compile(rb' r="[A-Z]+(\d+)"[^<>]*+(?<!/)>')
_SHARED = re.compile(rb' t="s"[^<>]*+><v>(\d{1,9})<')
_TEXTS_PART = "xl/sharedStrings.xml"
_FAULTY = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:'
    rb'[^<>]* t="e"[^<>]*>(?:<f[^<>]*>(?:[^<]*</f>)?)?<v>([^<]*)'
    rb'|(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


@dataclass
class Survey:
    rows: int = 0
    columns: int = 0
    text_bytes: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    """What to show for each cell that has no value, by row and column from zero."""


def check_workbook(data: bytes, file: InputFile) -> dict[str, str]:
    """Refuse a damaged zipped workbook. If it is xlsx, return the part that holds each sheet."""
    with open_zip(data, file) as archive:
        if archive.testzip() is not None:
            raise file.damaged("workbook")
        return dict(sheet_parts(archive)) if "xl/workbook.xml" in archive.namelist() else {}


def survey_sheet(data: bytes, part: str, file: InputFile) -> Survey:
    with open_zip(data, file) as archive:
        texts = archive.read(_TEXTS_PART) if _TEXTS_PART in archive.namelist() else b""
        sizes = np.diff([0, *(found.end() for found in re.finditer(b"</si>|<si/>", texts))])
        return _survey(archive, part, np.append(sizes, 0))


def sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        for key, link in sheet.attrib.items():
            if key.endswith("}id"):
                yield sheet.attrib["name"], str(PurePosixPath("/xl", targets[link]))[1:]


def _survey(archive: zipfile.ZipFile, part: str, text_sizes: Ints) -> Survey:
    survey, before = Survey(), b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            xml, before = before + chunk, chunk[-10_000:]  # the overlap mends a cell cut in two
            survey.rows = max([survey.rows, *map(int, set(_ROW.findall(xml)))])
            survey.columns = max([survey.columns, *map(column_number, set(_COLUMN.findall(xml)))])
            shared = np.array(list(map(int, _SHARED.findall(chunk))), dtype=np.int64)
            survey.text_bytes += int(text_sizes.take(shared, mode="clip").sum())
            if b"<f" in xml or b't="e"' in xml:
                for letters, row, error in _FAULTY.findall(xml):
                    text = error.decode() or "#uncalculated formula"
                    survey.faults[int(row) - 1, column_number(letters) - 1] = text
    return survey


def column_number(letters: bytes) -> int:
    """The number of a column from its letters: A is 1, and AA is 27."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[:8][::-1]))
