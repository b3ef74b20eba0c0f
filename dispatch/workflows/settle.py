"""Hold a plan that was issued against what happened."""

from contextlib import suppress
from dataclasses import dataclass, replace

from dispatch.analysis.hazards.meters import meter_warnings, metered_mw
from dispatch.analysis.hazards.overtaken import doubtful_actuals, outages_in_the_past
from dispatch.analysis.settlement import Settlement
from dispatch.errors import DispatchError
from dispatch.estimation import Demand
from dispatch.inputs.meters import MeterFile, read_metered
from dispatch.inputs.stored_plan import IssuedPlan
from dispatch.planning.actuals import complete_actuals, require_prices
from dispatch.planning.dates import horizon_for
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.recall import recall, require_same_study
from dispatch.system.study import Study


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
    actuals = complete_actuals(plan.study, plan.stages[0].zones)
    settlement = Settlement(plan, issued.facts, actuals, metered_mw(plan, meters))
    warnings = (
        *outages_in_the_past(plan, settlement.is_unknown, "Give its meter (--metered)."),
        *doubtful_actuals(plan.study, horizon, horizon.end),
        *meter_warnings(settlement),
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
        plan = make_plan(inputs, [Demand.certain(zone.foreseen_mw(inputs)) for zone in actuals])
        return plan.generation_cost + sum(zone.imbalance_cost(plan) for zone in actuals)
    return None
