"""The thermal units of one horizon: their limits, who is committed, and where they start from."""

from functools import partial

import numpy as np

from dispatch.arrays import Bools, Floats, rows_with
from dispatch.fleet.common.cells import varies
from dispatch.fleet.thermal.arrays import Before, Units
from dispatch.fleet.thermal.chp import resolve_chp
from dispatch.fleet.thermal.handover import resolve_handover
from dispatch.fleet.thermal.notice import kept_commitment
from dispatch.fleet.thermal.points import resolve_curves
from dispatch.fleet.thermal.starts import resolve_starts
from dispatch.fleet.thermal.state import STATE_KEY, UnitState
from dispatch.fleet.thermal.table import off_yet_producing
from dispatch.system.outages import outage_caps
from dispatch.system.values import Values

_LONGEST_REST = 10_000
"""In intervals; outages before that are not looked for."""


def resolve(values: Values) -> Units:
    records, horizon = values.study.tables["thermal"], values.horizon
    column = partial(values.column, "thermal")
    min_mw = column("min_mw")
    max_mw = np.minimum(column("max_mw"), values.outage_caps("thermal"))
    available = (max_mw >= min_mw) & (max_mw > 0)
    before = _before(values)
    must_run = (column("must_run") > 0) & available
    is_decided = values.study.settings.commitment.mode == "optimise"
    if is_decided:
        for row in rows_with(must_run):
            carried = records.names[row] in values.carried(STATE_KEY)
            must_run[row] &= ~_resting(values, row, available[row], before, carried)
    kept = kept_commitment(values, available, before)
    must_run &= kept != 0
    fixed_online = _fixed_online(values, available, must_run)
    fixed_online = np.where(np.isnan(kept) | ~available, fixed_online, kept)
    other_cost, fuel_use = resolve_curves(values)
    units = Units(
        records.names,
        horizon,
        is_decided=is_decided,
        min_mw=np.where(available, min_mw, 0.0),
        max_mw=np.where(available, max_mw, 0.0),
        available=available,
        fixed_online=fixed_online,
        must_run=must_run,
        other_cost=other_cost,
        fuel_use=fuel_use,
        fuel_price=values.of_fuels("thermal", "price"),
        co2_t_per_mwh=values.of_fuels("thermal", "co2_t_per_mwh"),
        co2_price=values.setting("co2_price"),
        ramp_up_mw_per_h=column("ramp_up_mw_per_h"),
        ramp_down_mw_per_h=column("ramp_down_mw_per_h"),
        start_mw=_start_limits(values),
        stop_mw=column("stop_mw"),
        starts=resolve_starts(values),
        stop_cost=column("stop_cost"),
        chp=resolve_chp(values),
        min_up_h=records.numbers["min_up_h"],
        min_down_h=records.numbers["min_down_h"],
        notice_h=records.numbers["notice_h"],
        within_notice=~np.isnan(kept),
        guess=values.guessed("thermal"),
        before=before,
        handover=resolve_handover(values.study, horizon, fixed_online),
    )
    _report_contradictions(values, units)
    return units


def _resting(values: Values, row: int, available: Bools, before: Before, carried: bool) -> Bools:
    """Where a unit that must run is excused, for the `min_down_h` since an outage stopped it.

    An earlier plan's word that the unit is off needs no outage in the table to back it.
    """
    records, horizon = values.study.tables["thermal"], values.horizon
    down_h, step = records.numbers["min_down_h"][row], 60 * horizon.step_minutes
    down, index = int(horizon.intervals(down_h)), np.arange(len(available))
    starts = horizon.start - step * np.arange(min(down, _LONGEST_REST) + 1, 0, -1)
    caps = outage_caps(values.study, [records.names[row]], starts, starts + step)[0]
    was_available = (caps >= records.numbers["min_mw"][row]) & (caps > 0)

    until = -np.inf
    if before.online[row] == 0:
        owed = max(float(horizon.intervals(down_h - before.hours[row])), 0.0)
        until = owed if carried or not was_available.all() else 0.0
    elif before.online[row] == 1:
        was_available[:] = True
    resting: Bools = index < until
    falls = np.diff(np.append(was_available, available).astype(int)) < 0
    for stop in (np.flatnonzero(falls) + 1 - len(starts)).tolist():
        if stop > until:  # an outage that finds the unit still off starts no new rest
            until = stop + down
            resting |= (stop <= index) & (index < until)
    return resting


