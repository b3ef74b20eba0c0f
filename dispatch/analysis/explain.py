"""Why a plan looks as it does: what the hedge is worth, and which limits it presses on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import SolverError
from dispatch.planning.plan import Plan
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.zone import learn_errors

_TOUCHING = 0.01
"""Within this many MW or MWh of a limit counts as on it."""


@dataclass(frozen=True)
class Limit:
    name: str
    limit: str
    binds: Bools
    """The intervals that are spent at the limit."""
    touches: Bools
    """The intervals at whose end a level reaches it, only to leave it again."""


def cost_on_forecast_alone(plan: Plan) -> float | None:
    """The expected cost, under this plan's demand, of the plan that trusts the forecast.

    None where there is nothing to compare: no uncertainty, or no prices for a mismatch. A failure
    of this side calculation must not cost the planner a good schedule, and gives None too.
    """
    work = plan._workings
    if work.zone.recourse_prices is None or work.demand.errors is None:
        return None
    try:
        return cost_if_certain(plan, corrected=False)
    except SolverError:
        return None


def cost_if_certain(plan: Plan, corrected: bool) -> float:
    """The expected cost of a plan that takes the forecast, or else the mean demand, as certain."""
    work = plan._workings
    study = work.study.with_estimator(distribution="mean")
    horizon = replace(work.fleet.horizon, look_ahead_hours=study.settings.look_ahead_hours)
    zone, fleet = prepare(study, horizon, work.after)
    zone = replace(zone, leeway=work.zone.band(work.demand))
    errors = learn_errors(study, zone) if corrected else None
    demand = zone.demand(errors, study.settings.estimator)
    simpler = make_plan(study, zone, demand, fleet, work.after)
    return simpler.generation_cost + work.recourse_cost(simpler._workings.operation.scheduled_mw)


def binding_limits(plan: Plan) -> list[Limit]:
    """Each plant's limits that the schedule touches, and the headroom where it costs money."""
    work = plan._workings
    prices = work.prices
    never = np.zeros_like(prices.energy, dtype=bool)
    limits = list(_level_limits(plan)) + [
        Limit(names[row], limit, binds[row], never)
        for names, limit, binds in _plant_limits(plan)
        for row in np.flatnonzero(binds.any(axis=1))
    ]
    for direction, price in zip(("upward", "downward"), prices.headroom, strict=True):
        if (binds := price > _TOUCHING).any():
            limits.insert(0, Limit("Thermal units", f"{direction} headroom", binds, never))
    if band := work.zone.band(work.demand):
        scheduled = work.operation.scheduled_mw
        binds = (scheduled <= band.low_mw + _TOUCHING) | (scheduled >= band.high_mw - _TOUCHING)
        if binds.any():
            limits.insert(0, Limit("Scheduled power", "band of stay_within", binds, never))
    return limits


def _level_limits(plan: Plan) -> Iterator[Limit]:
    """A level is that at an interval's end, so only from then on is the reservoir at its limit."""
    stores, ends = plan._workings.fleet.storage, plan._workings.operation.level_mwh
    starts = np.column_stack([stores.initial_mwh, ends[:, :-1]])
    for limit, level in (
        ("reservoir full", stores.capacity_mwh),
        ("reservoir at its minimum", stores.min_mwh),
    ):
        reached = np.abs(ends - level) <= _TOUCHING
        binds = reached & (np.abs(starts - level) <= _TOUCHING)
        stays = np.column_stack([binds[:, 1:], np.zeros(len(binds), dtype=bool)])
        for row in np.flatnonzero(reached.any(axis=1)):
            yield Limit(stores.names[row], limit, binds[row], (reached & ~binds & ~stays)[row])


def _plant_limits(plan: Plan) -> Iterator[tuple[tuple[str, ...], str, Bools]]:
    fleet, run = plan._workings.fleet, plan._workings.operation
    units, stores, contracts = fleet.thermal, fleet.storage, fleet.contracts

    def reaches(value: Floats, limit: Floats) -> Bools:
        return value >= limit - _TOUCHING

    def at_capacity(value: Floats, limit: Floats) -> Bools:
        return reaches(value, np.where(limit == 0, np.inf, limit))

    yield contracts.names, "contract maximum", at_capacity(run.contract_mw, contracts.max_mw)
    yield contracts.names, "contract minimum", at_capacity(-run.contract_mw, -contracts.min_mw)
    yield stores.names, "turbine maximum", at_capacity(run.turbine_mw, stores.turbine_mw)
    yield stores.names, "pump maximum", at_capacity(run.pump_mw, stores.pump_mw)

    was_on = np.column_stack([units.before.online, run.online[:, :-1]])
    rate = np.diff(run.output_mw, axis=1, prepend=units.before.output_mw[:, None])
    rate, running = rate / fleet.horizon.step_h, run.online & (was_on == 1)
    starting = run.online & (was_on == 0)
    stopping = np.diff(run.online, axis=1, append=run.online[:, -1:]) & run.online
    yield units.names, "ramp up", running & reaches(rate, units.ramp_up_mw_per_h)
    yield units.names, "ramp down", running & reaches(-rate, units.ramp_down_mw_per_h)
    yield units.names, "start limit", starting & reaches(run.output_mw, units.start_mw)
    yield units.names, "stop limit", stopping & reaches(run.output_mw, units.stop_mw)
    yield units.names, "maximum output", run.online & reaches(run.output_mw, units.max_mw)
    yield units.names, "minimum output", run.online & at_capacity(-run.output_mw, -units.min_mw)
    yield units.names, "unavailable", ~units.available
