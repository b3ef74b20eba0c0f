"""A study's values over a horizon: the table's or the setting's, unless a series replaces it."""

from __future__ import annotations

from functools import reduce

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problem, Problems
from dispatch.system.horizon import Horizon
from dispatch.system.profiles import DailyProfile, Profile
from dispatch.system.study import Study


class Values:
    """Looks values up, and gathers the gaps that it meets as problems."""

    def __init__(self, study: Study, horizon: Horizon, problems: Problems) -> None:
        self.study, self.horizon, self.problems = study, horizon, problems
        self._varying: dict[tuple[str, str], dict[str, Profile | DailyProfile]] = {}
        for (table, name, column), profile in study.series.items():
            self._varying.setdefault((table, column), {})[name] = profile

    def column(self, table: str, column: str) -> Floats:
        """One row for each of a table's rows."""
        records = self.study.tables[table]
        values = records.numbers[column][:, None].repeat(len(self.horizon), axis=1)
        if varying := self._varying.get((table, column)):
            for row, name in enumerate(records.names):
                if name in varying:
                    values[row] = self.complete(varying[name])
        return values

    def fuel(self, name: str, key: str) -> Floats:
        fuel = self.study.settings.fuels.get(name)
        return self._or_series(("fuels", name, key), getattr(fuel, key) if fuel else 0.0)

    def setting(self, key: str) -> Floats:
        value = reduce(getattr, key.split("."), self.study.settings)
        return self._or_series(("settings", "", key), float(value))  # type: ignore[arg-type]

    def complete(self, profile: Profile | DailyProfile) -> Floats:
        """A series with no gap in the planned days. In the look-ahead, the day before fills in."""
        values = profile.over(self.horizon)
        missing = np.isnan(values)
        missing[self.horizon.planned :] = False
        if missing.any():
            self.problems.add(self.gap(profile, missing))
        return fill_look_ahead(values, self.horizon)

    def gap(self, profile: Profile | DailyProfile, missing: Bools) -> Problem:
        remedy = "Fill in those times; a gap is never taken as zero."
        if missing[: self.horizon.planned].all() and isinstance(profile, Profile):
            remedy = (
                f"Add that day, or plan another: {profile.describe_span(self.horizon.timezone)}."
            )
        message = f"There is no value for {self.horizon.describe(missing)}."
        return profile.problem(message, remedy)

    def problem(self, table: str, row: int, columns: tuple[str, ...], text: str, fix: str) -> None:
        """Report a fault at the series behind one of `columns`, or else at the table's cell."""
        records = self.study.tables[table]
        for column in columns:
            if profile := self.study.series.get((table, records.names[row], column)):
                self.problems.add(profile.problem(text, fix))
                return
        self.problems.add(records.problem(row, columns[0], text, fix))

    def _or_series(self, key: tuple[str, str, str], value: float) -> Floats:
        profile = self.study.series.get(key)
        return np.full(len(self.horizon), value) if profile is None else self.complete(profile)


def fill_look_ahead(values: Floats, horizon: Horizon) -> Floats:
    """Fill the look-ahead's gaps with the values of 24 hours earlier."""
    day = 24 * 60 // horizon.step_minutes
    for index in range(horizon.planned, len(values)):
        if np.isnan(values[index]):
            values[index] = values[max(index - day, 0)]
    return values
