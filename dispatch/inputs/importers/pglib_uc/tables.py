"""A case's generators and its reserve as a study's tables and series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from dispatch.inputs.importers.imported import Row
from dispatch.inputs.importers.names import usable_names
from dispatch.inputs.importers.pglib_uc.checks import is_below
from dispatch.inputs.importers.pglib_uc.schema import Case, Point, Thermal

MOMENT_H = 0.001
"""Stands for 0 hours on or off, which has no sign. It is too short to count towards any time."""


@dataclass(frozen=True)
class Names:
    """The names in the study, by those in the case."""

    thermal: Mapping[str, str]
    renewables: Mapping[str, str]
    reserve: str


def study_names(case: Case) -> Names:
    units, renewables = case.thermal_generators, case.renewable_generators
    wanted = [*(("Unit", name) for name in units), *(("Renewable", name) for name in renewables)]
    *plants, reserve = usable_names([*wanted, ("Reserve", "Spinning")])
    return Names(
        dict(zip(units, plants[: len(units)], strict=True)),
        dict(zip(renewables, plants[len(units) :], strict=True)),
        reserve,
    )


def fleet_tables(case: Case, names: Names) -> dict[str, list[Row]]:
    units = {names.thermal[name]: unit for name, unit in case.thermal_generators.items()}
    reserve: Row = {"name": names.reserve, "direction": "up", "shares_ramp": True}
    return {
        "thermal": [_thermal_row(name, unit) for name, unit in units.items()],
        "curves": [
            {"name": name, "output_mw": point.mw, "cost_per_h": point.cost}
            for name, unit in units.items()
            for point in distinct_points(unit)
        ],
        "starts": [
            {"name": name, "off_h": start.lag, "cost": start.cost}
            for name, unit in units.items()
            for start in unit.startup
        ],
        "renewables": [
            {"name": names.renewables[name], "max_mw": max(plant.power_output_maximum)}
            for name, plant in case.renewable_generators.items()
        ],
        "reserves": [reserve] if any(case.reserves) else [],
    }


def fleet_series(case: Case, names: Names) -> dict[str, Sequence[float]]:
    series: dict[str, Sequence[float]] = {}
    if any(case.reserves):
        series[f"{names.reserve}.required_mw"] = case.reserves
    for name, plant in case.renewable_generators.items():
        series[f"{names.renewables[name]}.forecast_mw"] = plant.power_output_maximum
        if any(plant.power_output_minimum):
            series[f"{names.renewables[name]}.min_mw"] = plant.power_output_minimum
    return series


def distinct_points(unit: Thermal) -> list[Point]:
    points = unit.piecewise_production
    return [points[0], *(b for a, b in pairwise(points) if is_below(a.mw, b.mw))]


def _thermal_row(name: str, unit: Thermal) -> Row:
    """Limits that cross by rounding error are put in order; `checks` has refused any others."""
    most = unit.power_output_maximum
    least = min(unit.power_output_minimum, most)
    return {
        "name": name,
        "min_mw": least,
        "max_mw": most,
        "ramp_up_mw_per_h": unit.ramp_up_limit,
        "ramp_down_mw_per_h": unit.ramp_down_limit,
        # pglib-uc's ramps act on the output above the minimum, in starts and stops too.
        "start_mw": max(min(unit.ramp_startup_limit, least + unit.ramp_up_limit), least),
        "stop_mw": max(min(unit.ramp_shutdown_limit, least + unit.ramp_down_limit), least),
        "min_up_h": unit.time_up_minimum,
        "min_down_h": unit.time_down_minimum,
        "must_run": unit.must_run and most > 0,
        "initial_mw": min(unit.power_output_t0, most) if unit.unit_on_t0 else 0,
        "initial_hours": (unit.hours_so_far or MOMENT_H) * (1 if unit.unit_on_t0 else -1),
    }
