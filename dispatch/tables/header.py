"""Which row is the header, and what the rows around it say."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dispatch.arrays import Ints
from dispatch.tables.cells import Grid
from dispatch.tables.files import InputFile
from dispatch.tables.spellings import looks_like_date
from dispatch.tables.words import counted, header_key, quoted, unbracketed

HEAD_ROWS = 60
"""The header is sought among this many rows."""

Line = Sequence[str]

_END_CELLS = 50
_LEVELS_NOT_IN_NAMES = ("source", "web", "unit")
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,'’\s]*(?:e[+-]?\d+)?\s?%?", re.IGNORECASE)
_MEASURE = r"(?:[kmg]wh?(?:_?(?:th|el))?[²2]?|eur|usd|gbp|chf|[€$£%]|h|hours?|t|min|start)"
_UNIT = re.compile(rf"(?:in )?{_MEASURE}(?:\s?(?:/|per)\s?{_MEASURE})*", re.IGNORECASE)
_NO_NAME = re.compile(r"[-–]*|[\[(].*|units?|text|einheit", re.IGNORECASE)


@dataclass(frozen=True)
class Head:
    """Everything above the first row of data."""

    row: int
    height: int
    names: Line
    units: Line
    title: str = ""
    notes: tuple[str, ...] = ()


def read_head(grid: Grid, rows: Ints, file: InputFile, expect: frozenset[str]) -> Head:
    """Find the header among the first of `rows`, with any title above it and units below it."""
    lines = grid.lines(rows[:HEAD_ROWS])
    if levels := _join_levels(lines, expect):
        return Head(int(rows[0]), *levels)
    at = _find_header(lines, expect)
    names, titles = lines[at], lines[:at]
    if expect and not count_expected(names, expect) and _lacks_header(lines):
        raise file.error("The table has no header.", "Add a first row that names the columns.")
    for row, line in zip(rows, titles, strict=False):
        if _is_data_row(line, names):
            message = f"This row of data lies above the header, which is row {rows[at] + 1}."
            raise file.error(message, "Move it below the header, or delete it.", int(row) + 1)
    first = quoted(joined(lines[0]))
    notes = [f"Skipped {counted(at, 'row')} above the header, from {first}."] if at else []
    height, units = at + 1, [""] * len(names)
    if height < len(lines) and is_units_row(lines[height], names):
        notes.append(f"Row {rows[height] + 1} was read as the columns' units.")
        height, units = height + 1, lines[height]
    return Head(int(rows[at]), height, names, units, "\n".join(map(joined, titles)), tuple(notes))


def joined(line: Line) -> str:
    return " ".join(filter(None, line))


def count_filled(line: Line) -> int:
    return sum(map(bool, line))


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _is_value(cell: str) -> bool:
    return is_number(cell) or looks_like_date(cell)


def count_expected(line: Line, expect: frozenset[str]) -> int:
    """How many of the expected names a row holds, with or without a remark in brackets."""
    names = {cell for cell in _both_ends(line) if not is_number(cell)}
    return sum(
        header_key(name) in expect or header_key(unbracketed(name)) in expect for name in names
    )


def _find_header(lines: Sequence[Line], expect: frozenset[str]) -> int:
    """The position of the row that is most like a header. Of equals, the first."""
    lines = [_both_ends(line) for line in lines]
    values = [any(map(_is_value, line)) for line in lines]

    def likeness(at: int) -> tuple[int, ...]:
        line = lines[at]
        cells, names = count_filled(line), count_expected(line, expect)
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


def _join_levels(lines: Sequence[Line], expect: frozenset[str]) -> tuple[int, Line, Line] | None:
    """Join a header of several levels, as pandas writes it, into one name for each column.

    Each level is a row with its label in the first column. Below them, a row holds nothing but
    the name of that column. Returns the number of rows in all, the names and the units.
    """
    last = next((at for at, line in enumerate(lines) if _is_value(line[0])), 0) - 1
    if last < 2 or any(lines[last][1:]) or not count_expected(lines[last], expect):
        return None
    if len(lines[0]) == 1 or not all(line[-1] for line in lines[:2]):
        return None
    levels = [line for line in lines[:last] if line[0].lower() not in _LEVELS_NOT_IN_NAMES]
    names = ["_".join(filter(None, cells)) for cells in zip(*levels, strict=True)]
    units = next((line for line in lines[:last] if line[0].lower() == "unit"), lines[last])
    return (last + 1, [lines[last][0], *names[1:]], ["", *units[1:]]) if levels else None


def is_units_row(
    line: Line, header: Line = (), is_unit: Callable[[str], object] = _UNIT.fullmatch
) -> bool:
    """Whether a row holds units, such as `MW` and `[€/MWh]`, and neither values nor a name."""
    if not "".join(line).strip("-–"):
        return True
    names = (cell for name, cell in zip(header, line, strict=False) if header_key(name) == "name")
    if any(map(_is_value, line)) or not all(map(_NO_NAME.fullmatch, names)):
        return False
    cells = [cell for cell in line if cell.strip("-–")]
    units = sum(bool(is_unit(cell.strip("[]() ")) or cell[0] in "[(") for cell in cells)
    return 2 * units >= len(cells)


def _is_data_row(line: Line, header: Line) -> bool:
    """Whether a row above the header is as full of values as a row below it would be."""
    values, cells = sum(map(_is_value, line)), count_filled(line)
    return values >= 2 and 2 * values >= cells and 4 * cells >= 3 * count_filled(header)


def _lacks_header(lines: Sequence[Line]) -> bool:
    """Whether the first row is data. Numbers above a row with a date are column names."""
    dated = [any(map(looks_like_date, _both_ends(line))) for line in lines[:2]]
    return _is_data_row(lines[0], lines[0]) and dated != [False, True]


def _both_ends(line: Line) -> Line:
    """Cut a very wide row down to its two ends, which are enough to judge it by."""
    return line if len(line) <= 2 * _END_CELLS else [*line[:_END_CELLS], *line[-_END_CELLS:]]
