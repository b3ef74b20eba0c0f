"""Change cells in the XML of an xlsx sheet, and leave every other byte as it is."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_rowcol_to_cell

from dispatch.tables.number_formats import Shows
from dispatch.tables.sheet_survey import column_number


@dataclass(frozen=True)
class Result:
    """A new result for a cell, which keeps its formula if it has one."""

    value: float


@dataclass(frozen=True)
class Formatted:
    """A share or a time, for a cell whose format shows it as one. Any other gets `otherwise`."""

    value: float | dt.datetime
    otherwise: float | str | None


@dataclass(frozen=True)
class Formats:
    """What a workbook's styles show, and the day from which it counts its dates."""

    styles: Mapping[int, Shows] = field(default_factory=dict)
    epoch: dt.datetime = dt.datetime(1899, 12, 30)

    def suits(self, style: str | None, formatted: Formatted) -> bool:
        wanted = "date" if isinstance(formatted.value, dt.datetime) else "percent"
        return self.styles.get(int(style or 0)) == wanted

    def stored(self, style: str | None, formatted: Formatted) -> float | str | None:
        if not self.suits(style, formatted):
            return formatted.otherwise
        value = formatted.value
        return (value - self.epoch) / dt.timedelta(1) if isinstance(value, dt.datetime) else value


Value = float | str | Result | Formatted | None
Place = tuple[int, int]
"""A row and a column, counted from 0."""

_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _element(name: str) -> re.Pattern[str]:
    """Matches an element, with its namespace prefix, its attributes and its content."""
    return re.compile(rf"<((?:\w+:)?){name}(\s[^<>]*?)?(?:/>|>(.*?)</\1{name}>)", re.DOTALL)


_DATA, _ROW, _CELL, _FORMULA, _COLUMN, _DIMENSION = map(
    _element, ("sheetData", "row", "c", "f", "col", "dimension")
)


def edit_sheet(xml: str, edits: Mapping[Place, Value], formats: Formats) -> tuple[str, list[str]]:
    """The new XML, and the cells whose formulas gave way to values.

    Cells keep their styles. A new one with a share or a time may take that of the cell above it.
    """
    data = _DATA.search(xml)
    assert data is not None
    prefix, rows, cells = data[1], dict[int, str](), dict[Place, re.Match[str]]()
    for row, found in _numbered(_ROW, data[3]):
        rows[row] = re.sub(r"""\s(r|spans)=["'].*?["']""", "", found[2] or "")
        cells |= {(row, column): cell for column, cell in _numbered(_CELL, found[3])}
    lost = _lost_formulas(cells, edits)
    styles = dict(_column_styles(xml[: data.start()], max((c for _, c in edits), default=0)))
    lines: dict[int, list[str]] = {row: [] for row in rows}
    above: dict[int, str | None] = {}
    for place in sorted({*cells, *edits}):
        old, value = cells.get(place), edits.get(place)
        style = _attribute(old[2], "s") if old else styles.get(place[1])
        if isinstance(value, Formatted):
            if not old and formats.suits(above.get(place[1]), value):
                style = above.get(place[1])
            value = formats.stored(style, value)
        above[place[1]] = style
        if place in edits:
            new = _cell(prefix, place, value, style, old[0] if old else "")
        else:
            new = _kept(cells[place], place, with_formula=place not in lost)
        lines.setdefault(place[0], []).append(new)
    body = "".join(
        f'<{prefix}row r="{row + 1}"{rows.get(row, "")}>{"".join(lines[row])}</{prefix}row>'
        for row in sorted(lines)
    )
    head = _DIMENSION.sub("", xml[: data.start()])  # it is optional, and may now be wrong
    edited = f"{head}<{prefix}sheetData>{body}</{prefix}sheetData>{xml[data.end() :]}"
    return edited, [xl_rowcol_to_cell(*place) for place in sorted(lost)]


def _numbered(pattern: re.Pattern[str], xml: str | None) -> Iterator[tuple[int, re.Match[str]]]:
    """Rows or cells with their positions. One that states none follows the one before."""
    at = -1
    for found in pattern.finditer(xml or ""):
        stated = _attribute(found[2], "r") or str(at + 2)
        letters = stated.rstrip("0123456789")
        at = (column_number(letters.encode()) if letters else int(stated)) - 1
        yield at, found


def _attribute(attributes: str | None, name: str) -> str | None:
    found = re.search(rf"""\s{name}=["'](.*?)["']""", attributes or "")
    return found[1] if found else None


def _column_styles(xml: str, last: int) -> Iterator[tuple[int, str | None]]:
    for found in _COLUMN.finditer(xml):
        first, end = (int(_attribute(found[2], name) or 0) for name in ("min", "max"))
        for column in range(first - 1, min(end, last + 1)):
            yield column, _attribute(found[2], "style")


def _lost_formulas(
    cells: Mapping[Place, re.Match[str]], edits: Mapping[Place, Value]
) -> set[Place]:
    """Those that are overwritten, and those that only repeated an overwritten one."""
    formulas = {at: found for at, cell in cells.items() if (found := _FORMULA.search(cell[0]))}
    lost = {at for at in formulas if at in edits and not isinstance(edits[at], Result)}
    shared = {_attribute(formulas[at][2], "si") for at in lost if formulas[at][3]} - {None}
    return lost | {at for at, found in formulas.items() if _attribute(found[2], "si") in shared}


def _kept(cell: re.Match[str], place: Place, with_formula: bool) -> str:
    xml = cell[0] if with_formula else _FORMULA.sub("", cell[0])
    if _attribute(cell[2], "r"):
        return xml
    return xml.replace(f"<{cell[1]}c", f'<{cell[1]}c r="{xl_rowcol_to_cell(*place)}"', 1)


def _cell(
    prefix: str, place: Place, value: float | str | Result | None, style: str | None, old: str
) -> str:
    attributes = f'r="{xl_rowcol_to_cell(*place)}"' + (f' s="{style}"' if style else "")
    if value is None:
        return f"<{prefix}c {attributes}/>"
    if isinstance(value, str):
        text = escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
        attributes += ' t="inlineStr"'
        content = f'<{prefix}is><{prefix}t xml:space="preserve">{text}</{prefix}t></{prefix}is>'
    else:
        formula = _FORMULA.search(old) if isinstance(value, Result) else None
        number = float(value.value if isinstance(value, Result) else value)
        content = (formula[0] if formula else "") + f"<{prefix}v>{number!r}</{prefix}v>"
    return f"<{prefix}c {attributes}>{content}</{prefix}c>"
