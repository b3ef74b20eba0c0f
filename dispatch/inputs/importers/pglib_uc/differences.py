"""Where the study does not say just what the case says, or reads it unlike pglib-uc's model."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from dispatch.inputs.importers.json_file import unknown_keys
from dispatch.inputs.importers.pglib_uc.checks import is_below
from dispatch.inputs.importers.pglib_uc.schema import Case, Thermal
from dispatch.inputs.importers.pglib_uc.tables import MOMENT_H, Names, distinct_points
from dispatch.inputs.importers.source import describe_place
from dispatch.inputs.toml_file import KeyPath
from dispatch.tables.words import quoted
from dispatch.wording import listing, named


def differences(case: Case, names: Names) -> Iterator[str]:
    if unknown := _unknown_keys(case):
        yield f"These keys are no part of pglib-uc's model, and were left out: {listing(unknown)}."
    pairs = [*names.thermal.items(), *names.renewables.items()]
    if renamed := [f"{old[:40]!r} to '{new}'" for old, new in pairs if old != new]:
        yield f"These names cannot be used in a study, and were changed: {listing(renamed, 20)}."
    plants = [*case.thermal_generators.items(), *case.renewable_generators.items()]
    if misnamed := [quoted(key) for key, plant in plants if plant.name not in (None, key)]:
        yield f"These are called by their keys, not by their other names: {listing(misnamed)}."
    for applies, text in _unit_differences(any(case.reserves)):
        units = case.thermal_generators.items()
        if concerned := [names.thermal[name] for name, unit in units if applies(unit)]:
            yield f"{text}: {named(concerned)}."


def _unknown_keys(case: Case) -> list[str]:
    """The first place of each unknown key, since every generator may have the same ones."""
    places: dict[str | int, KeyPath] = {}
    for place in unknown_keys(case):
        places.setdefault(place[-1], place)
    return [describe_place(place) for place in places.values()]


def _unit_differences(has_reserve: bool) -> Iterator[tuple[Callable[[Thermal], bool], str]]:
    yield (
        lambda unit: not unit.unit_on_t0 and unit.power_output_t0 > 0,
        "These units are off at first, so their power_output_t0 was left out",
    )
    yield (
        lambda unit: unit.hours_so_far == 0,
        f"These units have been on or off for 0 hours, which was written as {MOMENT_H}",
    )
    yield (
        lambda unit: unit.must_run == 1 and unit.power_output_maximum == 0,
        "These units have a maximum of 0 MW, so their must_run was left out",
    )
    yield (
        _is_not_convex,
        "These units' curves are not convex. The study follows them exactly, and so may cost more "
        "than pglib-uc's model, which cuts their corners",
    )
    yield (
        _may_start_before_first_lag,
        "These units may restart before their first lag. The study then charges the first start "
        "cost, where pglib-uc's model may charge the last",
    )
    yield (
        lambda unit: any(cold.cost < hot.cost for hot, cold in pairwise(unit.startup)),
        "These units' starts get cheaper with time off. The study charges by the time off, and so "
        "may cost more than pglib-uc's model, which allows the last cost at any time",
    )
    yield (
        lambda unit: has_reserve and _stops_within_ramp(unit),
        "These units' stop_mw is their minimum plus a ramp. It also caps their reserve in the hour "
        "before a stop, so the study may cost more than pglib-uc's model, which allows reserve up "
        "to ramp_shutdown_limit",
    )


def _is_not_convex(unit: Thermal) -> bool:
    slopes = [(b.cost - a.cost) / (b.mw - a.mw) for a, b in pairwise(distinct_points(unit))]
    return any(is_below(later, earlier) for earlier, later in pairwise(slopes))


def _may_start_before_first_lag(unit: Thermal) -> bool:
    first, last = unit.startup[0], unit.startup[-1]
    return first.lag > max(unit.time_down_minimum, 1) and first.cost != last.cost


def _stops_within_ramp(unit: Thermal) -> bool:
    limit = min(unit.ramp_shutdown_limit, unit.power_output_maximum)
    return not unit.must_run and is_below(unit.power_output_minimum + unit.ramp_down_limit, limit)
