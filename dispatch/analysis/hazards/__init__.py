"""What a planner would be shocked to find in a plan that is optimal and keeps every rule."""

from typing import Any

from dispatch.analysis.hazards.balance import balance_warnings
from dispatch.analysis.hazards.unpublished import unpublished_warnings
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.kinds import KINDS, PLANTS, RULES
from dispatch.planning.plan import PlanInputs, SolvedPlan
from dispatch.system.values import Values


def plan_hazards(plan: SolvedPlan) -> list[str]:
    """The gravest first: demand that is not met, and then what rules ask for in vain."""

    def found(kinds: list[Kind[Any]]) -> list[str]:
        each = plan.fleet.each(plan.operation, kinds)
        return [text for kind, of, run in each for text in kind.hazards(of, run, plan.accounts)]

    return [*balance_warnings(plan), *found(RULES), *input_doubts(plan), *found(PLANTS)]


def input_doubts(inputs: PlanInputs) -> list[str]:
    """Those that show before anything is solved."""
    values = Values(inputs.study, inputs.horizon)
    doubts = [text for kind in KINDS for text in kind.doubts(inputs.fleet[kind], values)]
    return [*unpublished_warnings(inputs.study, inputs.horizon), *doubts]
