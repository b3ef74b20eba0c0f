"""Why a case is refused: it contradicts itself, or a study of it would have another optimum."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from dispatch.inputs.importers.pglib_uc.schema import Case, Renewable, Thermal
from dispatch.inputs.records import FLEET_ROWS
from dispatch.inputs.toml_file import KeyPath
from dispatch.tables.words import counted

Refusal = tuple[KeyPath, str, str]
"""A place, a message and a remedy."""


def is_below(low: float, high: float) -> bool:
    """Whether one number is below another by more than rounding error, which the cases have."""
    return low < high and not _is_same(low, high)


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)


def refusals(case: Case) -> Iterator[Refusal]:
    periods = case.time_periods
    yield from _length("demand", case.demand, periods)
    yield from _length("reserves", case.reserves, periods)
    yield from _size(case.thermal_generators.values())
    for name, unit in case.thermal_generators.items():
        found = (*_limits(unit), *_curve(unit), *_starts(unit), *_no_output(unit))
        for place, message, remedy in found:
            yield ("thermal_generators", name, *place), message, remedy
    for name, plant in case.renewable_generators.items():
        for place, message, remedy in _renewable(plant, periods):
            yield ("renewable_generators", name, *place), message, remedy


def _length(key: str, values: Sequence[float], periods: int) -> Iterator[Refusal]:
    if len(values) != periods:
        message = f"This has {counted(len(values), 'value')}, but time_periods is {periods}."
        yield (key,), message, "Give one value for each period."


def _size(units: Collection[Thermal]) -> Iterator[Refusal]:
    if not units:
        yield ("thermal_generators",), "The case has no thermal unit.", "Add one at least."
    for key in ("piecewise_production", "startup"):
        if (count := sum(len(getattr(unit, key)) for unit in units)) >= FLEET_ROWS.rows:
            message = f"They have {count:,} entries under {key}, too many for a table."
            yield ("thermal_generators",), message, f"Give fewer than {FLEET_ROWS.rows:,}."


def _limits(unit: Thermal) -> Iterator[Refusal]:
    least, most = unit.power_output_minimum, unit.power_output_maximum
    if is_below(most, least):
        yield _above_maximum(("power_output_minimum",), least, most)
    if unit.unit_on_t0 and is_below(most, unit.power_output_t0):
        yield _above_maximum(("power_output_t0",), unit.power_output_t0, most)
    for key, limit, verb in (
        ("ramp_startup_limit", unit.ramp_startup_limit, "start"),
        ("ramp_shutdown_limit", unit.ramp_shutdown_limit, "stop"),
    ):
        if is_below(limit, least):
            message = f"{limit} MW is below the minimum of {least} MW, so the unit cannot {verb}."
            yield (key,), message, "Raise it to power_output_minimum at least."


def _above_maximum(place: KeyPath, mw: float, most: float) -> Refusal:
    message = f"{mw} MW is above the maximum of {most} MW."
    return place, message, "Lower it, or raise power_output_maximum."


def _curve(unit: Thermal) -> Iterator[Refusal]:
    key, points = "piecewise_production", unit.piecewise_production
    least, most = unit.power_output_minimum, unit.power_output_maximum
    first, last = points[0].mw, points[-1].mw
    for at, (earlier, point) in enumerate(pairwise(points), start=1):
        is_repeat = _is_same(earlier.mw, point.mw) and _is_same(earlier.cost, point.cost)
        if not (is_below(earlier.mw, point.mw) or is_repeat):
            message = f"{point.mw} MW is not above the {earlier.mw} MW of the point before."
            yield (key, at, "mw"), message, "Give each output once, in rising order."
            return
    if not _is_same(first, least) or is_below(last, most):
        message = f"The curve covers {first} to {last} MW, but the unit runs at {least} to {most}."
        yield (key,), message, "Let it run from power_output_minimum to power_output_maximum."


def _starts(unit: Thermal) -> Iterator[Refusal]:
    for at, (earlier, start) in enumerate(pairwise(unit.startup), start=1):
        if start.lag <= earlier.lag:
            message = f"{start.lag:g} is not above the lag before it, {earlier.lag:g}."
            yield ("startup", at, "lag"), message, "List each lag once, from hot to cold."
            return


def _no_output(unit: Thermal) -> Iterator[Refusal]:
    """A study takes a unit of 0 MW to be off, which is the same only if it is then as cheap."""
    cost = unit.piecewise_production[0].cost
    owes_time = unit.unit_on_t0 and unit.time_up_t0 < unit.time_up_minimum
    pays_start = unit.must_run and not unit.unit_on_t0 and any(s.cost for s in unit.startup)
    pays_to_run = cost > 0 and (unit.must_run or owes_time)
    if unit.power_output_maximum == 0 and (cost < 0 or pays_to_run or pays_start):
        message = "A study keeps a unit of 0 MW off, but this one would run, and change the cost."
        yield ("power_output_maximum",), message, "Remove the unit, or make its costs 0."


def _renewable(plant: Renewable, periods: int) -> Iterator[Refusal]:
    yield from _length("power_output_minimum", plant.power_output_minimum, periods)
    yield from _length("power_output_maximum", plant.power_output_maximum, periods)
    limits = zip(plant.power_output_minimum, plant.power_output_maximum, strict=False)
    for at, (least, most) in enumerate(limits):
        if is_below(most, least):
            yield _above_maximum(("power_output_minimum", at), least, most)
            return
