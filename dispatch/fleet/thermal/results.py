"""What thermal units did in a plan, and why."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, previous
from dispatch.fleet.common.accounts import Accounts, Amounts
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.common.fuels import RUNNING_COSTS
from dispatch.fleet.common.reasons import (
    COST,
    NOISE_MW,
    SHORT,
    Limit,
    Margin,
    Reason,
    Room,
    at_capacity,
    limits_where,
    reaches,
)
from dispatch.fleet.thermal.arrays import Units

CAUSES = {**RUNNING_COSTS, "starts": "Starts", "stops": "Stops"}
_START = Reason(
    "price",
    "the plan leaves {names} off, as running would not pay for the start, the minimum output and "
    "the minimum times",
    is_spare=True,
)
_MINIMUMS = Reason("limit", "minimum outputs or minimum times keep {names} off")
_COMMITMENT = Reason("limit", "the commitment table has {names} off")
_NOTICE = Reason("limit", "the notice_h of {names} is too long for a start")


def accounts(units: Units, run: Amounts) -> Amounts:
    on, loading, cost, chp = run["online"], units.loading_mw(run), units.cost, units.chp
    started, step_h = units.started(on), units.horizon.step_h
    start_cost, start_fuel = (started * each for each in units.starts.taken(units.hours_before(on)))
    use = units.burnt_at(loading, on)
    use = {account: use[account] + start_fuel * each for account, each in units.per_fuel.items()}
    above, below = np.where(on, units.max_mw, 0.0) - loading, loading - on * units.min_mw
    above_heat = run["net_mw"] - chp.power_to_heat * run["heat_mw"]
    size_mw = np.maximum(real_mw(units.max_mw), 1.0)
    return {
        **run,
        **use,
        "loading_mw": loading,
        "output_mwh": run["net_mw"] * step_h,
        "starts": started,
        "room_up_mw": above,
        "room_down_mw": below,
        "spare_up_mw": np.where(chp.back_pressure, 0.0, above),
        "spare_down_mw": np.where(chp.back_pressure, 0.0, np.minimum(below, above_heat)),
        "marginal_cost": cost.slope_at(loading, NOISE_MW),
        "marginal_saving": cost.slope_at(loading, -NOISE_MW),
        "merit_cost": cost.linear + cost.bends_at(size_mw) / size_mw,
        "fuel_cost": use["fuel_mwh"] * units.fuel_price,
        "co2_cost": use["co2_t"] * units.co2_price,
        "other_running_cost": units.other_cost.at(loading, on) * step_h,
        "starts_cost": start_cost,
        "stops_cost": units.stop_cost * units.stopped(on),
        "start_cost": start_cost,  # as the table of plants names it
    }


def call_rates(units: Units, run: Amounts, side: int) -> Amounts:
    on, loading, step_mw = run["online"], units.loading_mw(run), side * NOISE_MW
    before, after = (units.burnt_at(mw, on) for mw in (loading, loading + step_mw))
    step_mwh = step_mw * units.horizon.step_h
    rates = {account: (after[account] - before[account]) / step_mwh for account in before}
    return {**rates, "cost": units.cost.slope_at(loading, step_mw)}


def tables(units: Units, run: Amounts, _: Accounts) -> dict[str, pd.DataFrame]:
    return {"commitment": units.table(run["online"].astype(int))}


def limits(units: Units, run: Amounts) -> Iterator[Limit]:
    on, loading = run["online"], units.loading_mw(run)
    rate = (loading - previous(units.before.output_mw, loading)) / units.horizon.step_h
    running, starting = (on & (units.was_online(on) == was) for was in (1, 0))
    stopping = np.diff(on, axis=1, append=on[:, -1:]) & on
    for limit, binds in (
        ("ramp up", running & reaches(rate, units.ramp_up_mw_per_h)),
        ("ramp down", running & reaches(-rate, units.ramp_down_mw_per_h)),
        ("start limit", starting & reaches(loading, units.start_mw)),
        ("stop limit", stopping & reaches(loading, units.stop_mw)),
        ("maximum output", on & reaches(loading, units.max_mw)),
        ("minimum output", on & at_capacity(-loading, -units.min_mw)),
        ("maximum heat", at_capacity(run["heat_mw"], units.chp.max_heat_mw)),
        ("unavailable", ~units.available),
    ):
        yield from limits_where(units.names, limit, binds)


def idle_room(units: Units, run: Amounts, margin: Margin) -> Iterator[Room]:
    """The units that are off, and could only have helped where the plan is short."""
    if margin.side != SHORT:
        return
    curve = units.cost
    cost = curve.slope_at(units.min_mw) - curve.quadratic * units.min_mw
    room = Room.of(_START, units.names, np.where(run["online"], 0.0, units.max_mw), cost)
    least = units.burnt_at(units.min_mw, units.available)
    room = replace(room, to_start=least | {"output_mwh": units.min_mw * units.horizon.step_h})
    undecided, dear = np.isnan(units.fixed_online), (cost >= margin.shortfall_cost) & ~margin.forced
    yield room.where(~undecided & ~units.within_notice, _COMMITMENT)
    yield room.where(units.within_notice, _NOTICE)
    yield room.where(undecided & dear, COST)
    held, room = margin.held_by_rules(room.where(undecided & ~dear))
    yield from held
    barred = margin.forced | _resting(units, run["online"]) | _too_short(units)
    yield room.where(barred, _MINIMUMS)
    yield room.where(~barred)


def _resting(units: Units, online: Bools) -> Bools:
    """Where a unit has been off for less than its `min_down_h`."""
    hours = units.hours_in_state(online)[:, 1:] - units.horizon.step_h
    resting: Bools = ((hours > 0) | (units.was_online(online) == 0)) & (
        hours < units.min_down_h[:, None] - 1e-9
    )
    return resting


def _too_short(units: Units) -> Bools:
    """Where no run of `min_up_h` fits between the times at which a unit must be off."""
    index, off = np.arange(len(units.horizon)), units.fixed_online == 0
    since = np.where(units.before.online == 0, 0.0, -np.inf)[:, None]
    first = np.maximum.accumulate(np.where(off, index + 1, since), axis=1)
    after = np.minimum.accumulate(np.where(off, index, np.inf)[:, ::-1], axis=1)[:, ::-1]
    short: Bools = after - first < units.horizon.intervals(units.min_up_h)[:, None]
    return short