def _fixed_online(values: Values, available: Bools, must_run: Bools) -> Floats:
    study, horizon = values.study, values.horizon
    given = study.settings.commitment.mode == "given"
    fixed = np.full(available.shape, 1.0 if given else np.nan)
    for row, name in enumerate(study.tables["thermal"].names):
        if (profile := study.commitment.get(name)) is None:
            continue
        fixed[row] = values.complete(profile) if given else profile.over(horizon)
        split = np.abs(fixed[row] - fixed[row].round()) > 1e-9
        if split.any():
            message = f"'{name}' is both on and off within {horizon.describe(split)}."
            remedy = "Switch units only at the start of an interval, or plan with a finer step."
            values.problems.add(profile.problem(message, remedy))
    return np.where(available, np.where(np.isnan(fixed) & must_run, 1.0, fixed.round()), 0.0)


def _before(values: Values) -> Before:
    records, horizon = values.study.tables["thermal"], values.horizon
    hours, output = records.numbers["initial_hours"], records.numbers["initial_mw"]
    online = np.where(np.isnan(hours), np.where(np.isnan(output), np.nan, output > 0), hours > 0)
    output = np.where(online == 0, 0.0, output)
    hours = np.where(np.isnan(hours), np.inf, np.abs(hours))
    ends = horizon.starts[:1]
    caps = outage_caps(values.study, records.names, ends - horizon.step_minutes * 60, ends)[:, 0]
    max_mw = np.minimum(values.column("thermal", "max_mw")[:, 0], caps)
    for row, name in enumerate(records.names):
        if name in values.carried(STATE_KEY):
            unit = UnitState(**values.carried(STATE_KEY)[name])
            online[row] = unit.online
            output[row] = np.nan if unit.output_mw is None else unit.output_mw
            hours[row] = np.inf if unit.hours is None else unit.hours
            max_mw[row] = np.inf if unit.max_mw is None else unit.max_mw
        elif online[row] == 0 and records.numbers["initial_mw"][row] > 0:
            values.problems.add(off_yet_producing(records, row))
    return Before(online, output, hours, np.fmax(max_mw, output))


def _start_limits(values: Values) -> Floats:
    """`start_mw`, and for a unit that may be idling at 0 MW rather than off, its ramp as well."""
    records = values.study.tables["thermal"]
    limits = values.column("thermal", "start_mw")
    idling = (records.numbers["initial_mw"] == 0) & np.isnan(records.numbers["initial_hours"])
    idling &= values.column("thermal", "min_mw")[:, 0] == 0
    idling &= np.array([n not in values.carried(STATE_KEY) for n in records.names], dtype=bool)
    ramp = values.column("thermal", "ramp_up_mw_per_h")[:, 0] * values.horizon.step_h
    limits[idling, 0] = np.minimum(limits[:, 0], ramp)[idling]
    return limits


def _report_contradictions(values: Values, units: Units) -> None:
    derated, max_mw = varies(values.study, "thermal", "max_mw"), values.column("thermal", "max_mw")
    values.require_order("thermal", "min_mw", "max_mw", (max_mw > 0) & ~derated[:, None])
    values.refuse(
        "thermal",
        units.cost.quadratic < 0,
        ("fuel_quadratic",),
        "A negative fuel price bends the cost curve of '{name}' downward for {when}.",
        "Set fuel_quadratic to 0 for this unit.",
    )
