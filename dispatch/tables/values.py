"""One column of a table as numbers, flags or instants, with every bad cell reported."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc

from dispatch.arrays import Bools, Floats, Ints
from dispatch.errors import InputError, Problem, Problems
from dispatch.tables.cells import Column, Texts, distinct, matches
from dispatch.tables.conventions import Conventions
from dispatch.tables.files import MOST_REPORTED, InputFile
from dispatch.tables.numbers import DASHES, GAPS, Mark, parse_numbers, parse_plain, reads_either_way
from dispatch.tables.spellings import Order
from dispatch.tables.stamps import (
    UNKNOWN,
    ambiguous_dates,
    half_converted,
    may_start_with_year,
    parse_stamps,
)
from dispatch.tables.words import plain, quoted
from dispatch.tables.zones import read_in_zone

STAMP_REMEDY = "Write it like 2024-03-31 14:00, or 2024-03-31T14:00+02:00."

_YES = "true t yes y on x wahr ja j vrai oui verdadero si vero waar"
_NO = "false f no n off falsch nein faux non falso onwaar nee"
_FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class NamedColumn:
    """A column's cells, with what it takes to parse them and to say where a bad one is."""

    file: InputFile
    name: str
    cells: Column
    conventions: Conventions

    @property
    def texts(self) -> Texts:
        return self.cells.texts

    def distinct(self) -> tuple[list[str], Ints]:
        return distinct(self.texts)

    def error(self, message: str, remedy: str) -> InputError:
        return self.file.error(message, remedy, column=self.name)

    def faults(self, which: Bools, message: str, remedy: str) -> list[Problem]:
        """A problem for the first few marked cells, whose text takes the place of `{}`."""
        marked = np.flatnonzero(which)
        if not len(marked):
            return []
        shown = self.cells.select(marked[:MOST_REPORTED])
        found = [
            self.file.problem(message.replace("{}", quoted(text)), remedy, row + 1, self.name)
            for row, text in zip(shown.rows.tolist(), shown.texts.to_pylist(), strict=True)
        ]
        if len(marked) > MOST_REPORTED:
            total = f"{len(marked):,} cells in all have this fault."
            found.append(self.file.problem(total, remedy, column=self.name))
        return found

    @property
    def is_percentage(self) -> Bools:
        """Which cells end in a percent sign. `numbers` gives those as shares."""
        return np.asarray(pc.ends_with(self.texts, "%"))

    def misplaced_shares(self) -> list[Problem]:
        remedy = "Give the amount itself, such as the MW."
        return self.faults(self.is_percentage, "{} is a share, not an amount.", remedy)

    def numbers(self, problems: Problems, *, gaps: bool) -> Floats:
        texts, numeric = self.texts, self.cells.is_numeric
        as_text = pc.if_else(numeric, "", texts) if numeric.any() else texts
        values = parse_plain(texts)
        mark: Mark | None = "."
        if values is None or self.file.settings.decimal == "," or _points_are_ambiguous(as_text):
            mark = self.conventions.decimal(as_text)
            values = parse_numbers(as_text, mark or ".")
            values[numeric] = parse_numbers(texts.filter(numeric), ".")

        bad = np.isnan(values)
        bad[bad] = ~matches(texts.filter(bad), GAPS if gaps else DASHES)
        if bad.any():
            foreign = bad & ~np.isnan(parse_numbers(texts, "." if mark == "," else ","))
            message = f"{{}} does not fit the decimal {_MARK_NAMES[mark or '.']} that is in use."
            remedy = f"Use one decimal mark throughout, or set {self.file.setting('decimal')}."
            problems.add(*self.faults(foreign, message, remedy))
            remedy = "Write the number alone, or leave the cell empty."
            problems.add(*self.faults(bad & ~foreign, "{} is not a number.", remedy))
        if mark is None and (ambiguous := reads_either_way(as_text)).any():
            message = "{} could have a decimal mark or a thousands mark."
            remedy = f"Set {self.file.setting('decimal', '.', ',')}."
            problems.add(self.faults(ambiguous, message, remedy)[0])
            values[ambiguous] = np.nan
        return values

    def flags(self, problems: Problems) -> Floats:
        spelled, which = self.distinct()
        values = np.array([parse_flag(text) for text in spelled], dtype=np.float64)[which]
        if (bad := np.isnan(values)).any():
            bad &= ~matches(self.texts, DASHES)
            remedy = "Write 1 or 0, true or false, or yes or no."
            problems.add(*self.faults(bad, "{} is neither yes nor no.", remedy))
        return values

    def instants(self, timezone: str, problems: Problems) -> Ints:
        texts = self.texts
        with problems.collect():
            stamps = parse_stamps(texts, self.date_order)
            bad = ~stamps.known & ~matches(texts, DASHES)
            problems.add(*self.faults(bad, "{} is not a date or a time.", STAMP_REMEDY))
            readings = read_in_zone(stamps, ZoneInfo(timezone))
            # Where the clock changes at midnight, a bare date still has one beginning.
            unclear = (readings.skipped | readings.repeated) & matches(texts, ".*:.*")
            for which, verb in ((readings.skipped, "skip"), (readings.repeated, "repeat")):
                message = f"The clocks of {timezone} {verb} {{}}."
                remedy = "Add its offset from UTC, such as +01:00."
                problems.add(*self.faults(which & unclear, message, remedy))
            return np.where(stamps.known & ~unclear, readings.before, UNKNOWN)
        return np.full(len(texts), UNKNOWN)

    def date_order(self, dates: Sequence[str], has_clock: bool, *, series: bool = False) -> Order:
        """Decide whether the day or the month comes first in the dates, or raise `InputError`."""
        if (series or self.conventions.separator is None) and half_converted(dates):
            raise self.error(
                "Days up to the 12th are stored as dates and the rest as text: a spreadsheet "
                "in another locale does that, and then day and month are swapped.",
                "Use the file as it was downloaded, or enter all dates in one way.",
            )
        if series and may_start_with_year(dates):
            message = f"In {quoted(dates[0])}, the year could come first or last."
            raise self.error(message, "Give years four digits.")
        if order := self.conventions.date_order(dates, continuous=series and has_clock):
            return order
        message = f"In {quoted(ambiguous_dates(dates)[0])}, the day or the month could come first."
        raise self.error(message, f"Set {self.file.setting('date_order', 'dmy', 'mdy')}.")


def parse_flag(text: str) -> float:
    """1 for yes, 0 for no, and otherwise NaN."""
    if re.fullmatch(r"[01]([.,]0*)?([eE][+-]?0+)?", text):
        return float(text[0])
    return _FLAGS.get(plain(text), np.nan)


def _points_are_ambiguous(texts: Texts) -> bool:
    """Whether every point in the column could also be a thousands mark, as in `1.234`."""
    pointed = texts.filter(pc.match_substring(texts, "."))
    return len(pointed) > 0 and all(
        reads_either_way(part).all() for part in (pointed[:20], pointed)
    )
