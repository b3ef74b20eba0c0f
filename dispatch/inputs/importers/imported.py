"""An imported study, and the files that it is written as."""

import csv
import datetime as dt
import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import tomlkit

from dispatch.system.settings import STEP_MINUTES
from dispatch.tables.files import MAX_COLUMNS
from dispatch.tables.words import escape_formula

Row = Mapping[str, str | float]
"""A cell that is left out stays empty."""

STUDY_FILE = "study.toml"
YEARS = range(1971, 2199)
"""Those in which a plan of any length has time stamps that the table reader takes."""
_COMMENT_WIDTH = 100
_STUDY = """\
{comments}
format = 2
name = {name}
timezone = "UTC"
step = "{step}"
currency = {currency}
{look_ahead}
[fleet]                      # paths are relative to this file; power is in MW
{fleet}
"""
_DEMAND = """\
[demand]                     # with no history and no [recourse] table, it is met exactly
forecast = "forecast.csv"
"""
_COMMITMENT = {
    "given": """\
[commitment]
mode = "given"               # every unit runs; "optimise" decides which do
""",
    "optimise": """\
[commitment]
mode = "optimise"            # decides which units run; "given" takes that from the table
# table = "commitment.csv"   # time, and a 0/1 column for each unit
# gap = 0.01                 # stop the search this close to the best commitment
# time_limit_s = 600         # or after this long, with the best one found
""",
}


@dataclass(frozen=True)
class ImportedStudy:
    name: str
    origin: str
    """A sentence on what was imported."""
    currency: str
    date: dt.date
    hours: int
    """From midnight UTC on `date`, and a day at least."""
    commitment: Literal["given", "optimise"]
    tables: Mapping[str, Sequence[Row]]
    """By their keys under `[fleet]`. One without rows is not written."""
    series: Mapping[str, Sequence[float]]
    """By header, with a value for each interval."""
    differences: Sequence[str]
    """Sentences on all that was not carried over as it stood."""
    demand_mw: Sequence[float] = ()
    """The forecast for each interval, unless the buses hold all of the load."""
    step_minutes: int = 60
    co2_t_per_mwh: Mapping[str, float] = field(default_factory=dict)
    """By fuel."""

    @property
    def days(self) -> int:
        return self.hours // 24

    @property
    def warnings(self) -> list[str]:
        if not self._look_ahead_hours:
            return [*self.differences]
        return [
            *self.differences,
            f"{self.hours} hours are not whole days. All are optimised together, but the "
            f"last {self._look_ahead_hours} are a look-ahead, which results and costs leave out.",
        ]

    @property
    def schedule_options(self) -> str:
        """The options with which `dispatch schedule` plans all of it."""
        return f"--date {self.date}" + (f" --days {self.days}" if self.days > 1 else "")

    def files(self) -> dict[str, bytes]:
        fleet = {key: rows for key, rows in self.tables.items() if rows}
        series = self._series_tables()
        paths: dict[str, str | list[str]] = {key: f"{key}.csv" for key in fleet}
        if series:
            names = [f"{stem}.csv" for stem in series]
            paths["series"] = names if len(names) > 1 else names[0]
        tables = {**fleet, **series, "forecast": self._timed({"forecast_mw": self.demand_mw})}
        texts = {f"{stem}.csv": _csv_text(rows) for stem, rows in tables.items() if rows}
        texts[STUDY_FILE] = self._study_text(paths)
        return {name: text.encode() for name, text in texts.items()}

    @property
    def _look_ahead_hours(self) -> int:
        return self.hours % 24

    def _series_tables(self) -> dict[str, list[Row]]:
        """By the stems of their files. There are several only if one would be too wide."""
        columns, width = list(self.series.items()), MAX_COLUMNS - 1
        parts = [dict(columns[at : at + width]) for at in range(0, len(columns), width)]
        return {
            f"series-{number}" if number > 1 else "series": self._timed(part)
            for number, part in enumerate(parts, 1)
        }

    def _timed(self, columns: Mapping[str, Sequence[float]]) -> list[Row]:
        start = dt.datetime.combine(self.date, dt.time(), dt.UTC)
        return [
            {"time": (start + dt.timedelta(minutes=at * self.step_minutes)).isoformat()}
            | dict(zip(columns, values, strict=True))
            for at, values in enumerate(zip(*columns.values(), strict=True))
        ]

    def _study_text(self, paths: Mapping[str, str | list[str]]) -> str:
        command = f"To plan it: dispatch schedule {STUDY_FILE} {self.schedule_options}"
        hours = self._look_ahead_hours
        opening = _STUDY.format(
            comments="\n#\n".join(map(_comment, [self.origin, *self.warnings, command])),
            name=tomlkit.string(self.name).as_string(),
            step=next(key for key, each in STEP_MINUTES.items() if each == self.step_minutes),
            currency=tomlkit.string(self.currency).as_string(),
            look_ahead=f"look_ahead_hours = {hours}\n" if hours else "",
            fleet=tomlkit.dumps(paths).rstrip(),
        )
        fuels = {name: {"co2_t_per_mwh": rate} for name, rate in self.co2_t_per_mwh.items()}
        sections = [
            opening,
            tomlkit.dumps({"fuels": fuels}) if fuels else "",
            _DEMAND if self.demand_mw else "",
            _COMMITMENT[self.commitment],
        ]
        return "\n".join(filter(None, sections))


def _comment(text: str) -> str:
    return textwrap.fill(text, _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ")


def _csv_text(rows: Sequence[Row]) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column, "")) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: str | float) -> str:
    """Text that no spreadsheet runs, or the shortest digits that give the number exactly."""
    if isinstance(value, str):
        return str(escape_formula(value))
    return "" if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")
