"""Whether the earlier plan stands. A control room is not sent from one best plan to another."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.errors import DispatchError
from dispatch.fleet.common.accounts import NOT_DECIDED
from dispatch.planning.check import check_schedule
from dispatch.planning.fleet import Operation
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.planner import plan_as_asked
from dispatch.planning.zone import Demands

_SAME_MW = 0.01
_SAME_MWH = 1e-3


def earlier_if_as_good(
    new: SolvedPlan, earlier: Operation, leeway: float, inputs: PlanInputs, demands: Demands
) -> SolvedPlan:
    """The earlier operation, if it keeps every rule and the new plan saves at most `leeway`.

    `inputs` and `demands` are those that the new plan was made from, with any look-ahead.
    """
    looks_ahead = bool(new.study.settings.look_ahead_hours)
    frame = replace(new, fleet=new.fleet.ending_as(earlier)) if looks_ahead else new
    earlier = frame.fleet.carrying(earlier)
    verdict = check_schedule(frame, earlier, new.exact_mw(new.demands))
    if verdict.violations or verdict.misses:
        return new
    kept = _operated_as(frame, earlier)
    if (
        new.mwh_outside_bands(kept.scheduled_mw)
        > new.mwh_outside_bands(new.scheduled_mw) + _SAME_MWH
    ):
        return new
    saving = kept.expected_cost - new.expected_cost
    if looks_ahead:
        saving = _cost_with_look_ahead(kept, inputs, demands) - new.cost_with_look_ahead
    # Where rounding put a limit just out of reach, the new plan had a little room to gain from.
    noise = 1e-3 + (1e-5 if new.fleet.allowances else 1e-8) * new.turnover
    if saving > leeway + noise:
        return new
    moved = np.abs(kept.accounts["net_mw"] - new.accounts["net_mw"]) > _SAME_MW
    if moved.any() and new.fleet.optimise_commitment and not looks_ahead:
        kept = _operated_as(_priced_for(new, earlier), earlier)
    return replace(kept, misses=()).within(max(new.expected_cost - new.lower_bound + saving, 0.0))


def _cost_with_look_ahead(plan: SolvedPlan, inputs: PlanInputs, demands: Demands) -> float:
    """A plan's look-ahead is not stored, so it is planned again with the days held as they are."""
    held_to = {account: plan.accounts[account] for account in ("net_mw", "heat_mw")}
    with suppress(DispatchError):
        held = plan_as_asked(replace(inputs, fleet=replace(inputs.fleet, held_to=held_to)), demands)
        if len(plan.zones) > 1:  # the same plants may still share their power out otherwise
            return held.cost_with_look_ahead + plan.recourse_cost - held.recourse_cost
        return held.cost_with_look_ahead
    return np.inf


def _priced_for(plan: SolvedPlan, operation: Operation) -> SolvedPlan:
    """Prices hold only for the commitment that they were found with."""
    with suppress(DispatchError):
        priced = plan_as_asked(
            replace(plan, fleet=plan.fleet.committed_as(operation)), plan.demands
        )
        return replace(plan, operation=priced.operation, zone_prices=priced.zone_prices)
    return plan


def _operated_as(plan: SolvedPlan, decided: Operation) -> SolvedPlan:
    """With another operation's decisions, and its own prices."""
    operation: Operation = {
        key: {**decided[key], **{name: run[name] for name in NOT_DECIDED if name in run}}
        for key, run in plan.operation.items()
    }
    accounts = plan.fleet.accounts(operation)
    scheduled_mw = plan.fleet.scheduled_mw(operation, accounts)
    operation = plan.with_calls(plan.demands, operation, scheduled_mw, trim=False)
    costs = plan.expected_costs(plan.demands, operation, scheduled_mw)
    return replace(plan, operation=operation, accounts=accounts, zone_costs=costs)
