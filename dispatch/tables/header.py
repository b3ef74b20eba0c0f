"""Which row is the header, and what the rows around it say."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dispatch.tables.spellings import looks_like_date
from dispatch.tables.words import header_key, unbracketed

HEAD_ROWS = 60
"""The header is sought among this many rows."""

Line = Sequence[str]

_GLANCE = 50
_SIDE_LEVELS = ("source", "web", "unit")
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,'’\s]*(?:e[+-]?\d+)?\s?%?", re.IGNORECASE)
_MEASURE = r"(?:[kmg]wh?(?:_?(?:th|el))?[²2]?|eur|usd|gbp|chf|[€$£%]|h|hours?|t|min|start)"
_UNIT = re.compile(rf"(?:in )?{_MEASURE}(?:\s?(?:/|per)\s?{_MEASURE})*", re.IGNORECASE)
_NO_NAME = re.compile(r"[-–]*|[\[(].*|units?|text|einheit", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    return is_number(cell) or looks_like_date(cell)


def count_expected(line: Line, expect: frozenset[str]) -> int:
    """How many of the expected names a row holds, with or without a remark in brackets."""
    names = {cell for cell in _glance(line) if not is_number(cell)}
    return sum(
        header_key(name) in expect or header_key(unbracketed(name)) in expect for name in names
    )


def find_header(lines: Sequence[Line], expect: frozenset[str]) -> int:
    """The position of the row that is most like a header. Of equals, the first."""
    lines = [_glance(line) for line in lines]
    values = [any(map(is_value, line)) for line in lines]

    def likeness(at: int) -> tuple[int, ...]:
        line = lines[at]
        cells, names = sum(map(bool, line)), count_expected(line, expect)
        dates = sum(map(looks_like_date, line))
        return (
            cells > 1 or len(line) == 1,
            -1 if dates and dates >= names else names,  # "Date, 2024-01-01" is a title
            not values[at],
            all(values[at + 1 : at + 3]) or is_units_row(lines[at + 1]),
            cells,
        )

    best = max(range(len(lines)), key=likeness)
    return lines.index(lines[best])  # files that were pasted together repeat it


def join_levels(lines: Sequence[Line], expect: frozenset[str]) -> tuple[int, Line, Line] | None:
    """A header of several levels, as pandas and Open Power System Data write it.

    Each level is a row with its label in the first column. Below them, a row holds nothing but
    the name of that column. Returns the position of that row, the names and the units.
    """
    last = next((at for at, line in enumerate(lines) if is_value(line[0])), 0) - 1
    if last < 2 or any(lines[last][1:]) or not count_expected(lines[last], expect):
        return None
    if len(lines[0]) == 1 or not all(line[-1] for line in lines[:2]):
        return None
    levels = [line for line in lines[:last] if line[0].lower() not in _SIDE_LEVELS]
    names = ["_".join(filter(None, cells)) for cells in zip(*levels, strict=True)]
    units = next((line for line in lines[:last] if line[0].lower() == "unit"), lines[last])
    return (last, [lines[last][0], *names[1:]], ["", *units[1:]]) if levels else None


def is_units_row(line: Line, header: Line = ()) -> bool:
    """Whether a row holds units, such as `MW` and `[€/MWh]`, and neither values nor a name."""
    if not "".join(line).strip("-–"):
        return True
    names = (cell for name, cell in zip(header, line, strict=False) if header_key(name) == "name")
    if any(map(is_value, line)) or not all(map(_NO_NAME.fullmatch, names)):
        return False
    cells = [cell for cell in line if cell.strip("-–")]
    units = sum(bool(_UNIT.fullmatch(cell.strip("[]() ")) or cell[0] in "[(") for cell in cells)
    return 2 * units >= len(cells)


def is_data_row(line: Line, header: Line) -> bool:
    """Whether a row above the header is as full of values as a row below it would be."""
    named = sum(map(bool, header))
    values, cells = sum(map(is_value, line)), sum(map(bool, line))
    return values >= 2 and 2 * values >= cells and 4 * cells >= 3 * named


def lacks_header(lines: Sequence[Line]) -> bool:
    """Whether the first row is data. Units called 1, 2 and 3 are not, if dates follow below."""
    dated = [any(map(looks_like_date, _glance(line))) for line in lines[:2]]
    return is_data_row(lines[0], lines[0]) and dated != [False, True]


def _glance(line: Line) -> Line:
    """The two ends of a very wide row, which tell as much as all of it."""
    return line if len(line) <= 2 * _GLANCE else [*line[:_GLANCE], *line[-_GLANCE:]]
