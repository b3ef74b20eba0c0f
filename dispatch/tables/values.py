"""A table's column as numbers, flags or instants, with every bad cell reported."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc

from dispatch.arrays import Floats, Ints
from dispatch.errors import Problems
from dispatch.tables.cells import Texts, distinct, matches
from dispatch.tables.numbers import (
    DASHES,
    GAPS,
    Mark,
    parse_numbers,
    parse_plain,
    reads_either_way,
)
from dispatch.tables.stamps import UNKNOWN, parse_stamps
from dispatch.tables.words import plain, quoted
from dispatch.tables.zones import read_in_zone

if TYPE_CHECKING:
    from dispatch.tables.table import Table

STAMP_REMEDY = "Write it like 2024-03-31 14:00, or 2024-03-31T14:00+02:00."

_YES = "true t yes y on x wahr ja j vrai oui verdadero si vero waar"
_NO = "false f no n off falsch nein faux non falso onwaar nee"
_FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
_MARK_NAMES = {".": "point", ",": "comma"}


def read_numbers(table: Table, column: str, problems: Problems, *, gaps: bool) -> Floats:
    cells = table.column(column)
    texts, exact = cells.texts, cells.exact
    typed = pc.if_else(exact, "", texts) if exact.any() else texts
    values = parse_plain(texts)
    mark: Mark | None = "."
    if values is None or table.file.settings.decimal == "," or _is_open(typed):
        mark = _decimal_mark(table, typed)
        values = parse_numbers(typed, mark or ".")
        values[exact] = parse_numbers(texts.filter(exact), ".")

    bad = np.isnan(values)
    bad[bad] = ~matches(texts.filter(bad), GAPS if gaps else DASHES)
    if bad.any():
        foreign = bad & ~np.isnan(parse_numbers(texts, "." if mark == "," else ","))
        message = f"{{}} does not fit the decimal {_MARK_NAMES[mark or '.']} that is in use."
        remedy = f"Use one decimal mark throughout, or set {table.file.setting('decimal')}."
        problems.add(*table.faults(foreign, column, message, remedy))
        remedy = "Write the number alone, or leave the cell empty."
        problems.add(*table.faults(bad & ~foreign, column, "{} is not a number.", remedy))
    if mark is None and (doubtful := reads_either_way(typed)).any():
        at = int(doubtful.argmax())
        message = f"{quoted(typed[at].as_py())} could have a decimal mark or a thousands mark."
        remedy = f"Set {table.file.setting('decimal', '.', ',')}."
        problems.add(table.problem(message, remedy, index=at, column=column))
        values[doubtful] = np.nan
    return values


def read_flags(table: Table, column: str, problems: Problems) -> Floats:
    texts = table.column(column).texts
    spelled, which = distinct(texts)
    values = np.array([_flag(text) for text in spelled], dtype=np.float64)[which]
    if (bad := np.isnan(values)).any():
        bad &= ~matches(texts, DASHES)
        remedy = "Write 1 or 0, true or false, or yes or no."
        problems.add(*table.faults(bad, column, "{} is neither yes nor no.", remedy))
    return values


def read_instants(table: Table, column: str, timezone: str, problems: Problems) -> Ints:
    texts = table.column(column).texts
    with problems.collect():
        stamps = parse_stamps(texts, table.order_chooser(column, series=False))
        bad = ~stamps.known & ~matches(texts, DASHES)
        problems.add(*table.faults(bad, column, "{} is not a date or a time.", STAMP_REMEDY))
        readings = read_in_zone(stamps, ZoneInfo(timezone))
        # Where the clock changes at midnight, a bare date still has one beginning.
        unclear = (readings.skipped | readings.repeated) & matches(texts, ".*:.*")
        for which, verb in ((readings.skipped, "skip"), (readings.repeated, "repeat")):
            message = f"The clocks of {timezone} {verb} {{}}."
            remedy = "Add its offset from UTC, such as +01:00."
            problems.add(*table.faults(which & unclear, column, message, remedy))
        return np.where(stamps.known & ~unclear, readings.before, UNKNOWN)
    return np.full(len(table), UNKNOWN)


def _flag(text: str) -> float:
    if re.fullmatch(r"[01]([.,]0*)?([eE][+-]?0+)?", text):
        return float(text[0])
    return _FLAGS.get(plain(text), np.nan)


def _is_open(texts: Texts) -> bool:
    """Whether plain numbers leave their meaning open: every point could mark thousands."""
    pointed = texts.filter(pc.match_substring(texts, "."))
    return len(pointed) > 0 and all(
        reads_either_way(part).all() for part in (pointed[:20], pointed)
    )


def _decimal_mark(table: Table, texts: Texts) -> Mark | None:
    if mark := table.conventions.decimal(texts):
        return mark
    # Where commas separate cells and none is inside a number, the point is the decimal mark.
    if table.separator == "," and not matches(texts, r".*\d,\d.*").any():
        return "."
    return None
