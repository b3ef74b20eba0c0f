"""Which columns say when a row applies. Their content counts for more than their names."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum, auto

from dispatch.errors import InputError
from dispatch.inputs.tables import Table
from dispatch.inputs.tables.spellings import CLOCK_START, date_part, looks_like_date
from dispatch.inputs.tables.words import plain, quoted, unbracketed
from dispatch.inputs.timeseries.headers import list_columns, pick_column

TIME_HEADERS = (
    "time", "hour", "date", "datetime", "date time", "timestamp", "utc timestamp", "period", "mtu",
    "start", "end", "start date", "end date", "hour ending", "datum", "datum von", "datum bis",
    "zeit", "uhrzeit", "anfang", "ende", "heure", "heures", "utc time", "data date",
)  # fmt: skip
"""Names by which a header row is known."""

_TIME_WORD = "time|date|datetime|timestamp|day|period|mtu|start|end|datum|uhrzeit|zeit|tag|utc"
_TIME = re.compile(rf"\b(?:{_TIME_WORD})\b")
_ONLY_TIME = re.compile(rf"(?:(?:{_TIME_WORD}|stamp|local|unix|epoch|ms|s|of|von|bis)\b ?)+")
_HOUR = re.compile(r"(?:hour|hr|he|stunde|heure|hora|uur)(?: ?(?:of day|end\w*|begin\w*|number))?")
_CLOCK = re.compile(r"\b(?:time|hour|uhrzeit|zeit|heures?|hora|tijd)\b")
_START = re.compile(r"\b(?:start\w*|begin\w*|from|von|anfang|debut)\b")
_END = re.compile(r"\b(?:end|ending|ende|endtime|to|until|bis|fin|he)\b")
_ABOUT_THE_RECORD = re.compile(r"updat|creat|publi|issue|modif|version|revis|download|retriev")
_SAMPLE_ROWS = 8


class Kind(Enum):
    STAMP = auto()
    DATE = auto()
    CLOCK = auto()
    HOUR = auto()
    """A whole number that counts the hours of a day."""


@dataclass(frozen=True)
class Axis:
    """`date` holds whole stamps unless there is a `clock`. Without it, every day is the same."""

    date: str | None
    clock: str | None = None
    end_date: str | None = None
    end_clock: str | None = None
    counts_hours: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        names = (self.date, self.clock, self.end_date, self.end_clock)
        return tuple(name for name in names if name is not None)

    @property
    def marks_ends(self) -> bool:
        """Whether the headers say that a stamp is the end of its interval."""
        return _is_end(self.clock or self.date or "")


def time_columns(table: Table) -> tuple[str, ...]:
    """The columns that make up the time axis. `InputError` if there are none."""
    return find_axis(table).columns


def find_axis(table: Table) -> Axis:
    if not len(table):
        raise table.file.error(
            "The table has a header but no rows.", "Add them, or download it again."
        )
    chosen = table.file.settings.time_column
    chosen = chosen and pick_column(table, chosen)
    kinds = _kinds(table, chosen)

    has_starts = any(_START.search(plain(name)) for name in kinds)

    def start(kind: Kind) -> str | None:
        if chosen and kinds[chosen] is kind:
            return chosen
        names = [name for name in kinds if kinds[name] is kind]
        # Ends serve as the axis when there is nothing else.
        return _choose(table, [n for n in names if not _is_end(n)] or ([] if has_starts else names))

    def end(of: str | None, *wanted: Kind) -> str | None:
        if of is None or _is_end(of):
            return None
        return _choose(table, [name for name in kinds if kinds[name] in wanted and _is_end(name)])

    whole_stamps = not chosen or kinds[chosen] is Kind.STAMP
    if whole_stamps and (stamp := start(Kind.STAMP)):
        return Axis(stamp, end_date=end(stamp, Kind.STAMP, Kind.DATE))
    date = start(Kind.DATE)
    if clock := start(Kind.CLOCK):
        end_clock = end(clock, Kind.CLOCK)
        return Axis(date, clock, end_clock and end(date, Kind.DATE), end_clock)
    if hour := start(Kind.HOUR):
        return Axis(date, hour, counts_hours=True)
    if date:
        return Axis(date, end_date=end(date, Kind.STAMP, Kind.DATE))
    raise table.file.error(
        f"No column holds times. The columns are {list_columns(table)}.",
        f"Add a column 'time', or set {table.file.setting('time_column')}.",
    )


def _is_end(name: str) -> bool:
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return bool(_END.search(words)) and not _START.search(words)


def _kinds(table: Table, chosen: str | None) -> dict[str, Kind]:
    kinds = {}
    spread = slice(None, None, 1 + len(table) // _SAMPLE_ROWS | 1)
    for position, (name, cells) in enumerate(zip(table.columns, table.cells, strict=True)):
        words = plain(name)
        named = name == chosen or bool(_ONLY_TIME.fullmatch(words) or _HOUR.fullmatch(words))
        if name != chosen and (_ABOUT_THE_RECORD.search(words) or (position > 50 and not named)):
            continue
        sample = [
            *cells.select(slice(2)).texts.to_pylist(),
            *cells.select(spread).texts.to_pylist(),
        ]
        if kind := _kind(name, list(filter(None, sample)), named=named):
            kinds[name] = kind
    # A column that is meant to hold the times is taken at its word, so that its cells are reported.
    meant = chosen or (None if kinds else table.find("time") or table.find("hour"))
    if meant:
        kinds.setdefault(meant, Kind.HOUR if plain(meant) == "hour" else Kind.STAMP)
    return kinds


def _kind(name: str, sample: list[str], *, named: bool) -> Kind | None:
    words = plain(unbracketed(name))
    if dates := list(filter(looks_like_date, sample)):
        clocks = (text.removeprefix(date_part(text)) for text in dates)
        timed = any(re.sub(r"^[ T]00:00(?::00)?$", "", clock) for clock in clocks)
        return Kind.STAMP if timed else Kind.DATE
    if any(re.match(CLOCK_START, text, re.IGNORECASE) for text in sample):
        return Kind.CLOCK
    if _HOUR.fullmatch(words) and any(re.fullmatch(r"\d\d?(?:[.,]0)?", text) for text in sample):
        return Kind.HOUR
    if not named:  # bare numbers are times only under a header that says so and nothing else
        return None
    if any(re.fullmatch(r"\d{5}[.,]\d+|\d{10,14}", text) for text in sample):
        return Kind.STAMP
    if any(re.fullmatch(r"\d{5}|\d{8}", text) for text in sample):
        return Kind.DATE
    if _CLOCK.search(words) and any(re.fullmatch(r"[0-2]?\d\.?[0-5]\d", text) for text in sample):
        return Kind.CLOCK
    return None


def _choose(table: Table, names: list[str]) -> str | None:
    def merit(name: str) -> tuple[bool, ...]:
        words = plain(name)
        return (
            words == "time",
            "utc" in words,
            bool(_START.search(words)),
            bool(_TIME.search(words)),
        )

    highest = max(map(merit, names), default=None)
    best = [name for name in names if merit(name) == highest]
    if len(best) > 1:
        raise InputError(
            table.problem(
                f"Several columns could hold the times: {', '.join(map(quoted, best[:6]))}.",
                f"Set {table.file.setting('time_column', best[0])}, or another of them.",
            )
        )
    return best[0] if best else None
