"""Everything that a planner provides, read and validated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any, Literal

from dispatch.arrays import Floats
from dispatch.errors import Problem, file_and_sheet
from dispatch.system.profiles import DailyProfile, History, Profile
from dispatch.system.settings import Settings

HoldsReserves = Literal["never", "if named", "by default"]
PREDICTORS = "predictors."
"""How the key of a predictor's series begins."""
ZONES = "zones"
"""Stands for the table in the key of a zone's own series."""


@dataclass(frozen=True)
class Records:
    """One fleet table, with its defaults filled in. Flags are 0 or 1, and times are instants."""

    names: tuple[str, ...]
    numbers: Mapping[str, Floats]
    texts: Mapping[str, tuple[str, ...]]
    source: str
    sheet: str | None = field(default=None, kw_only=True)
    rows: tuple[int, ...]
    overridden: Mapping[tuple[int, str], float] = field(default_factory=dict)
    """The cells that were set from outside the file, with the file's own number or else NaN."""
    has_faults: bool = False
    """Whether a NaN may stand for a faulty cell, which has been reported, and not an empty one."""
    key: str = ""
    """Of the table, under `[fleet]`."""
    of_plants: bool = False
    holds_reserves: HoldsReserves = "never"

    label_columns: tuple[str, ...] = ("name",)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What series and overrides call each row: its name, or the likes of "Block 1.100"."""
        parts = [
            self.texts[column]
            if column in self.texts
            else [f"{n:.12g}" for n in self.numbers[column]]
            for column in self.label_columns
        ]
        return tuple(map(".".join, zip(*parts, strict=True)))

    def problem(self, index: int, column: str, message: str, remedy: str) -> Problem:
        if (index, column) in self.overridden:
            prefix = "plants" if self.of_plants else self.key
            return Problem(message, remedy, "--set", key=f"{prefix}.{self.labels[index]}.{column}")
        if not self.rows:  # the buses that stand for zones
            return Problem(message, remedy, self.source, key=f"{ZONES}.{self.names[index]}")
        return Problem(message, remedy, self.source, self.rows[index], column, sheet=self.sheet)

    @property
    def place(self) -> str:
        return file_and_sheet(self.source, self.sheet)


@dataclass(frozen=True)
class Study:
    """A fleet, its prices and its demand. Make one with `dispatch.load_study`."""

    settings: Settings
    source: str
    tables: Mapping[str, Records]
    series: Mapping[tuple[str, str, str], Profile | DailyProfile] = field(default_factory=dict)
    """By table (or "fuels", "zones" or "settings"), the row's name (or ""), and the column."""
    commitment: Mapping[str, Profile | DailyProfile] = field(default_factory=dict)
    history: History | None = None
    forecast: Profile | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    checksums: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read."""
    notes: tuple[str, ...] = ()
    """How the files were read."""
    warnings: tuple[str, ...] = ()
    fixed_reserve_share: float | None = None
    """Set only for a backtest's rule of thumb: the share of the load that is held for calls."""
    has_line_limits: bool = True
    """Unset only for the comparison that shows what congestion costs."""
    zone_loads: Mapping[str, tuple[History | None, Profile | None]] = field(default_factory=dict)
    """With `[zones]`, each has its history and forecast here, and the study as a whole has none."""
    zone: str = ""
    """Set only in the study as one of its zones sees it."""

    @property
    def by_zone(self) -> tuple[Study, ...]:
        """For each zone, a study with that zone's load, settings and series of settings."""
        return (self,) if self.zone or not self.settings.zones else self._zone_studies

    @cached_property
    def _zone_studies(self) -> tuple[Study, ...]:
        return tuple(map(self._in_zone, self.settings.zones))

    def _in_zone(self, name: str) -> Study:
        """A zone's own key goes before a series for all zones, and its own series before both."""
        given = self.settings.zones[name].model_fields_set
        replaced = {
            ("settings", "", f"{of}.{key}") for of in ("demand", "recourse") for key in given
        }
        series = {key: each for key, each in self.series.items() if key not in replaced}
        series |= {("settings", "", k[2]): s for k, s in series.items() if k[:2] == (ZONES, name)}
        history, forecast = self.zone_loads.get(name, (None, None))
        settings = self.settings.in_zone(name)
        return replace(
            self, zone=name, settings=settings, series=series, history=history, forecast=forecast
        )

    def with_loads_of(self, zones: Sequence[Study]) -> Study:
        """With the histories and forecasts that these have, one for each of `by_zone`."""
        if not zones[0].zone:
            return replace(self, history=zones[0].history, forecast=zones[0].forecast)
        return replace(self, zone_loads={z.zone: (z.history, z.forecast) for z in zones})

    def key_of(self, table: str, key: str) -> str:
        """Where a key of `[demand]` or `[recourse]` is set: in that table, or in the zone's."""
        is_own = self.zone and key in self.settings.zones[self.zone].model_fields_set
        return f"{ZONES}.{self.zone}.{key}" if is_own else f"{table}.{key}"

    def about_zone(self, text: str) -> str:
        """A message, with the zone that it is about if there are several."""
        return f"In {self.zone}: {text}" if self.zone and len(self.settings.zones) > 1 else text

    @property
    def has_load(self) -> bool:
        """A study of wind and solar needs none. Its forecast is then zero."""
        demands = (zone.settings.demand for zone in self.by_zone)
        return any(demand.history or demand.forecast for demand in demands)

    @property
    def predictors(self) -> dict[str, Profile | DailyProfile]:
        return {
            key.removeprefix(PREDICTORS): profile
            for (_, _, key), profile in self.series.items()
            if key.startswith(PREDICTORS)
        }

    @property
    def title(self) -> str:
        return self.settings.name or "/".join(PurePath(self.source).parts[-2:])

    def with_settings(self, **changes: Any) -> Study:
        """For the product's own, valid changes: nothing is checked or read again."""
        return replace(self, settings=self.settings.model_copy(update=changes))

    def with_estimator(self, **changes: Any) -> Study:
        return self.with_settings(estimator=self.settings.estimator.model_copy(update=changes))

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(records)} {kind}" for kind, records in self.tables.items())
        return f"<Study {self.title!r}: {counts}>"


def plant_tables(study: Study) -> list[Records]:
    return [records for records in study.tables.values() if records.of_plants]


def plant_texts(study: Study, column: str) -> dict[str, str]:
    """Every plant in the fleet's order, with its text in a column, or with "" if it has none."""
    return {
        name: records.texts[column][row] if column in records.texts else ""
        for records in plant_tables(study)
        for row, name in enumerate(records.names)
    }


def plant_fuels(study: Study) -> dict[str, str]:
    return plant_texts(study, "fuel")
