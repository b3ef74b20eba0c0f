"""Numbers as any locale writes them."""

import re
from collections import Counter
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dispatch.arrays import Bools, Floats
from dispatch.tables.cells import Texts, filled, matches

Mark = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")

DASHES = "[-–—]*"
"""Nothing, or the dash that people type for it."""
GAPS = rf"{DASHES}|#?n/?a|n\.a\.?|n/e|nd|nan|null|none|missing|empty|#nv|k\.a\.?"
"""What people and programs write where a value is missing."""

_SPACERS = " '’\u00a0\u2009\u202f"
_MONEY = f"[€$£][{_SPACERS}]?"
_SYMBOLS = f"[{_SPACERS}%€$£]"
_EITHER_WAY = rf"[+\-−]?{_SYMBOLS}*[1-9]\d{{0,2}}[.,]\d{{3}}{_SYMBOLS}*"


def other_mark(mark: Mark) -> Mark:
    return "," if mark == "." else "."


def _number_pattern(mark: Mark) -> str:
    point, group = re.escape(mark), re.escape(other_mark(mark))
    whole = rf"\d+|[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?:[{_SPACERS}]\d{{3}})+)"
    digits = rf"(?:{whole})(?:{point}\d*)?|{point}\d+"
    number = rf"(?:{digits})(?:e[+-]?\d{{1,3}})?"
    return rf"[+\-−]?(?:{_MONEY}{number}|{number}(?:[{_SPACERS}]?[%€$£])?|inf|infinity|∞)"


_NUMBER_PATTERNS = {mark: _number_pattern(mark) for mark in MARKS}


def parse_plain(texts: Texts) -> Floats | None:
    """Parse quickly if every cell is empty or a plain number such as `-1.5`. Otherwise None."""
    present = filled(texts)
    try:
        texts[:20].filter(present[:20]).cast(pa.float64())  # a long cast is slow to fail
        values = np.full(len(texts), np.nan)
        values[present] = texts.filter(present).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return values


def parse_numbers(texts: Texts, mark: Mark) -> Floats:
    """The values under one decimal mark, with NaN for whatever is not a number."""
    valid = matches(texts, _NUMBER_PATTERNS[mark])
    digits = pc.replace_substring(texts.filter(valid), other_mark(mark), "")
    digits = pc.replace_substring(digits, mark, ".")
    percent = np.asarray(pc.ends_with(digits, "%"))
    if matches(digits, f".*(?:{_SYMBOLS}|[−∞]).*").any():
        digits = pc.replace_substring_regex(digits, _SYMBOLS, "")
        digits = pc.replace_substring(pc.replace_substring(digits, "−", "-"), "∞", "inf")
    values = np.full(len(texts), np.nan)
    values[valid] = np.asarray(digits.cast(pa.float64())) / np.where(percent, 100, 1)
    return values


def reads_either_way(texts: Texts) -> Bools:
    """Cells such as `1.234`, which is about one in London and over a thousand in Berlin."""
    return matches(texts, _EITHER_WAY)


def decimal_votes(texts: Texts) -> Counter[Mark]:
    """Count, for each decimal mark, the cells that are numbers only under that mark."""
    point, comma = (matches(texts, _NUMBER_PATTERNS[mark]) for mark in MARKS)
    if 2 * (point | comma).sum() < (~matches(texts, GAPS)).sum():
        return Counter()  # a column of names, a few of which look like numbers
    tally: Counter[Mark] = Counter()
    tally["."], tally[","] = int((point & ~comma).sum()), int((comma & ~point).sum())
    return +tally
