"""What a start costs and burns, in steps by the time off: the table of starts, or hot and cold."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, sums_by
from dispatch.errors import Problem
from dispatch.fleet.common.cells import is_given, named_in, rows_by_name, warn_of_rows
from dispatch.system.columns import REQUIRED, Column, rate
from dispatch.system.study import Study
from dispatch.system.values import Values

COLUMNS = (
    Column(
        "name", REQUIRED, "A thermal unit, with a row for each step.", "text", refers_to="thermal"
    ),
    Column("off_h", REQUIRED, "The step applies from so many hours off.", least=0),
    rate("cost", "Per start, beside its fuel.", 0, unit="currency"),
    Column("fuel_mwh", 0.0, "The fuel that the start burns.", least=0),
)
_ROUNDING_H = 1e-9


@dataclass(frozen=True)
class Starts:
    """Each unit's hottest start, and a row for each further step, with what that adds."""

    cost: Floats
    fuel_mwh: Floats
    unit: Ints
    after_h: Floats
    """A step is reached after more than so many hours off. It is a column."""
    extra_cost: Floats
    extra_fuel_mwh: Floats

    def after_intervals(self, step_h: float) -> Floats:
        """A step is reached after more than so many whole intervals off."""
        return np.floor(self.after_h / step_h)

    def reached(self, hours_off: Floats) -> Bools:
        return hours_off[self.unit] > self.after_h

    def taken(self, hours_off: Floats) -> tuple[Floats, Floats]:
        """The cost and the fuel of a start in each interval."""
        reached, count = self.reached(hours_off), len(self.cost)
        return (
            self.cost + sums_by(self.unit, reached * self.extra_cost, count),
            self.fuel_mwh + sums_by(self.unit, reached * self.extra_fuel_mwh, count),
        )

    def warmth(self, hours_off: Floats) -> list[list[str]]:
        """The first step is hot, the last cold, and any between them warm."""
        steps = sums_by(self.unit, self.reached(hours_off), len(self.cost))
        last = np.bincount(self.unit, minlength=len(self.cost))[:, None]
        words: list[list[str]] = np.select(
            [steps == 0, steps < last], ["hot", "warm"], "cold"
        ).tolist()
        return words


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    starts = study.tables["starts"]
    off_h = starts.numbers["off_h"]
    for name, rows in rows_by_name(starts, "off_h").items():
        for before, row in pairwise(rows):
            if off_h[before] == off_h[row]:
                message = f"Row {starts.rows[before]} already gives '{name}' at {off_h[row]:g} h."
                yield starts.problem(row, "off_h", message, "Keep one of the two.")


def warnings(study: Study) -> Iterator[str]:
    units = study.tables["thermal"]
    stepped = named_in(units, study.tables["starts"].names)
    return warn_of_rows(
        units,
        stepped & is_given(study, "thermal", "start_cost", "cold_start_cost"),
        "the start_cost and cold_start_cost of {names} are replaced by the table of starts.",
    )


def with_start_fuel(study: Study) -> set[str]:
    starts = study.tables["starts"]
    return {
        name for name, mwh in zip(starts.names, starts.numbers["fuel_mwh"], strict=True) if mwh > 0
    }


def resolve_starts(values: Values) -> Starts:
    units, table = values.study.tables["thermal"], values.study.tables["starts"]
    cost, cold_cost = (values.column("thermal", key) for key in ("start_cost", "cold_start_cost"))
    cold_after_h, stepped = units.numbers["cold_after_h"], rows_by_name(table, "off_h")
    gets_cold = np.isfinite(cold_after_h) & ~named_in(units, stepped)
    values.refuse(
        "thermal",
        (cold_cost < cost) & gets_cold[:, None],
        ("cold_start_cost", "start_cost"),
        "A cold start of '{name}' costs less than a hot one for {when}.",
        "Raise cold_start_cost to at least start_cost, or leave it empty.",
    )
    fuel_mwh, count = np.zeros((len(units), 1)), len(values.horizon)
    costs = values.column("starts", "cost")
    off_h, fuels = table.numbers["off_h"], table.numbers["fuel_mwh"]
    steps: list[tuple[int, float, float]] = []
    extra_costs: list[Floats] = []
    for row, name in enumerate(units.names):
        if name in stepped:
            first = stepped[name][0]
            cost[row], fuel_mwh[row] = costs[first], fuels[first]
            for before, step in pairwise(stepped[name]):
                steps.append((row, off_h[step] - _ROUNDING_H, fuels[step] - fuels[before]))
                extra_costs.append(costs[step] - costs[before])
        elif gets_cold[row]:
            steps.append((row, cold_after_h[row] + _ROUNDING_H, 0.0))
            extra_costs.append(np.fmax(cold_cost[row] - cost[row], 0.0))
    unit, after_h, extra_fuel = np.reshape(steps, (-1, 3)).T[:, :, None]
    extra_cost = np.reshape(extra_costs, (-1, count))
    return Starts(cost, fuel_mwh, unit[:, 0].astype(np.int64), after_h, extra_cost, extra_fuel)
