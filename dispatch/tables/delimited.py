"""Delimited text to a grid.

Titles, footers and typing slips make rows uneven, which only the `csv` module takes. Arrow is many
times faster, so it is given the middle of a long file, as long as that is perfectly regular.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from dispatch.errors import InputError
from dispatch.tables.cells import Block, Grid
from dispatch.tables.files import InputFile
from dispatch.tables.header import HEAD_ROWS, count_expected

_SEPARATORS = "\t;,|"
"""On a tie the earlier one wins: commas and bars also turn up inside cells."""
_EXCEL_HINT = re.compile(rb'"?sep=([\t -~])"?[\t;,]*(?=\n)', re.IGNORECASE)
_BATCH_ROWS = 5_000


def read_delimited(text: bytes, file: InputFile, expect: frozenset[str]) -> Grid:
    separator = file.settings.separator
    if hint := _EXCEL_HINT.match(text):
        text, separator = text[hint.end() :], separator or hint[1].decode()
    if separator is not None and separator in '"\r\n':
        remedy = f"Set {file.setting('separator', ';')}."
        raise file.error(f"{separator!r} cannot separate cells.", remedy)
    lines = text.count(b"\n")
    file.check_shape(lines, 1)
    head = _first_lines(text)
    separator = separator or max(_SEPARATORS, key=lambda mark: _separator_score(head, mark, expect))
    file.check_shape(lines, text.count(separator.encode()) // (lines + 1))
    if file.row_limit and lines > file.row_limit.rows:
        with suppress(csv.Error):  # a broken quote is reported below
            file.check_row_limit(_count_filled_rows(text, separator, file.row_limit.rows + 1))
    if lines > 4 * HEAD_ROWS and separator.isascii() and separator != " ":
        with suppress(pa.ArrowInvalid, csv.Error):
            return Grid.of_blocks(_regular(text, separator, lines, file), separator)
    try:
        return Grid.of_blocks(_irregular(text, separator, file), separator)
    except csv.Error:
        raise _unclosed_quote(text, separator, file) from None


def _first_lines(text: bytes) -> bytes:
    return b"".join(islice(io.BytesIO(text), HEAD_ROWS))


def _records(text: bytes, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _count_filled_rows(text: bytes, separator: str, most: int) -> int:
    """Count the rows that are not empty. Excel may write a million empty ones below a table."""
    return sum(1 for _ in islice(filter(any, _records(text, separator)), most))


def _separator_score(head: bytes, separator: str, expect: frozenset[str]) -> tuple[int, int]:
    """Count the expected names that a separator sets apart, and the rows of the usual width."""
    try:
        rows = [row for row in _records(head[: 1 << 20], separator) if len(row) > 1]
    except csv.Error:
        return 0, 0
    names = max((count_expected(row, expect) for row in rows), default=0)
    return names, max(Counter(map(len, rows)).values(), default=0)


def _regular(text: bytes, separator: str, lines: int, file: InputFile) -> list[Block]:
    """Read the first and last rows with `csv`, and the rest with Arrow, which is faster."""
    head, tail = _first_lines(text), len(text)
    for _ in range(HEAD_ROWS):
        tail = text.rfind(b"\n", 0, tail)
    top = list(_records(head, separator, strict=True))
    bottom = list(_records(text[tail + 1 :], separator, strict=True))
    widths = [len(row) for row in top + bottom]
    file.check_shape(lines, max(widths))
    if text.find(f'{separator} "'.encode(), len(head), tail) >= 0:
        raise csv.Error("Arrow does not see a quote that follows a space.")
    names = [str(position) for position in range(max(Counter(widths).most_common(1)[0][0], 1))]
    middle = pa.csv.read_csv(
        pa.py_buffer(text)[len(head) : tail + 1],
        pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
        pa.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    if len(middle) != lines - 2 * HEAD_ROWS + 1:
        raise csv.Error("A cell spans lines, perhaps for want of a closing quote.")
    blocks = [Block(part.columns, np.full(len(part), len(names))) for part in middle.to_batches()]
    return [Block.of_rows(top), *blocks, Block.of_rows(bottom)]


def _irregular(text: bytes, separator: str, file: InputFile) -> Iterator[Block]:
    records, count, width = _records(text, separator), 0, 0
    while rows := list(islice(records, _BATCH_ROWS)):
        count, width = count + len(rows), max(width, *map(len, rows))
        file.check_shape(count, width)
        yield Block.of_rows(rows)
    if count < text.count(b"\n") + (not text.endswith(b"\n")):
        # A cell spans lines. If only because a quote was left open, it has swallowed rows.
        for _ in _records(text, separator, strict=True):
            pass


def _unclosed_quote(text: bytes, separator: str, file: InputFile) -> InputError:
    row = 1
    with suppress(csv.Error):
        for _ in _records(text, separator, strict=True):
            row += 1
    return file.error(
        'A cell does not end: a quote (") is left open, or the file is not a table.',
        "Close or remove the quote.",
        row,
    )
