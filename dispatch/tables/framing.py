"""Turn a grid into a table, and note every row that is left out."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow.compute as pc

from dispatch.arrays import Bools, Ints
from dispatch.errors import InputError, Problem
from dispatch.tables.cells import Grid, filled
from dispatch.tables.files import MOST_REPORTED, InputFile
from dispatch.tables.footer import count_footer_rows, is_called_total
from dispatch.tables.header import Line, count_filled, joined, read_head
from dispatch.tables.table import Table
from dispatch.tables.words import counted, header_key, quoted, tidy

_DELIBERATE_ROWS = 10
"""This many rows of the same odd width were written so by a program, and are accepted."""


def frame(grid: Grid, file: InputFile, expect: frozenset[str], notes: Sequence[str]) -> Table:
    """Find the table among titles, units, repeated headers and footers."""
    rows = grid.filled_rows()
    if not len(rows):
        if file.sheet is not None:
            raise file.error("The sheet is empty.", "Fill it in, or choose another.")
        raise file.error("The file is empty.", "Download or save it again.")
    head = read_head(grid, rows, file, expect)
    header, units = head.names, head.units
    body = _without_repeated_headers(grid, rows[head.height :], header)
    body, remarks, warnings = _without_footer(grid, body, header, file)
    if grid.separator and (faults := list(_uneven_rows(grid, body, head.row, header, file))):
        raise InputError(*faults)

    used = [at for at, name in enumerate(header) if name or _filled_cells(grid, at, body).any()]
    names = [tidy(header[at], guarded=bool(grid.separator)) or f"(column {at + 1})" for at in used]
    return Table(
        file,
        tuple(names),
        body + 1,
        tuple(grid.column(at, body) for at in used),
        notes=(*notes, *head.notes, *remarks),
        warnings=tuple(warnings),
        units={name: units[at] for name, at in zip(names, used, strict=True) if units[at]},
        title=head.title,
        separator=grid.separator,
    )


def _filled_cells(grid: Grid, position: int, rows: Ints) -> Bools:
    return filled(grid.column(position, rows).texts)


def _without_repeated_headers(grid: Grid, body: Ints, header: Line) -> Ints:
    """Drop the rows that repeat the header, as files that were pasted together do."""
    repeats = np.arange(len(body))
    for position, name in enumerate(header):
        if name and len(repeats):
            texts = grid.column(position, body[repeats]).texts
            repeats = repeats[np.asarray(pc.equal(texts, name))]
    return np.delete(body, repeats) if len(header) > 1 else body


def _without_footer(
    grid: Grid, body: Ints, header: Line, file: InputFile
) -> tuple[Ints, list[str], list[str]]:
    """Drop the footer. Return the other rows, notes, and warnings where a total may be data."""
    named = "name" in map(header_key, header)
    end = len(body) - count_footer_rows(grid, body, named=named)
    notes: list[str] = []
    warnings: list[str] = []
    for row, line in zip(body[end:], grid.lines(body[end:]), strict=True):
        told = warnings if named and is_called_total(line) else notes
        told.append(f"Row {row + 1} was skipped as a footer: {quoted(joined(line))}.")
    last_rows = grid.lines(body[max(end - 2, 0) : end])
    if len(last_rows) == 2 and is_called_total(last_rows[1]):
        row = int(body[end - 1]) + 1
        if count_filled(last_rows[1]) < count_filled(last_rows[0]):
            message = "This looks like a row of totals, but it is not the sum of the others."
            raise file.error(message, "Delete it; if it is a plant, move it up.", row)
        warnings.append(f"Row {row} is not the sum of the others, so it counts as data.")
    return body[:end], notes, warnings


def _uneven_rows(
    grid: Grid, body: Ints, header_row: int, header: Line, file: InputFile
) -> Iterator[Problem]:
    """Rows whose cells may have slipped into the wrong columns."""
    full, widths = int(grid.widths[header_row]), grid.widths[body]
    named = max(at for at, name in enumerate(header) if name) + 1
    counts = np.bincount(widths)[widths]
    short = (widths < named) & (counts < _DELIBERATE_ROWS)
    long = (widths > full) & (counts < min(_DELIBERATE_ROWS, len(body)))
    # A spare separator at the end is harmless, unless it may be an empty last cell, pushed along.
    if long.any() and _filled_cells(grid, named - 1, body).all():
        long[:] = False
    for position in range(full, int(widths.max(initial=0))):
        long |= _filled_cells(grid, position, body)

    faulty = np.flatnonzero(short | long)
    for at in faulty[:MOST_REPORTED]:
        remedy = (
            f"Give every column a cell, even an empty one, with {grid.separator!r} between them."
            if short[at]
            else f"Remove the stray {grid.separator!r}, or put quotes around a cell that holds one."
        )
        message = f"The row has {counted(int(widths[at]), 'cell')}, but the header has {full}."
        yield file.problem(message, remedy, int(body[at]) + 1)
    if len(faulty) > MOST_REPORTED:
        yield file.problem(
            f"{len(faulty):,} rows in all do not fit the header.",
            f"If {grid.separator!r} is not the separator, set {file.setting('separator')}.",
        )
