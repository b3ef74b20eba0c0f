"""A study's values over a horizon: the table's or the setting's, unless a series replaces it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from dispatch.arrays import Bools, Floats, rows_with
from dispatch.errors import Problems
from dispatch.system.horizon import Horizon, local_date
from dispatch.system.outages import outage_caps
from dispatch.system.profiles import DailyProfile, Profile
from dispatch.system.state import State
from dispatch.system.study import Study


class Values:
    """Looks values up, and gathers the gaps that it meets as problems."""

    def __init__(self, study: Study, horizon: Horizon, state: State | None = None) -> None:
        self.study, self.horizon, self.state, self.problems = study, horizon, state, Problems()
        self._varying: dict[tuple[str, str], dict[str, Profile | DailyProfile]] = {}
        for (table, name, column), profile in study.series.items():
            self._varying.setdefault((table, column), {})[name] = profile

    def column(self, table: str, column: str) -> Floats:
        """One row for each of a table's rows."""
        records = self.study.tables[table]
        values = records.numbers[column][:, None].repeat(len(self.horizon), axis=1)
        if varying := self._varying.get((table, column)):
            for row, name in enumerate(records.labels):
                if name in varying:
                    values[row] = self.complete(varying[name])
        return values

    def just_before(self, table: str, column: str) -> Floats:
        """Each row's value in the interval before the horizon, or else in its first."""
        values, horizon = self.column(table, column)[:, 0], self.horizon
        if varying := self._varying.get((table, column)):
            date = local_date(horizon.start - 1, horizon.timezone)
            day = Horizon(date, horizon.timezone, horizon.step_minutes)
            for row, name in enumerate(self.study.tables[table].labels):
                if name in varying:
                    value = varying[name].over(day)[day.starts < horizon.start][-1]
                    values[row] = values[row] if np.isnan(value) else value
        return values

    def daily(self, table: str, column: str) -> Floats:
        """Each day's mean, from its midnight. A part of a day in the look-ahead gets its share."""
        horizon = replace(self.horizon, elapsed=0)
        whole = Values(self.study, horizon) if self.horizon.elapsed else self
        share = (horizon.step_minutes * 60 / np.diff(horizon.midnights))[horizon.day_of]
        return horizon.daily_sums(whole.column(table, column) * share).round(8)

    def of_fuels(self, table: str, key: str) -> Floats:
        """A property of each plant's fuel, which is zero if the fuel is only a label."""
        fuels, listed = self.study.tables[table].texts["fuel"], self.study.settings.fuels
        known = {
            fuel: self._or_series(("fuels", fuel, key), getattr(listed.get(fuel), key, 0.0))
            for fuel in dict.fromkeys(fuels)
        }
        return np.array([known[fuel] for fuel in fuels]).reshape(len(fuels), len(self.horizon))

    def outage_caps(self, table: str) -> Floats:
        names = self.study.tables[table].names
        return outage_caps(self.study, names, self.horizon.starts, self.horizon.ends)

    def carried(self, key: str) -> Mapping[str, Any]:
        """What an earlier plan handed over under a kind's key, by name."""
        return self.state.carried.get(key, {}) if self.state else {}

    def kept(self, table: str) -> Floats:
        """What a re-plan may not change, for each of a table's rows, and NaN wherever it may."""
        names = self.study.tables[table].names
        kept = np.full((len(names), len(self.horizon)), np.nan)
        if by_name := self.state and self.state.kept.get(table):
            for row, name in enumerate(names):
                amounts = by_name.get(name, ())[: len(self.horizon)]
                kept[row, : len(amounts)] = amounts
        return kept

    def guessed(self, table: str) -> Floats:
        """1 or 0 where an earlier commitment suggests it, for each of a table's rows, or NaN."""
        names, horizon = self.study.tables[table].names, self.horizon
        online = np.full((len(names), len(horizon)), np.nan)
        if guess := self.state and self.state.guess:
            intervals = np.arange(len(horizon)) * horizon.step_minutes // guess.step_minutes
            for row, name in enumerate(names):
                if digits := guess.online.get(name):
                    online[row] = (np.array([*digits]) == "1").take(intervals, mode="wrap")
        return online

    @cached_property
    def by_zone(self) -> list["Values"]:
        """As each zone sees them. Their problems are gathered here."""
        zones = [Values(study, self.horizon, self.state) for study in self.study.by_zone]
        for zone in zones:
            zone.problems = self.problems
        return zones

    @cached_property
    def raw_forecast_mw(self) -> Floats:
        """As the files have it."""
        forecast = self.study.forecast
        assert forecast is not None
        return self.complete(replace(forecast, column=forecast.column or "forecast_mw"))

    @cached_property
    def forecast_mw(self) -> Floats:
        """Of all zones together. It leaves out the certain load of buses."""
        if self.study.zone_loads and not self.study.zone:
            return np.asarray(sum(zone.forecast_mw for zone in self.by_zone))
        scaled = self.study.settings.demand.scale * self.raw_forecast_mw
        return scaled + self.setting("demand.shift_mw")

    def forecasts_in(self, zones: tuple[str, ...]) -> Floats:
        """A row for each of these names, where an empty one stands for all zones."""
        known = {zone.study.zone: zone for zone in self.by_zone if any(zones)} | {"": self}
        return np.array([known[name].forecast_mw for name in zones]).reshape(-1, len(self.horizon))

    def setting(self, key: str) -> Floats:
        value = reduce(getattr, key.split("."), self.study.settings)
        return self._or_series(("settings", "", key), float(value))  # type: ignore[arg-type]

    def complete(self, profile: Profile | DailyProfile) -> Floats:
        """A series with no gap in the planned days. In the look-ahead, the day before fills in."""
        horizon, values = self.horizon, profile.over(self.horizon)
        missing = np.isnan(values)
        missing[horizon.planned :] = False
        if missing.any():
            remedy = "Fill in those times; a gap is never taken as zero."
            if missing[: horizon.planned].all() and isinstance(profile, Profile):
                span = profile.describe_span(horizon.timezone)
                remedy = f"Add that day, or plan another: {span}."
            message = f"There is no value for {horizon.describe(missing)}."
            self.problems.add(profile.problem(message, remedy))
        if not np.isnan(values[horizon.planned :]).any():
            return values
        day, past = 24 * 60 // horizon.step_minutes, horizon.elapsed
        values = profile.over(replace(horizon, elapsed=0))
        for index in range(past + horizon.planned, len(values)):
            if np.isnan(values[index]):
                values[index] = values[max(index - day, 0)]
        return values[past:]

    def refuse(
        self, table: str, faulty: Bools, columns: tuple[str, ...], message: str, remedy: str
    ) -> None:
        """Report each faulty row, at the series behind one of `columns` or else at its cell.

        The message may hold the row's {name}, and {when} it is at fault.
        """
        records = self.study.tables[table]
        for row in rows_with(faulty):
            name = records.names[row]
            text = message.format(name=name, when=self.horizon.describe(faulty[row]))
            series = (self.study.series.get((table, name, column)) for column in columns)
            if profile := next(filter(None, series), None):
                self.problems.add(profile.problem(text, remedy))
            else:
                self.problems.add(records.problem(row, columns[0], text, remedy))

    def require_order(self, table: str, low: str, high: str, where: Bools | bool = True) -> None:
        crossed = (self.column(table, low) > self.column(table, high)) & where
        message = f"The {low} of '{{name}}' is above its {high} for {{when}}."
        self.refuse(table, crossed, (low, high), message, f"Lower {low} or raise {high}.")

    def _or_series(self, key: tuple[str, str, str], value: float) -> Floats:
        profile = self.study.series.get(key)
        return np.full(len(self.horizon), value) if profile is None else self.complete(profile)
