"""Conflicts that plain arithmetic shows, told with the figures on both sides."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.system.fleet import Fleet, Quota


def plain_conflicts(fleet: Fleet, demand_mw: Floats | None) -> list[str]:
    """Each one proves that there is no schedule. `demand_mw` is given if it must be met exactly."""
    conflicts = [*_units(fleet), *_stores(fleet), *_headroom(fleet)]
    for quota in fleet.quotas:
        conflicts.extend(_quota(fleet, quota))
    if demand_mw is not None:
        conflicts.extend(_demand(fleet, demand_mw))
    return conflicts


def amount(value: float) -> str:
    """A quantity, with decimals only where they matter."""
    if abs(value) >= 100:
        return f"{value:,.1f}".removesuffix(".0")
    return f"{value:.3g}" if 0 < abs(value) < 0.01 else f"{round(value, 2) + 0.0:g}"


def enough(change: float) -> str:
    """A change that is advised, rounded up so that making it really helps."""
    decimals = 1 if change >= 100 else 2 if change >= 0.01 else 6
    return amount(math.ceil(change * 10**decimals - 1e-3) / 10**decimals)


def _exceeds(larger: Floats, smaller: Floats) -> Bools:
    return larger > smaller + 1e-6 + 1e-9 * np.abs(np.nan_to_num(smaller))


def _output_range(fleet: Fleet) -> tuple[Floats, Floats]:
    units = fleet.thermal
    return (
        np.where(units.fixed_online == 1, units.min_mw, 0.0),
        np.where(units.fixed_online == 0, 0.0, units.max_mw),
    )


def _units(fleet: Fleet) -> Iterator[str]:
    units, horizon = fleet.thermal, fleet.horizon
    was_off = np.column_stack([units.before.online, units.fixed_online[:, :-1]]) == 0
    goes_off = np.column_stack([units.fixed_online[:, 1:], np.ones(len(units.names))]) == 0
    for column, limit, switching in (
        ("start_mw", units.start_mw, was_off),
        ("stop_mw", units.stop_mw, goes_off),
    ):
        stuck = switching & (units.fixed_online == 1) & _exceeds(units.min_mw, limit)
        for row in np.flatnonzero(stuck.any(axis=1)):
            at = stuck[row].argmax()
            least = units.min_mw[row, at]
            yield (
                f"'{units.names[row]}' may produce {amount(limit[row, at])} MW ({column}) for "
                f"{horizon.describe(stuck[row])}, but its minimum is {amount(least)} MW. "
                f"Raise {column} by {enough(least - limit[row, at])} MW."
            )
    barred = units.must_run & (units.fixed_online == 0) & fleet.optimise_commitment
    for row in np.flatnonzero(barred.any(axis=1)):
        yield (
            f"'{units.names[row]}' must run, but the commitment table has it off for "
            f"{horizon.describe(barred[row])}. Clear those cells, or its must_run."
        )


def _stores(fleet: Fleet) -> Iterator[str]:
    stores, step_h = fleet.storage, fleet.horizon.step_h
    gain = (stores.pump_efficiency * stores.pump_mw + stores.inflow_mw).sum(axis=1) * step_h
    loss = (stores.turbine_mw / stores.turbine_efficiency).sum(axis=1) * step_h
    highest = np.minimum(stores.initial_mwh + gain, stores.capacity_mwh[:, -1])
    lowest = np.maximum(stores.initial_mwh - loss, stores.min_mwh[:, -1])
    for reach, fails, word, verb in (
        (highest, _exceeds(stores.final_mwh, highest), "at most", "Lower"),
        (lowest, _exceeds(lowest, stores.final_mwh), "no less than", "Raise"),
    ):
        for row in np.flatnonzero(fails):
            yield (
                f"'{stores.names[row]}' must end at {amount(stores.final_mwh[row])} MWh, but from "
                f"{amount(stores.initial_mwh[row])} MWh it can reach {word} {amount(reach[row])} "
                f"MWh by the end of {fleet.horizon.times[-1]:%Y-%m-%d}. {verb} its final_mwh by "
                f"{enough(abs(stores.final_mwh[row] - reach[row]))} MWh."
            )


def _quota(fleet: Fleet, quota: Quota) -> Iterator[str]:
    units, horizon = fleet.thermal, fleet.horizon
    low, high = _output_range(fleet)
    if quota.measure == "output_mwh":
        lows = [low[quota.thermal], fleet.contracts.min_mw[quota.contracts]]
        highs = [high[quota.thermal], fleet.contracts.max_mw[quota.contracts]]
        highs.append(fleet.storage.turbine_mw[quota.storage])
    else:
        curve = units.fuel_use.times(units.co2_t_per_mwh if quota.measure == "co2_t" else 1.0)
        if np.any(curve.linear < 0) or np.any(curve.fixed < 0):  # not least at the least output
            return
        lows, highs = [curve.at(low, units.fixed_online == 1)[quota.thermal]], [high + np.inf]
    least, most = (
        horizon.daily_sums(np.vstack(parts).sum(axis=0) * horizon.step_h) for parts in (lows, highs)
    )
    for day in np.flatnonzero(_exceeds(least, quota.most)).tolist():
        yield (
            f"Quota '{quota.name}' allows {amount(quota.most[day])} {quota.unit} on "
            f"{horizon.date_of(day)}, but its members' minimum outputs come to "
            f"{amount(least[day])} {quota.unit}. Raise its max by "
            f"{enough(least[day] - quota.most[day])} {quota.unit}, or take units offline."
        )
    for day in np.flatnonzero(_exceeds(quota.least, most)).tolist():
        yield (
            f"Quota '{quota.name}' asks for {amount(quota.least[day])} {quota.unit} on "
            f"{horizon.date_of(day)}, but its members can deliver at most {amount(most[day])} "
            f"{quota.unit}. Lower its min by {enough(quota.least[day] - most[day])} {quota.unit}."
        )


def _worst(fleet: Fleet, needed: Floats, possible: Floats, text: str) -> Iterator[str]:
    """Fill in `text` for the interval in which `needed` is furthest above `possible`."""
    short = _exceeds(needed, possible)
    if short.any():
        at = int(np.argmax(needed - possible))
        yield text.format(
            when=fleet.horizon.describe(short),
            at=f"{fleet.horizon.times[at]:%H:%M}",
            needed=amount(needed[at]),
            possible=amount(possible[at]),
            gap=enough(needed[at] - possible[at]),
        )


def _headroom(fleet: Fleet) -> Iterator[str]:
    units = fleet.thermal
    room = np.where(units.fixed_online == 0, 0.0, units.max_mw - units.min_mw).sum(axis=0)
    yield from _worst(
        fleet,
        fleet.headroom_up_mw + fleet.headroom_down_mw,
        room,
        "The headroom cannot be kept for {when}: at {at} it asks for {needed} MW, but the "
        "thermal units have {possible} MW between their minimums and maximums. Ask for {gap} MW "
        "less headroom, or bring more units online.",
    )


def _demand(fleet: Fleet, demand_mw: Floats) -> Iterator[str]:
    low, high = _output_range(fleet)
    most = np.vstack([high, fleet.storage.turbine_mw, fleet.contracts.max_mw]).sum(axis=0)
    least = np.vstack([low, -fleet.storage.pump_mw, fleet.contracts.min_mw]).sum(axis=0)
    up = " with the upward headroom kept" if fleet.headroom_up_mw.any() else ""
    down = " with the downward headroom kept" if fleet.headroom_down_mw.any() else ""
    yield from _worst(
        fleet,
        demand_mw,
        most - fleet.headroom_up_mw,
        "Demand cannot be met for {when}: at {at} it is {needed} MW, but the fleet can deliver "
        f"at most {{possible}} MW{up}. Add {{gap}} MW or more, or price shortfall "
        "under [recourse].",
    )
    yield from _worst(
        fleet,
        least + fleet.headroom_down_mw,
        demand_mw,
        "Demand is too low for {when}: at {at} it is {possible} MW, but the minimum outputs come "
        f"to {{needed}} MW{down}. Take {{gap}} MW or more offline, or price "
        "surplus under [recourse].",
    )
