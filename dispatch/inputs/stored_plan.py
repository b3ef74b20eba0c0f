"""A plan that was issued, as its result folder holds it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AwareDatetime, BaseModel, Field, FiniteFloat

from dispatch.arrays import Floats, Ints
from dispatch.errors import InputError, Problems
from dispatch.inputs.stored_state import Summary, read_summary
from dispatch.keys import TimeZone
from dispatch.system.horizon import Horizon
from dispatch.system.settings import MAX_DAYS, STEP_MINUTES
from dispatch.system.state import State
from dispatch.tables import InputFile, Table, read_table

_RESTORE = "Restore the folder as dispatch wrote it, or schedule that day again."
_ALWAYS_WRITTEN = ("plants", "system")
_BY_DATE = ("quotas",)


class _Settings(BaseModel):
    name: str | None = None
    timezone: TimeZone
    step: Literal["1h", "30min", "15min"]
    currency: str
    zones: dict[str, Any] = {}


_Prices = tuple[list[FiniteFloat], list[FiniteFloat]]


class _Zone(BaseModel):
    recourse_prices: _Prices | None


class Facts(BaseModel):
    """What is taken from the summary. Release 1 wrote only the entries without a default."""

    date: dt.date = Field(ge=dt.date(1900, 1, 1), lt=dt.date(2200, 1, 1))
    days: int = Field(ge=1, le=MAX_DAYS)
    expected_cost: FiniteFloat
    generation_cost: FiniteFloat
    gap: FiniteFloat
    after: str | None
    settings: _Settings
    overrides: dict[str, Any]
    input_checksums: dict[str, str]
    files: list[str]
    made_at: AwareDatetime | None = None
    start_states: list[Any] | None = Field(None, min_length=1)
    recourse_prices: _Prices | None = None
    zones: dict[str, _Zone] = {}
    uncertain_plants: list[str] = []
    series: dict[str, list[float | None]] = {}
    outages: list[tuple[str, AwareDatetime, AwareDatetime, FiniteFloat]] | None = None

    def prices_in(self, zone: str) -> _Prices | None:
        return self.zones[zone].recourse_prices if zone in self.zones else self.recourse_prices


@dataclass(frozen=True)
class IssuedPlan:
    summary: Summary
    facts: Facts
    _tables: dict[str, tuple[Table, Ints]] = field(default_factory=dict, repr=False)

    @property
    def source(self) -> str:
        return str(self.summary.label)

    @cached_property
    def horizon(self) -> Horizon:
        facts = self.facts
        step_minutes = STEP_MINUTES[facts.settings.step]
        return Horizon(facts.date, facts.settings.timezone, step_minutes, facts.days)

    @cached_property
    def kinds(self) -> dict[str, str]:
        """Of its plants, by name."""
        table = self._table("plants")[0]
        names, kinds = (table.text(_header(table, column)) for column in ("name", "kind"))
        return dict(zip(names, kinds, strict=True))

    @cached_property
    def lines(self) -> set[str]:
        if not self._file("flows"):
            return set()
        table = self._table("flows")[0]
        return set(table.text(_header(table, "name")))

    @cached_property
    def start_states(self) -> list[State | None] | None:
        """Of the schedule and of each re-plan since. Release 1 did not store them."""
        if (entries := self.facts.start_states) is None:
            return None
        states = [
            None if entry is None else self.summary.state(entry, "start_states", index)
            for index, entry in enumerate(entries)
        ]
        instants = [state.instant if state else self.horizon.start for state in states]
        in_order = instants[0] == self.horizon.start and np.all(np.diff(instants) > 0)
        if not (in_order and np.isin(instants, self.horizon.starts).all()):
            raise self.summary.fault("The entry start_states is damaged.")
        return states

    def amounts(
        self,
        table: str,
        column: str,
        keys: Mapping[str, Sequence[str]],
        otherwise: ArrayLike = 0.0,
        optional: bool = False,
    ) -> Floats:
        """See `ResultTables`. With no `keys`, it is the one row of a table by time alone."""
        wanted = list(zip(*keys.values(), strict=True)) if keys else [()]
        amounts = np.full((len(wanted), len(self.horizon)), otherwise, dtype=float)
        if not (wanted and self._file(table)):
            return amounts
        found, intervals = self._table(table)
        if optional and not found.find(column):
            return amounts
        names = [found.text(_header(found, key)) for key in keys]
        row_of = {key: row for row, key in enumerate(wanted)}
        own = zip(*names, strict=True) if names else [()] * len(found)
        rows = np.array([row_of.get(key, -1) for key in own], dtype=np.int64)
        problems, header = Problems(), _header(found, column)
        values = found.numbers(header, problems)
        problems.raise_if_any()
        if not optional and (empty := np.flatnonzero((rows >= 0) & ~np.isfinite(values))).size:
            problem = found.problem("The cell is empty.", _RESTORE, index=empty[0], column=header)
            raise InputError(problem)
        periods = self.horizon.day_of if table in _BY_DATE else np.arange(len(self.horizon))
        given, counts = np.full((2, len(wanted) + 1, periods[-1] + 1), [[[np.nan]], [[0.0]]])
        given[rows, intervals] = values
        np.add.at(counts, (rows, intervals), 1)
        for row in np.flatnonzero((counts[:-1] != 1).any(axis=1) & counts[:-1].any(axis=1))[:1]:
            whose = "".join(f" of '{name}'" for name in wanted[row][-1:])
            when = self.horizon.describe(counts[row, periods] != 1)
            raise found.file.error(f"The rows{whose} for {when} are missing or doubled.", _RESTORE)
        return np.where(np.isnan(given[:-1, periods]), amounts, given[:-1, periods])

    def _file(self, table: str) -> Path | None:
        names = [f"{table}.{ending}" for ending in ("csv", "parquet", "xlsx")]
        if name := next((name for name in names if name in self.facts.files), None):
            return self.summary.folder / name
        if table in _ALWAYS_WRITTEN:
            raise self.summary.fault(f"The entry files does not list the table '{table}'.")
        return None

    def _table(self, name: str) -> tuple[Table, Ints]:
        """With the interval of each row, or in a table by date, its day."""
        if name not in self._tables:
            path, horizon = self._file(name), self.horizon
            assert path is not None
            file = InputFile(path, str(self.summary.label / path.name), purpose=name)
            if not path.is_file():
                raise file.error("The file is missing from the plan's folder.", _RESTORE)
            table, problems = read_table(file, ("time", "date", "name")), Problems()
            header = _header(table, "date" if name in _BY_DATE else "time")
            starts = horizon.midnights[:-1] if name in _BY_DATE else horizon.starts
            instants = table.instants(header, horizon.timezone, problems)
            problems.raise_if_any()
            if (foreign := np.flatnonzero(~np.isin(instants, starts))).size:
                message = "This is none of the plan's times."
                raise InputError(table.problem(message, _RESTORE, index=foreign[0], column=header))
            self._tables[name] = table, starts.searchsorted(instants)
        return self._tables[name]


def _header(table: Table, column: str) -> str:
    if (header := table.find(column)) is None:
        raise table.file.error(f"The column '{column}' is missing.", _RESTORE)
    return header


def read_plan(folder: Path, label: Path | None = None) -> IssuedPlan:
    summary = read_summary(folder, label)
    plan = IssuedPlan(summary, summary.validated(Facts, summary.content))
    stored = [
        prices for zone in ("", *plan.facts.zones) for prices in plan.facts.prices_in(zone) or ()
    ]
    if any(len(prices) != len(plan.horizon) for prices in stored):
        raise summary.fault("The entry recourse_prices is damaged.")
    return plan
