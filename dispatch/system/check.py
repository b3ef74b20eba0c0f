"""An independent check of a schedule.

It states each rule again from its definition, in terms of plain outputs and on/off runs, and
shares no code with the optimisation model. Nothing is written unless it passes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.system.fleet import Fleet, Operation

_Finding = tuple[str, tuple[str, ...], Floats, Floats]
"""A rule, whom each row is about, by how much it is broken, and the size of the quantities."""


@dataclass(frozen=True)
class Verdict:
    violations: tuple[str, ...]
    notices: tuple[str, ...]
    """Rules that the planner's own commitment breaks, and that the schedule follows it in."""
    generation_cost: float


def check_schedule(fleet: Fleet, operation: Operation, demand_mw: Floats | None = None) -> Verdict:
    """Verify every limit and work out the cost. `demand_mw`, if given, must be met exactly."""
    findings = [
        *_thermal(fleet, operation),
        *_storage(fleet, operation),
        *_system(fleet, operation, demand_mw),
    ]
    violations = []
    for rule, names, excess, size in findings:
        broken = ~(excess <= 1e-4 + 1e-7 * np.abs(size))
        for row in np.flatnonzero(broken.any(axis=1)):
            when = fleet.horizon.describe(broken[row])
            violations.append(f"{names[row]}: {rule} is broken by {excess[row].max():.6g}, {when}.")
    violations.extend(_quotas(fleet, operation))
    start_costs, breaches = _runs(fleet, operation)
    excused = not fleet.optimise_commitment
    return Verdict(
        violations=tuple(violations if excused else violations + breaches),
        notices=tuple(breaches if excused else ()),
        generation_cost=_running_cost(fleet, operation) + start_costs,
    )


def _shifted(first: Floats, values: Floats | Bools) -> Floats:
    return np.column_stack([first, values[:, :-1]])


def _thermal(fleet: Fleet, operation: Operation) -> Iterator[_Finding]:
    units, step = fleet.thermal, fleet.horizon.step_h
    names, on, power = units.names, operation.online, operation.output_mw
    yield "the commitment", names, 1.0 * (units.fixed_online == ~on), 0 * power
    yield "max_mw", names, power - np.where(on, units.max_mw, 0.0), power
    yield "min_mw", names, np.where(on, units.min_mw, 0.0) - power, power

    was_on = _shifted(units.before.online, on)
    rise = power - _shifted(units.before.output_mw, power)
    running = on & (was_on == 1) & ~np.isnan(rise)
    with np.errstate(invalid="ignore"):
        lost = _shifted(units.before.max_mw, units.max_mw) - units.max_mw
    allowed_fall = np.fmax(units.ramp_down_mw_per_h * step, lost)
    yield "the ramp up", names, np.where(running, rise - units.ramp_up_mw_per_h * step, 0), power
    yield "the ramp down", names, np.where(running, -rise - allowed_fall, 0), power
    yield "start_mw", names, np.where(on & (was_on == 0), power - units.start_mw, 0), power
    stopping = on & ~np.column_stack([on[:, 1:], np.ones(len(on), dtype=bool)])
    yield "stop_mw", names, np.where(stopping, power - units.stop_mw, 0), power

    handover, last = units.handover, np.arange(on.shape[1]) == on.shape[1] - 1
    late = handover.no_start & on & (was_on == 0) | handover.no_stop & ~on & (was_on == 1)
    yield "a minimum time in the next day", names, 1.0 * late, 0 * power
    excess = np.where(last, power - handover.last_mw[:, None], 0)
    yield "stop_mw in the next day", names, excess, power
    lack = np.where(last & on, handover.least_last_mw[:, None] - power, 0)
    yield "min_mw in the next day", names, lack, power


def _storage(fleet: Fleet, operation: Operation) -> Iterator[_Finding]:
    stores, step = fleet.storage, fleet.horizon.step_h
    names, level = stores.names, operation.level_mwh
    turbine, pump, spill = operation.turbine_mw, operation.pump_mw, operation.spill_mw
    yield "turbine_mw", names, np.maximum(turbine - stores.turbine_mw, -turbine), turbine
    yield "pump_mw", names, np.maximum(pump - stores.pump_mw, -pump), pump
    yield "the inflow", names, np.maximum(spill - stores.inflow_mw, -spill), spill
    yield "capacity_mwh", names, level - stores.capacity_mwh, level
    yield "min_mwh", names, stores.min_mwh - level, level
    gain = stores.pump_efficiency * pump - turbine / stores.turbine_efficiency
    expected = _shifted(stores.initial_mwh, level) + step * (gain + stores.inflow_mw - spill)
    yield "the level balance", names, np.abs(level - expected), level + turbine + pump
    miss = np.zeros_like(level)
    miss[:, -1] = np.abs(level[:, -1] - stores.final_mwh)
    yield "final_mwh", names, miss, level
    both = np.minimum(turbine, pump) * ~stores.simultaneous[:, None]
    yield "the ban on pumping while generating", names, both, 0 * both


