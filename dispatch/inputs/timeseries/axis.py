"""Which columns say when a row applies. Their content counts for more than their names."""

import re
from dataclasses import dataclass, replace

from dispatch.inputs.timeseries.headers import fitting_columns, list_columns, pick_column
from dispatch.inputs.timeseries.kinds import TIME_WORD, Kind, time_kinds
from dispatch.tables import Table
from dispatch.tables.spellings import looks_like_date
from dispatch.tables.words import plain, quoted

TIME_HEADERS = (
    "time", "hour", "date", "datetime", "date time", "timestamp", "utc timestamp", "period", "mtu",
    "start", "end", "start date", "end date", "hour ending", "datum", "datum von", "datum bis",
    "zeit", "uhrzeit", "anfang", "ende", "heure", "heures", "utc time", "data date",
)  # fmt: skip
"""Names by which a header row is known."""

_TIME = re.compile(rf"\b(?:{TIME_WORD})\b")
_LOCAL_COPY = re.compile(r"local_time(?: \(\d+\))?")
_PERIOD = "(?:(?:settlement|trading) ?)?period(?: ?(?:id|number))?|sp|isp"
_DATE_PARTS = ("year|jahr|annee", "month|monat|mois", "day|tag|jour")
_START = re.compile(r"\b(?:start\w*|begin\w*|from|von|anfang|debut)\b")
_END = re.compile(r"\b(?:end|ending|ende|endtime|to|until|bis|fin|he)\b")


@dataclass(frozen=True)
class Axis:
    """The columns that say when a row applies.

    `date` holds whole stamps unless there is a `clock`. With no `date`, every day is the same.
    """

    date: str | None
    clock: str | None = None
    end_date: str | None = None
    end_clock: str | None = None
    counts_hours: bool = False
    counts_periods: bool = False
    """Whether the `clock` numbers the periods of a day from 1."""
    month_and_day: tuple[str, ...] = ()
    """If these columns exist, `date` holds only the year."""
    minute: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        start = self.date, *self.month_and_day, self.clock, self.minute
        return tuple(filter(None, (*start, self.end_date, self.end_clock)))

    @property
    def marks_ends(self) -> bool:
        """Whether the headers say that a stamp is the end of its interval."""
        return not self.counts_periods and _is_end(self.clock or self.date or "")


def time_columns(table: Table) -> tuple[str, ...]:
    """The columns of the time axis, and any that repeats it. `InputError` if there are none."""
    axis = find_axis(table).columns
    copies = (name for name in table.columns if name not in axis and _is_local_copy(table, name))
    return (*axis, *copies)


def _is_local_copy(table: Table, name: str) -> bool:
    """Whether a column is the Excel time that a result's workbook has beside its exact time."""
    if not _LOCAL_COPY.fullmatch(name):
        return False
    return any(map(looks_like_date, table.column(name).cells.first(2)))


def find_axis(table: Table) -> Axis:
    if not len(table):
        remedy = "Add them, or download it again."
        raise table.file.error("The table has a header but no rows.", remedy)
    chosen = table.file.settings.time_column
    chosen = chosen and pick_column(table, chosen)
    kinds = time_kinds(table, chosen)

    has_starts = any(_START.search(plain(name)) for name in kinds)

    def start(kind: Kind) -> str | None:
        if chosen and kinds[chosen] is kind:
            return chosen
        names = [name for name in kinds if kinds[name] is kind]
        # Columns of end times serve as the axis only if there are no start times.
        starts = [name for name in names if not _is_end(name)]
        return _best_column(table, starts if starts or has_starts else names)

    def end(of: str | None, *wanted: Kind) -> str | None:
        if of is None or _is_end(of):
            return None
        ends = [name for name in kinds if kinds[name] in wanted and _is_end(name)]
        return _best_column(table, ends)

    whole_stamps = not chosen or kinds[chosen] is Kind.STAMP
    if whole_stamps and (stamp := start(Kind.STAMP)):
        return Axis(stamp, end_date=end(stamp, Kind.STAMP, Kind.DATE))
    days = Axis(start(Kind.DATE))
    year, month, day = (_find_column(table, part) for part in _DATE_PARTS)
    if days.date is None and year and month and day:
        days = Axis(year, month_and_day=(month, day))
    if clock := start(Kind.CLOCK):
        end_clock = end(clock, Kind.CLOCK)
        end_date = end_clock and end(days.date, Kind.DATE)
        return replace(days, clock=clock, end_date=end_date, end_clock=end_clock)
    if hour := start(Kind.HOUR):
        return replace(days, clock=hour, counts_hours=True, minute=_find_column(table, "minutes?"))
    period = _find_column(table, _PERIOD)
    if days.date and period and _has_repeats(table, days.columns[-1]):
        return replace(days, clock=period, counts_periods=True)
    if days.date:
        return replace(days, end_date=end(days.date, Kind.STAMP, Kind.DATE))
    raise table.file.error(
        f"No column holds times. The columns are {list_columns(table.columns)}.",
        f"Add a column 'time', or set {table.file.setting('time_column')}.",
    )


def _find_column(table: Table, pattern: str) -> str | None:
    return next(iter(fitting_columns(table, (pattern,))), None)


def _has_repeats(table: Table, column: str) -> bool:
    return len(table.column(column).distinct()[0]) < len(table)


def _is_end(name: str) -> bool:
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return bool(_END.search(words)) and not _START.search(words)


def _best_column(table: Table, names: list[str]) -> str | None:
    def merit(name: str) -> tuple[bool, ...]:
        words = plain(name)
        is_start, is_time = bool(_START.search(words)), bool(_TIME.search(words))
        return words == "time", "utc" in words, is_start, is_time

    highest = max(map(merit, names), default=None)
    best = [name for name in names if merit(name) == highest]
    if len(best) > 1:
        raise table.file.error(
            f"Several columns could hold the times: {', '.join(map(quoted, best[:6]))}.",
            f"Set {table.file.setting('time_column', best[0])}, or another of them.",
        )
    return best[0] if best else None
