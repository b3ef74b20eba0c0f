"""The independent check. No plan is returned, and nothing is written, unless it passes.

Each kind states its rules again from their definitions, and shares no code with its model.
"""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.fleet.common.accounts import SHARED, Accounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.duties import Duty, Miss
from dispatch.planning.balance import mwh_outside
from dispatch.planning.fleet import Operation
from dispatch.planning.optimise import Optimum
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.system.values import Values

_MOST_NOTICES = 10
_EXTENT = "for {when}: by up to {amount} MW, and {total} MWh in all."
_SHORT = f"The demand can no longer be met {_EXTENT}"
_OVER = f"The plants can no longer be held down to the demand {_EXTENT}"


@dataclass(frozen=True)
class Verdict:
    violations: tuple[str, ...]
    notices: tuple[str, ...]
    accounts: Accounts
    generation_cost: float
    misses: tuple[str, ...]
    """Of the duties that a re-plan may miss, the gravest first."""


def check_schedule(inputs: PlanInputs, operation: Operation, exact_mw: Floats | None) -> Verdict:
    """Verify every limit and work out the cost. `exact_mw` must be met, unless it is NaN."""
    audit = Audit(Values(inputs.study, inputs.horizon), inputs.fleet.allowances)
    for kind, arrays, run in inputs.fleet.each(operation):
        kind.check(audit, arrays, run)
    accounts = audit.accounts
    if exact_mw is not None:
        scheduled_mw = inputs.fleet.scheduled_mw(operation, accounts)
        over_mw = np.where(np.isnan(exact_mw), 0.0, scheduled_mw - exact_mw)
        size = accounts["net_mw"].clip(0.0).sum(axis=0) + np.abs(np.nan_to_num(exact_mw))
        zones = inputs.study.by_zone
        names, opening = (
            tuple(z.zone or "The fleet" for z in zones),
            "In {name}: " * (len(zones) > 1),
        )
        for mw, text in ((-over_mw, _SHORT), (over_mw, _OVER)):
            miss = Miss(Duty.DEMAND, opening + text)
            audit.require("the balance with demand", names, mw, size, miss)
    cost = sum(float(part.sum()) for part in (accounts.filled("cost", 0.0), *audit.rule_costs))
    misses = tuple(text for _, text in sorted(audit.misses, key=lambda miss: miss[0]))
    violations = *audit.violations, *audit.breaches
    return Verdict(violations, tuple(audit.notices), accounts, cost, misses)


def verify(plan: SolvedPlan, optimum: Optimum) -> tuple[list[str], tuple[str, ...]]:
    """Refuse a schedule that the checker does not confirm. Pass on its notices and its misses."""
    verdict = check_schedule(plan, plan.operation, plan.exact_mw(plan.demands))
    faults, cost = list(verdict.violations), verdict.generation_cost
    tolerance = 1e-3 + 1e-7 * plan.turnover
    for claimed in (optimum.solution.cost - plan.recourse_cost, plan.generation_cost):
        if not abs(claimed - cost) <= tolerance:
            faults.append(f"Its generation costs {cost:,.2f}, not {claimed:,.2f}.")
    for name in sorted({*verdict.accounts.in_use} & {*SHARED}):
        if not np.allclose(verdict.accounts[name], plan.accounts[name], rtol=1e-7, atol=1e-4):
            faults.append(f"Its {name} is not what the plants' operation gives.")
    excess_mwh = (
        mwh_outside(optimum.bands, plan.scheduled_mw, plan.horizon.step_h) - optimum.outside_mwh
    )
    if not excess_mwh <= 1e-3 + 1e-7 * np.abs(plan.scheduled_mw).sum():
        faults.append("It lies further outside the band of stay_within than it must.")
    if faults:
        heading = "The solver's schedule failed the independent check, so nothing was written."
        raise SolverError("\n".join([heading, *faults[:_MOST_NOTICES]]))
    notices = [f"In the given commitment, {notice}" for notice in verdict.notices]
    if (rest := len(notices) - _MOST_NOTICES) > 0:
        notices[_MOST_NOTICES:] = [f"The given commitment breaks {rest} more such rules."]
    return notices, verdict.misses
