"""The independent check of thermal units, in terms of plain outputs and spells on and off."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

import numpy as np

from dispatch.arrays import Bools, Floats, previous, rows_with
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.thermal.arrays import Units


def check(audit: Audit, units: Units, run: Amounts) -> None:
    values, step_h = audit.values, units.horizon.step_h
    column, on, power = partial(values.column, "thermal"), run["online"], run["net_mw"]
    max_mw = np.minimum(column("max_mw"), values.outage_caps("thermal"))
    above, below = np.where(on, max_mw, 0.0) - power, power - np.where(on, column("min_mw"), 0.0)
    audit.require("the commitment", units.names, 1.0 * (units.fixed_online == ~on))
    audit.require("max_mw", units.names, -above, power)
    audit.require("min_mw", units.names, -below, power)
    for rule, applies, excess in _changes(audit, units, on, power, max_mw):
        audit.require(rule, units.names, np.where(applies, excess, 0.0), power)

    def curve(prefix: str) -> Floats:
        fixed, linear, square = (column(f"{prefix}_{t}") for t in ("fixed", "linear", "quadratic"))
        return np.asarray(on * (fixed + linear * power + square * power**2) * step_h)

    fuel_mwh = curve("fuel")
    co2_t = fuel_mwh * values.of_fuels("thermal", "co2_t_per_mwh")
    cost = curve("cost") + fuel_mwh * values.of_fuels("thermal", "price")
    cost += co2_t * values.setting("co2_price") + _spells(audit, units, on)
    use = {"output_mwh": power * step_h, "fuel_mwh": fuel_mwh, "co2_t": co2_t}
    audit.book(units, net_mw=power, room_up_mw=above, room_down_mw=below, cost=cost, **use)


def _changes(
    audit: Audit, units: Units, on: Bools, power: Floats, max_mw: Floats
) -> Iterator[tuple[str, Bools, Floats | float]]:
    """The rules from one interval to the next: where each applies, and by how much it is broken."""
    column, step_h = partial(audit.values.column, "thermal"), units.horizon.step_h
    was_on = previous(units.before.online, on)
    rise = power - previous(units.before.output_mw, power)
    running, starting = on & (was_on == 1) & ~np.isnan(rise), on & (was_on == 0)
    with np.errstate(invalid="ignore"):
        lost = previous(units.before.max_mw, max_mw) - max_mw
    yield "the ramp up", running, rise - column("ramp_up_mw_per_h") * step_h
    yield "the ramp down", running, -rise - np.fmax(column("ramp_down_mw_per_h") * step_h, lost)
    yield "start_mw", starting, power - np.minimum(column("start_mw"), units.start_mw)
    stopping = on & ~np.column_stack([on[:, 1:], np.ones(len(on), dtype=bool)])
    yield "stop_mw", stopping, power - column("stop_mw")

    handover, last = units.handover, np.arange(on.shape[1]) == on.shape[1] - 1
    late = handover.no_start & starting | handover.no_stop & ~on & (was_on == 1)
    yield "a minimum time in the next day", late, 1.0
    yield "stop_mw in the next day", last, power - handover.last_mw[:, None]
    yield "min_mw in the next day", last & on, handover.least_last_mw[:, None] - power


def _spells(audit: Audit, units: Units, online: Bools) -> Floats:
    """Walk through each unit's spells on and off. Note the rules broken, and cost the starts."""
    horizon, table = units.horizon, audit.values.study.tables["thermal"].numbers
    hot_cost = audit.values.column("thermal", "start_cost")
    cold_cost = np.fmax(audit.values.column("thermal", "cold_start_cost"), hot_cost)
    costs, broken = np.zeros(online.shape), audit.breaches if units.is_decided else audit.notices
    for row, (name, states) in enumerate(zip(units.names, online.tolist(), strict=True)):
        known = not np.isnan(units.before.online[row])
        was_on = bool(units.before.online[row]) if known else states[0]
        hours, at = units.before.hours[row], 0
        for on, spell in groupby(states):
            if on != was_on:
                when = f"{horizon.times[at]:%H:%M on %Y-%m-%d}"
                broken.extend(
                    f"'{name}' {'starts' if on else 'stops'} at {when} {breach}."
                    for breach in _switch_breaches(table, units, row, at, on, hours)
                )
                cold = hours > table["cold_after_h"][row] + 1e-9
                costs[row, at] = on * (cold_cost if cold else hot_cost)[row, at]
                was_on, hours = on, 0.0
            length = len(list(spell))
            hours, at = hours + length * horizon.step_h, at + length
    for row in rows_with(units.must_run & ~online):
        when = horizon.describe(units.must_run[row] & ~online[row])
        broken.append(f"'{units.names[row]}' must run, but is off for {when}.")
    return costs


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
