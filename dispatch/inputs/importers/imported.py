"""An imported study, and the files that it is written as."""

import csv
import datetime as dt
import io
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import tomlkit

from dispatch.tables.words import escape_formula

Row = Mapping[str, str | float]

STUDY_FILE = "study.toml"
_COMMENT_WIDTH = 100
_STUDY = """\
{comments}
format = 2
name = {name}
timezone = "UTC"
step = "1h"
currency = {currency}
{look_ahead}
[fleet]                      # paths are relative to this file; power is in MW
{fleet}

[demand]                     # with no history and no [recourse] table, it is met exactly
forecast = "forecast.csv"

[commitment]
mode = "optimise"            # decides which units run; "given" takes that from the table
# table = "commitment.csv"   # time, and a 0/1 column for each unit
# gap = 0.01                 # stop the search this close to the best commitment
# time_limit_s = 600         # or after this long, with the best one found
"""


@dataclass(frozen=True)
class ImportedStudy:
    name: str
    origin: str
    """A sentence on what was imported."""
    currency: str
    date: dt.date
    demand_mw: Sequence[float]
    """For each hour from midnight UTC on `date`, for a day at least."""
    tables: Mapping[str, Sequence[Row]]
    """By their keys under `[fleet]`. One without rows is not written."""
    series: Mapping[str, Sequence[float]]
    """By header, with a value for each hour."""
    differences: Sequence[str]
    """Sentences on all that was not carried over as it stood."""

    @property
    def days(self) -> int:
        return len(self.demand_mw) // 24

    @property
    def warnings(self) -> list[str]:
        if not self._look_ahead_hours:
            return [*self.differences]
        return [
            *self.differences,
            f"{len(self.demand_mw)} hours are not whole days. All are optimised together, but the "
            f"last {self._look_ahead_hours} are a look-ahead, which results and costs leave out.",
        ]

    @property
    def schedule_options(self) -> str:
        """The options with which `dispatch schedule` plans all of it."""
        return f"--date {self.date}" + (f" --days {self.days}" if self.days > 1 else "")

    def files(self) -> dict[str, bytes]:
        fleet = {**self.tables, "series": self._hourly(self.series)}
        fleet = {key: rows for key, rows in fleet.items() if rows}
        tables = {**fleet, "forecast": self._hourly({"forecast_mw": self.demand_mw})}
        texts = {f"{key}.csv": _csv_text(rows) for key, rows in tables.items()}
        texts[STUDY_FILE] = self._study_text(list(fleet))
        return {name: text.encode() for name, text in texts.items()}

    @property
    def _look_ahead_hours(self) -> int:
        return len(self.demand_mw) % 24

    def _hourly(self, columns: Mapping[str, Sequence[float]]) -> list[Row]:
        start = dt.datetime.combine(self.date, dt.time(), dt.UTC)
        return [
            {"time": (start + dt.timedelta(hours=hour)).isoformat()}
            | dict(zip(columns, values, strict=True))
            for hour, values in enumerate(zip(*columns.values(), strict=True))
        ]

    def _study_text(self, keys: Sequence[str]) -> str:
        command = f"To plan it: dispatch schedule {STUDY_FILE} {self.schedule_options}"
        hours = self._look_ahead_hours
        return _STUDY.format(
            comments="\n#\n".join(map(_comment, [self.origin, *self.warnings, command])),
            name=tomlkit.string(self.name).as_string(),
            currency=tomlkit.string(self.currency).as_string(),
            look_ahead=f"look_ahead_hours = {hours}\n" if hours else "",
            fleet="\n".join(f'{key} = "{key}.csv"' for key in keys),
        )


def _comment(text: str) -> str:
    return textwrap.fill(text, _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ")


def _csv_text(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, rows[0]))
    writer.writerows([_cell(row[column]) for column in rows[0]] for row in rows)
    return text.getvalue()


def _cell(value: str | float) -> str:
    """Text that no spreadsheet runs, or the shortest digits that give the number exactly."""
    if isinstance(value, str):
        return str(escape_formula(value))
    return repr(float(value)).removesuffix(".0")
