"""Which row is the header, and what the rows around it say."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dispatch.inputs.tables.spellings import looks_like_date
from dispatch.inputs.tables.words import header_key, unbracketed

HEAD_ROWS = 60
"""The header is sought among this many rows."""

Line = Sequence[str]

_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,'’\s]*(?:e[+-]?\d+)?\s?%?", re.IGNORECASE)
_MEASURE = r"(?:[kmg]wh?(?:_?(?:th|el))?[²2]?|eur|usd|gbp|chf|[€$£%]|h|hours?|t|min|start)"
_UNIT = re.compile(rf"(?:in )?{_MEASURE}(?:\s?(?:/|per)\s?{_MEASURE})*", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    return is_number(cell) or looks_like_date(cell)


def count_expected(line: Line, expect: frozenset[str]) -> int:
    """How many of the expected names a row holds, with or without a remark in brackets."""
    names = {cell for cell in line if not is_number(cell)}
    return sum(
        header_key(name) in expect or header_key(unbracketed(name)) in expect for name in names
    )


def find_header(lines: Sequence[Line], expect: frozenset[str]) -> int:
    """The position of the row that is most like a header. Of equals, the first."""
    values = [any(map(is_value, line)) for line in lines]

    def likeness(at: int) -> tuple[bool, int, bool, bool, int]:
        line = lines[at]
        cells = sum(map(bool, line))
        undated = not any(map(looks_like_date, line))
        leads_data = all(values[at + 1 : at + 3]) or is_units_row(lines[at + 1])
        alone = cells == 1 and len(line) > 1
        return (
            undated and not alone,
            count_expected(line, expect),
            not values[at],
            leads_data,
            cells,
        )

    return max(range(len(lines)), key=likeness)


def is_units_row(line: Line) -> bool:
    """Whether a row holds units, such as `MW` and `[€/MWh]`, and no values."""
    if any(map(is_value, line)):
        return False
    if not "".join(line).strip("-–"):
        return True
    cells = [cell for cell in line[1:] if cell.strip("-–")]
    units = sum(bool(_UNIT.fullmatch(cell.strip("[]() ")) or cell[0] in "[(") for cell in cells)
    return units > 0 and 2 * units >= len(cells)


def is_data_row(line: Line, header: Line) -> bool:
    """Whether a row above the header is as full of values as a row below it would be."""
    named = sum(map(bool, header))
    values, cells = sum(map(is_value, line)), sum(map(bool, line))
    return values >= 2 and 2 * values >= cells and 4 * cells >= 3 * named
