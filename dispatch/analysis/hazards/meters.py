"""Meters that cannot be right, and what a settlement cannot know from them."""

from collections.abc import Iterator, Mapping

import numpy as np

from dispatch.analysis.settlement import Settlement
from dispatch.arrays import Floats, rows_with
from dispatch.errors import Problems
from dispatch.fleet.common.reasons import NOISE_MW
from dispatch.fleet.kinds import PLANTS
from dispatch.planning.standing import StandingPlan
from dispatch.system.profiles import Profile
from dispatch.system.study import Study
from dispatch.wording import amount, named

_MOST_SHARE, _LEAST_SHARE, _OWN_USE_SHARE = 3.0, 0.005, 0.2
"""Of a plant's size: what is likely in another unit, and what a plant that is off may draw."""
_LEVEL_SHARE = 0.1
_MOST_LINES = 3


def metered_mw(plan: StandingPlan, meters: Mapping[str, Profile]) -> Floats:
    """For each plant and interval, with NaN in the gaps. A wrong unit or sign is refused."""
    accounts, problems = plan.accounts, Problems()
    found = np.full(accounts["net_mw"].shape, np.nan)
    least_mw = plan.stages[0].fleet.capability.least["net_mw"]
    known_mw = [accounts["net_mw"], least_mw, _by_plant(plan.study)[:, None]]
    size_mw = np.nanmax(np.abs(np.hstack(known_mw)), axis=1)
    only_gives = accounts.has("merit_cost")
    for (name, meter), row in zip(meters.items(), accounts.rows_of(list(meters)), strict=True):
        found[row] = meter.over(plan.horizon)
        mw, size = np.nan_to_num(found[row]), size_mw[row]
        if size and (most := np.abs(mw).max()) > _MOST_SHARE * size:
            message = f"{amount(most)} MW is far above the {amount(size)} MW of '{name}'."
            problems.add(meter.problem(message, "Check the values and their unit."))
        elif only_gives[row] and mw.min() < -_OWN_USE_SHARE * size:
            message = f"'{name}' cannot draw {amount(-mw.min())} MW."
            problems.add(meter.problem(message, "Write what a plant gives as positive."))
    problems.raise_if_any()
    return found


def meter_warnings(day: Settlement) -> Iterator[str]:
    for check in (_overloads, _lost_heat, _tiny_meters, _impossible_levels, _gaps, _curtailment):
        yield from check(day)


def _by_plant(study: Study, column: str = "") -> Floats:
    """A column of the plants' tables, or else their rating. NaN where a table has none."""
    tables = [(study.tables[kind.key], column or kind.rating) for kind in PLANTS]
    return np.hstack([table.numbers.get(key, np.full(len(table), np.nan)) for table, key in tables])


def _overloads(day: Settlement) -> Iterator[str]:
    overloads = day.plan.stages[0].fleet.network.overloads_mw(day.grid_run)
    for name, mw in sorted(overloads.items(), key=lambda line: -line[1].max())[:_MOST_LINES]:
        yield (
            f"With what the plants really gave, and the outages, '{name}' would have carried up "
            f"to {amount(mw.max())} MW more than it may, for {day.plan.horizon.describe(mw > 0)}. "
            "What it took to relieve the line is missing from the realised cost."
        )
    if (more := len(overloads) - _MOST_LINES) > 0:
        yield f"So would {more} more lines. The table 'flows' has them all."


def _lost_heat(day: Settlement) -> Iterator[str]:
    horizon, planned = day.plan.horizon, day.plan.accounts
    lost_mw = (planned["heat_mw"] - day.metered_accounts["heat_mw"]).clip(0.0)
    if rows := rows_with(lost := lost_mw > 10 * NOISE_MW):
        yield (
            f"By the meters, {named(planned.names[row] for row in rows)} did not make "
            f"{amount(lost_mw.sum() * horizon.step_h)} MWh of the heat that was planned, for "
            f"{horizon.describe(lost.sum(axis=0) > 0)}. Whatever replaced it is missing from the "
            "realised cost. To count it, re-plan with the outage, and settle that plan."
        )


def _tiny_meters(day: Settlement) -> Iterator[str]:
    planned, mw = day.plan.accounts, np.nan_to_num(day.metered_mw)
    most_mw = np.abs(planned["net_mw"]).max(axis=1)
    is_tiny = (mw.max(axis=1) > 0) & (np.abs(mw).max(axis=1) < _LEAST_SHARE * most_mw)
    if rows := np.flatnonzero(is_tiny).tolist():
        yield (
            f"The meters of {named(planned.names[row] for row in rows)} stay under "
            f"{_LEAST_SHARE:.1%} of what was planned. Check that they are in MW."
        )


def _impossible_levels(day: Settlement) -> Iterator[str]:
    level, size = (
        day.metered_accounts["level_mwh"],
        _by_plant(day.plan.study, "capacity_mwh")[:, None],
    )
    beyond = (level < -_LEVEL_SHARE * size) | (level > (1 + _LEVEL_SHARE) * size)
    for row in rows_with(beyond & day.deviates.any(axis=1, keepdims=True)):
        yield (
            f"By its meter, the level of '{day.plan.accounts.names[row]}' would run from "
            f"{amount(level[row].min())} to {amount(level[row].max())} MWh, but it holds "
            f"{amount(size[row, 0])}. Check the values, and that charging is negative."
        )


def _gaps(day: Settlement) -> Iterator[str]:
    """Plants whose output is known for only a part of the day."""
    unknown = day.is_unknown
    if rows := rows_with(partly := unknown & ~unknown.all(axis=1, keepdims=True)):
        names = named(day.plan.accounts.names[row] for row in rows)
        when = day.plan.horizon.describe(partly.sum(axis=0) > 0)
        yield f"What {names} gave is not known for {when}, and counts as planned."


def _curtailment(day: Settlement) -> Iterator[str]:
    accounts = day.plan.accounts
    by_weather = np.isnan(day.metered_mw) & ~np.isnan(day.weather_mw)
    if rows := rows_with(cut := by_weather & (accounts.filled("curtailed_mw", 0.0) > NOISE_MW)):
        yield (
            f"The plan curtails {named(accounts.names[row] for row in rows)} for "
            f"{day.plan.horizon.describe(cut.sum(axis=0) > 0)}. The weather's error is counted in "
            "full there, though a curtailed plant may not have followed it. Its meter (--metered) "
            "gives the exact figure."
        )
