"""The independent check of thermal units, in terms of plain outputs and spells on and off."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

import numpy as np

from dispatch.arrays import Bools, Floats, previous, rows_with
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.cells import rows_by_name
from dispatch.fleet.common.duties import Duty, Miss, plant_limit
from dispatch.fleet.thermal.arrays import Units

_NOT_READY = Miss(Duty.HANDOVER, "'{name}' can no longer be left ready for {rule}.")


def check(audit: Audit, units: Units, run: Amounts) -> None:
    values, step_h = audit.values, units.horizon.step_h
    column, on, power = partial(values.column, "thermal"), run["online"], run["net_mw"]
    loading, above_heat, is_tied = _heat(audit, units, run)
    max_mw = np.minimum(column("max_mw"), values.outage_caps("thermal"))
    above = np.where(on, max_mw, 0.0) - loading
    below = loading - np.where(on, column("min_mw"), 0.0)
    audit.require("the commitment", units.names, 1.0 * (units.fixed_online == ~on))
    audit.require("max_mw", units.names, -above, loading)
    audit.require("min_mw", units.names, -below, loading)
    unused_ramp = np.full(units.shape, np.inf)
    for rule, applies, excess in _changes(audit, units, on, loading, max_mw):
        miss = _NOT_READY if rule.endswith("next day") else plant_limit("MW")
        audit.require(rule, units.names, np.where(applies, excess, 0.0), loading, miss)
        if rule in ("the ramp up", "start_mw", "stop_mw"):
            unused_ramp = np.minimum(unused_ramp, np.where(applies, -excess, np.inf))

    other_cost, fuel_mw = _hourly(audit, units, loading)
    switching_cost, start_fuel, starts = _switching(audit, units, on)
    fuel_mwh = on * fuel_mw * step_h + start_fuel
    co2_t = fuel_mwh * values.of_fuels("thermal", "co2_t_per_mwh")
    cost = on * other_cost * step_h + fuel_mwh * values.of_fuels("thermal", "price")
    audit.book(
        units,
        net_mw=power,
        heat_mw=run["heat_mw"],
        output_mwh=power * step_h,
        fuel_mwh=fuel_mwh,
        co2_t=co2_t,
        starts=starts,
        room_up_mw=above,
        room_down_mw=below,
        spare_up_mw=np.where(is_tied, 0.0, above),
        spare_down_mw=np.where(is_tied, 0.0, np.minimum(below, above_heat)),
        ramp_up_mw_per_h=column("ramp_up_mw_per_h"),
        ramp_down_mw_per_h=column("ramp_down_mw_per_h"),
        unused_ramp_mw=unused_ramp,
        cost=cost + co2_t * values.setting("co2_price") + switching_cost,
    )


def _heat(audit: Audit, units: Units, run: Amounts) -> tuple[Floats, Floats, Bools]:
    """Return the loading, the power beyond what the heat needs, and the back-pressure units."""
    column, table = partial(audit.values.column, "thermal"), audit.values.study.tables["thermal"]
    power, heat = run["net_mw"], run["heat_mw"]
    is_chp = np.array([bool(network) for network in table.texts["heat_network"]], bool)[:, None]
    most = np.where(is_chp & run["online"], column("max_heat_mw"), 0.0)
    audit.require("max_heat_mw", units.names, np.maximum(heat - most, -heat), heat)
    beyond = power - column("power_to_heat") * heat
    is_tied = is_chp & (column("back_pressure") == 1)
    excess = np.where(is_tied, abs(beyond), -beyond * is_chp)
    audit.require("power_to_heat", units.names, excess, power)
    return power + column("power_loss") * heat, beyond, is_tied


def _hourly(audit: Audit, units: Units, loading: Floats) -> tuple[Floats, Floats]:
    """Each unit's costs beside fuel, and its fuel use, while it is online."""
    column, curves = partial(audit.values.column, "thermal"), audit.values.study.tables["curves"]
    cost, fuel = (
        column(f"{of}_fixed")
        + column(f"{of}_linear") * loading
        + column(f"{of}_quadratic") * loading**2
        for of in ("cost", "fuel")
    )
    fuel += np.nan_to_num(loading / column("efficiency"))
    fuel += np.nan_to_num(loading * column("heat_rate"))
    for name, rows in rows_by_name(curves, "output_mw").items():
        row, points = units.names.index(name), {c: v[rows] for c, v in curves.numbers.items()}
        mw = points["output_mw"]
        for total, at_points in (
            (cost, points["cost_per_h"]),
            (fuel, points["fuel_mwh_per_h"]),
            (fuel, mw / points["efficiency"]),
            (fuel, mw * points["heat_rate"]),
        ):
            if not np.isnan(at_points[0]):
                total[row] += _on_lines(mw, at_points, loading[row])
    return cost, fuel


def _on_lines(mw: Floats, totals: Floats, at_mw: Floats) -> Floats:
    if len(mw) == 1:
        return np.asarray(totals[0] * (at_mw / mw[0] if mw[0] else 1.0))
    right = np.clip(mw.searchsorted(at_mw), 1, len(mw) - 1)
    share = (at_mw - mw[right - 1]) / (mw[right] - mw[right - 1])
    return np.asarray((1 - share) * totals[right - 1] + share * totals[right])


