"""Hold a plan that was issued against what happened."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dispatch.analysis.hazards.overtaken import doubtful_actuals, outages_in_the_past
from dispatch.analysis.settlement import Settlement
from dispatch.arrays import Floats, rows_with
from dispatch.errors import DispatchError, Problems
from dispatch.estimation import Demand
from dispatch.fleet.common.reasons import NOISE_MW
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.meters import MeterFile, read_metered
from dispatch.inputs.stored_plan import IssuedPlan
from dispatch.planning.actuals import complete_actuals, imbalance_costs, require_prices
from dispatch.planning.dates import horizon_for
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.recall import recall, require_same_study
from dispatch.planning.standing import StandingPlan
from dispatch.system.profiles import Profile
from dispatch.system.study import Study
from dispatch.wording import amount, named

_UNLIKELY_SHARE = 3.0
"""Of a plant's size. A meter that shows more is taken to be in another unit."""


@dataclass(frozen=True)
class SettledPlan:
    settlement: Settlement
    issued: IssuedPlan
    warnings: tuple[str, ...]


def settle(study: Study, issued: IssuedPlan, metered_file: MeterFile | None = None) -> SettledPlan:
    """Without `metered_file`, the plants are taken to have run as planned."""
    require_same_study(study, issued)
    require_prices(study, "Settling")
    horizon = issued.horizon
    study, meters = read_metered(metered_file, study, horizon) if metered_file else (study, {})
    plan = recall(study, issued, len(horizon))
    actuals = complete_actuals(plan.study, plan.stages[0].zone)
    settlement = Settlement(plan, issued.facts, actuals, _metered_mw(plan, meters))
    is_unknown = np.isnan(settlement.metered_mw) & np.isnan(actuals.weather_mw)
    warnings = (
        *outages_in_the_past(plan, is_unknown, "Give its meter (--metered)."),
        *doubtful_actuals(plan.study, horizon, horizon.end),
        *_gaps(settlement),
        *_curtailment(settlement),
        *plan.study.warnings,
    )
    return SettledPlan(settlement, issued, warnings)


def cost_with_foresight(settlement: Settlement) -> float | None:
    """What the day would have cost, had it been planned knowing the actuals and the outages.

    None if there is no such plan: a comparison must not cost the planner the settlement.
    """
    start, study, actuals = settlement.plan.stages[0], settlement.plan.study, settlement.actuals
    state = start.after and replace(start.after, kept={})
    with suppress(DispatchError):
        inputs = prepare(study, horizon_for(study, start.horizon.date, start.horizon.days), state)
        plan = make_plan(inputs, Demand.certain(actuals.foreseen_mw(inputs)))
        imbalance_mw = actuals.demand_mw(plan.accounts) - plan.scheduled_mw
        imbalance_cost = imbalance_costs(imbalance_mw, actuals.prices, plan.horizon.step_h).sum()
        return plan.generation_cost + float(imbalance_cost)
    return None


def _metered_mw(plan: StandingPlan, meters: Mapping[str, Profile]) -> Floats:
    planned_mw, problems = plan.accounts["net_mw"], Problems()
    metered_mw = np.full(planned_mw.shape, np.nan)
    least_mw = plan.stages[0].fleet.capability.least["net_mw"]
    ratings = {
        name: rating
        for kind in PLANTS
        if kind.rating and (table := plan.study.tables[kind.key])
        for name, rating in zip(table.names, table.numbers[kind.rating], strict=True)
    }
    for (name, meter), row in zip(meters.items(), plan.accounts.rows_of(list(meters)), strict=True):
        metered_mw[row] = meter.over(plan.horizon)
        size_mw = np.nanmax(np.abs([*planned_mw[row], *least_mw[row], ratings.get(name, 0.0)]))
        if (
            (most_mw := np.abs(np.nan_to_num(metered_mw[row])).max())
            > _UNLIKELY_SHARE * size_mw
            > 0
        ):
            message = f"{amount(most_mw)} MW is far above the {amount(size_mw)} MW of '{name}'."
            problems.add(meter.problem(message, "Check the values and their unit."))
    problems.raise_if_any()
    return metered_mw


def _gaps(settlement: Settlement) -> Iterator[str]:
    """Plants whose output is known for only a part of the day."""
    horizon, names = settlement.plan.horizon, np.array(settlement.plan.accounts.names, dtype=object)
    unmetered = np.isnan(settlement.metered_mw)
    unknown = unmetered & np.isnan(settlement.actuals.weather_mw)
    if (partly := unknown.any(axis=1) & ~unknown.all(axis=1)).any():
        when = horizon.describe(unknown[partly].sum(axis=0) > 0)
        yield f"What {named(names[partly])} gave is not known for {when}, and counts as planned."


def _curtailment(settlement: Settlement) -> Iterator[str]:
    accounts = settlement.plan.accounts
    by_weather = np.isnan(settlement.metered_mw) & ~np.isnan(settlement.actuals.weather_mw)
    if rows := rows_with(cut := by_weather & (accounts.filled("curtailed_mw", 0.0) > NOISE_MW)):
        yield (
            f"The plan curtails {named(accounts.names[row] for row in rows)} for "
            f"{settlement.plan.horizon.describe(cut.sum(axis=0) > 0)}. The weather's error is "
            "counted in full there, though a curtailed plant may not have followed it. Its meter "
            "(--metered) gives the exact figure."
        )