def _system(fleet: Fleet, operation: Operation, demand_mw: Floats | None) -> Iterator[_Finding]:
    contracts, bought = fleet.contracts, operation.contract_mw
    yield "max_mw", contracts.names, bought - contracts.max_mw, bought
    yield "min_mw", contracts.names, contracts.min_mw - bought, bought
    units, on, power = fleet.thermal, operation.online, operation.output_mw
    total = power.sum(axis=0, keepdims=True)
    above = np.where(on, units.max_mw, 0.0).sum(axis=0) - total
    below = total - np.where(on, units.min_mw, 0.0).sum(axis=0)
    yield "upward headroom", ("The fleet",), fleet.headroom_up_mw - above, total
    yield "downward headroom", ("The fleet",), fleet.headroom_down_mw - below, total
    if demand_mw is not None:
        imbalance = np.abs(operation.scheduled_mw - demand_mw)[None]
        yield "the balance with demand", ("The fleet",), imbalance, total + np.abs(demand_mw)


def _fuel_burnt(fleet: Fleet, operation: Operation) -> Floats:
    curve, power = fleet.thermal.fuel_use, operation.output_mw
    return operation.online * (curve.fixed + curve.linear * power + curve.quadratic * power**2)


def _quotas(fleet: Fleet, operation: Operation) -> Iterator[str]:
    for quota in fleet.quotas:
        if quota.measure == "output_mwh":
            parts = [
                operation.output_mw[quota.thermal],
                operation.turbine_mw[quota.storage],
                operation.contract_mw[quota.contracts],
            ]
        else:
            weight = fleet.thermal.co2_t_per_mwh if quota.measure == "co2_t" else 1.0
            parts = [(weight * _fuel_burnt(fleet, operation))[quota.thermal]]
        rate = np.vstack(parts).sum(axis=0)
        for day, (least, most) in enumerate(zip(quota.least, quota.most, strict=True)):
            today = fleet.horizon.day_of == day
            used = rate[today].sum() * fleet.horizon.step_h
            excess = max(used - most, least - used)
            if not excess <= 1e-3 + 1e-7 * abs(used):
                when = fleet.horizon.describe(today)
                yield f"Quota '{quota.name}' is broken by {excess:.6g} {quota.unit}, {when}."


def _running_cost(fleet: Fleet, operation: Operation) -> float:
    units, power = fleet.thermal, operation.output_mw
    curve, fuel = units.other_cost, _fuel_burnt(fleet, operation)
    hourly = operation.online * (curve.fixed + curve.linear * power + curve.quadratic * power**2)
    hourly = hourly + fuel * units.fuel_price + fuel * units.co2_t_per_mwh * units.co2_price
    bought = operation.contract_mw * fleet.contracts.price
    return float((hourly.sum() + bought.sum()) * fleet.horizon.step_h)


def _runs(fleet: Fleet, operation: Operation) -> tuple[float, list[str]]:
    """Walk through each unit's spells on and off: the cost of starts, and the rules broken."""
    units, horizon = fleet.thermal, fleet.horizon
    cost = 0.0
    breaches: list[str] = []
    for row, (name, states) in enumerate(zip(units.names, operation.online.tolist(), strict=True)):
        known = not np.isnan(units.before.online[row])
        was_on = bool(units.before.online[row]) if known else states[0]
        hours, at = units.before.hours[row], 0
        for on, spell in groupby(states):
            if on != was_on:
                when = f"{horizon.times[at]:%H:%M on %Y-%m-%d}"
                breaches.extend(
                    f"'{name}' {'starts' if on else 'stops'} at {when} {breach}."
                    for breach in _switch_breaches(fleet, row, at, on, hours)
                )
                if on:
                    cold = hours > units.cold_after_h[row] + 1e-9
                    cost += (units.cold_start_cost if cold else units.start_cost)[row, at]
                was_on, hours = on, 0.0
            length = len(list(spell))
            hours, at = hours + length * horizon.step_h, at + length
    for row in np.flatnonzero((units.must_run & ~operation.online).any(axis=1)).tolist():
        when = horizon.describe(units.must_run[row] & ~operation.online[row])
        breaches.append(f"'{units.names[row]}' must run, but is off for {when}.")
    return float(cost), breaches


def _switch_breaches(fleet: Fleet, row: int, at: int, on: bool, hours: float) -> Iterator[str]:
    units = fleet.thermal
    if on and hours < units.min_down_h[row] - 1e-9:
        yield f"after {hours:g} h off, short of its min_down_h of {units.min_down_h[row]:g}"
    if on or not units.available[row, at]:  # an outage stops a unit, whatever it owes
        return
    if hours < units.min_up_h[row] - 1e-9:
        yield f"after {hours:g} h on, short of its min_up_h of {units.min_up_h[row]:g}"
    output, limit = units.before.output_mw[row], units.stop_mw[row, 0]
    if at == 0 and output > limit + 1e-4:
        yield f"from {output:,.1f} MW, above its stop_mw of {limit:,.1f}"