def _changes(
    audit: Audit, units: Units, on: Bools, loading: Floats, max_mw: Floats
) -> Iterator[tuple[str, Bools, Floats]]:
    """The rules from one interval to the next: where each applies, and by how much it is broken."""
    column, step_h = partial(audit.values.column, "thermal"), units.horizon.step_h
    was_on = previous(units.before.online, on)
    rise = loading - previous(units.before.output_mw, loading)
    running, starting = on & (was_on == 1) & ~np.isnan(rise), on & (was_on == 0)
    with np.errstate(invalid="ignore"):
        lost = previous(units.before.max_mw, max_mw) - max_mw
    yield "the ramp up", running, rise - column("ramp_up_mw_per_h") * step_h
    yield "the ramp down", running, -rise - np.fmax(column("ramp_down_mw_per_h") * step_h, lost)
    yield "start_mw", starting, loading - np.minimum(column("start_mw"), units.start_mw)
    handover, last = units.handover, np.arange(on.shape[1]) == on.shape[1] - 1
    stopping = on & np.column_stack([~on[:, 1:], handover.stops_at_once])
    yield "stop_mw", stopping, loading - column("stop_mw")

    late = handover.no_start & starting | handover.no_stop & ~on & (was_on == 1)
    yield "a minimum time in the next day", late, np.ones(on.shape)
    yield "stop_mw in the next day", last, loading - handover.last_mw[:, None]
    yield "min_mw in the next day", last & on, handover.least_last_mw[:, None] - loading


def _switching(audit: Audit, units: Units, online: Bools) -> tuple[Floats, Floats, Floats]:
    """Note the rules that starts and stops break. Return their cost, their fuel, and the starts."""
    column, tables = audit.values.column, audit.values.study.tables
    table, steps = tables["thermal"].numbers, rows_by_name(tables["starts"], "off_h")
    hot_cost, stop_cost = column("thermal", "start_cost"), column("thermal", "stop_cost")
    cold_cost = np.fmax(column("thermal", "cold_start_cost"), hot_cost)
    step_cost, off_h = column("starts", "cost"), tables["starts"].numbers["off_h"]
    costs, fuel, started = np.zeros((3, *online.shape))
    broken = audit.breaches if units.is_decided else audit.notices
    for row, at, on, hours in _switches(units, online):
        name, when = units.names[row], f"{units.horizon.times[at]:%H:%M on %Y-%m-%d}"
        for breach in _switch_breaches(table, units, row, at, on, hours):
            text = f"'{name}' {'starts' if on else 'stops'} at {when} {breach}."
            if units.is_decided:
                audit.breach(text, Duty.PLANT_LIMITS, text)
            else:
                audit.notices.append(text)
        started[row, at] = on
        if not on:
            costs[row, at] = stop_cost[row, at]
        elif name in steps:
            step = [steps[name][0], *(s for s in steps[name] if off_h[s] <= hours + 1e-9)][-1]
            costs[row, at] = step_cost[step, at]
            fuel[row, at] = tables["starts"].numbers["fuel_mwh"][step]
        else:
            is_cold = hours > table["cold_after_h"][row] + 1e-9
            costs[row, at] = (cold_cost if is_cold else hot_cost)[row, at]
    for row in rows_with(units.must_run & ~online):
        when = units.horizon.describe(units.must_run[row] & ~online[row])
        broken.append(f"'{units.names[row]}' must run, but is off for {when}.")
    return costs, fuel, started


def _switches(units: Units, online: Bools) -> Iterator[tuple[int, int, bool, float]]:
    """Each start and stop: its unit, its interval, whether it is a start, and the hours before."""
    for row, states in enumerate(online.tolist()):
        known = not np.isnan(units.before.online[row])
        was_on = bool(units.before.online[row]) if known else states[0]
        hours, at = units.before.hours[row], 0
        for on, spell in groupby(states):
            if on != was_on:
                yield row, at, on, hours
                was_on, hours = on, 0.0
            length = len(list(spell))
            hours, at = hours + length * units.horizon.step_h, at + length


def _switch_breaches(
    table: Amounts, units: Units, row: int, at: int, on: bool, hours: float
) -> Iterator[str]:
    up_h, down_h = table["min_up_h"][row], table["min_down_h"][row]
    if on and hours < down_h - 1e-9:
        yield f"after {hours:g} h off, short of its min_down_h of {down_h:g}"
    if on or not units.available[row, at]:  # an outage stops a unit, whatever it owes
        return
    if hours < up_h - 1e-9:
        yield f"after {hours:g} h on, short of its min_up_h of {up_h:g}"
    output, limit = units.before.output_mw[row], units.stop_mw[row, 0]
    if at == 0 and output > limit + 1e-4:
        yield f"from {output:,.1f} MW, above its stop_mw of {limit:,.1f}"
