"""What a planner would be shocked to find in a plan that is optimal and keeps every rule."""

from dispatch.analysis.hazards.balance import balance_warnings
from dispatch.analysis.hazards.unpublished import unpublished_warnings
from dispatch.fleet.kinds import KINDS
from dispatch.planning.fleet import Operation
from dispatch.planning.plan import PlanInputs, SolvedPlan
from dispatch.system.values import Values


def plan_hazards(plan: SolvedPlan) -> list[str]:
    """The gravest first."""
    return [*balance_warnings(plan), *fleet_hazards(plan, plan.operation)]


def fleet_hazards(inputs: PlanInputs, operation: Operation) -> list[str]:
    """With an empty operation, those that show before anything is solved."""
    values = Values(inputs.study, inputs.horizon)
    hazards = list(unpublished_warnings(inputs.study, inputs.horizon))
    for kind in KINDS:
        hazards += kind.hazards(inputs.fleet[kind], values, operation.get(kind.key))
    return hazards
