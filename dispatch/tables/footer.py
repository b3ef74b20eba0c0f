"""Remarks and totals below a table.

A row is taken for a footer only on positive evidence. One that is merely incomplete stays in the
table, where it is reported.
"""

import re

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.tables.cells import Grid
from dispatch.tables.header import Line, is_number
from dispatch.tables.numbers import MARKS, parse_numbers
from dispatch.tables.spellings import looks_like_date
from dispatch.tables.words import plain

_TAIL_ROWS = 20
_SUM = r"(?:grand |sub)?total[es]?|sum|summe|somme|suma|gesamt(?:summe)?|insgesamt|totaal|razem"
_TOTAL = re.compile(rf"(?:{_SUM})(?: .*)?")
_STATISTIC = re.compile(r"(?:average|mean|mittel(?:wert)?|moyenne|min(?:imum)?|max(?:imum)?)\b.*")
_REMARK = re.compile(
    r"#\s|\*|©|\(c\)|```|//|--|\(?\d+ (?:rows|records)\b|end of\b|[^:]{2,30}:(?:\s|$)|copyright\b"
    r"|(?:generated|exported|created) (?:on|at|by|from|with)\b|(?:stand|as of) \d|.* in [kmg]wh?\b",
    re.IGNORECASE,
)


def count_footer_rows(grid: Grid, body: Ints, *, named: bool) -> int:
    """How many of the last rows are not data. `named` tables have a column of names."""
    lines = grid.lines(body[-_TAIL_ROWS:])
    first = grid.lines(body[:1])
    dated = [at for line in first for at, cell in enumerate(line) if looks_like_date(cell)]
    timed = bool(dated) and not named
    count = 0
    for line in reversed(lines[1:]):
        rows = body[: len(body) - count]
        if any(looks_like_date(line[at]) for at in dated):
            break
        if not (_is_remark(line, timed) or _is_total(line, grid, rows, timed)):
            break
        count += 1
    return count


def is_called_total(line: Line) -> bool:
    return _TOTAL.fullmatch(_label(line)) is not None


def _label(line: Line) -> str:
    return plain(next((cell for cell in line if cell), ""))


def _is_remark(line: Line, timed: bool) -> bool:
    """Whether a row is a remark. Among dated rows any words are; elsewhere they may be a name."""
    first, *others = (cell for cell in line if cell)
    if first.endswith(":") and len(others) == 1:
        return True
    if any(map(is_number, others)):
        return False
    if _REMARK.match(first):
        return True
    if timed:
        return not first[0].isdigit()
    return _is_sentence(first)


def _is_sentence(text: str) -> bool:
    """Tell a sentence from a name, which is short and has capitals in most of its words."""
    words = text.split()
    small = sum(word.islower() for word in words)
    return (len(words) >= 5 and small >= 3) or (len(words) >= 3 and small > 0 and text[-1] == ".")


def _is_total(line: Line, grid: Grid, rows: Ints, timed: bool) -> bool:
    """Whether a row holds totals. "Total" may be a name, so undated rows must add up too."""
    if timed:
        return is_called_total(line) or _STATISTIC.fullmatch(_label(line)) is not None
    if not is_called_total(line):
        return False
    columns = (grid.column(at, rows).texts for at, cell in enumerate(line) if is_number(cell))
    readings = (parse_numbers(texts, mark) for texts in columns for mark in MARKS)
    return any(map(_ends_in_sum, readings))


def _ends_in_sum(values: Floats) -> bool:
    parts = values[:-1][np.isfinite(values[:-1])]
    return bool(values[-1] and np.isclose(parts.sum(), values[-1], rtol=1e-3))
