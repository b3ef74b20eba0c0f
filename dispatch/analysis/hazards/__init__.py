"""What a planner would be shocked to find in a plan that is optimal and keeps every rule."""

from dispatch.analysis.hazards.balance import balance_warnings
from dispatch.analysis.hazards.unpublished import unpublished_warnings
from dispatch.fleet.kinds import KINDS
from dispatch.planning.fleet import Fleet, Operation
from dispatch.planning.plan import SolvedPlan
from dispatch.system.study import Study
from dispatch.system.values import Values


def plan_hazards(plan: SolvedPlan) -> list[str]:
    """The gravest first."""
    return [*balance_warnings(plan), *fleet_hazards(plan.study, plan.fleet, plan.operation)]


def fleet_hazards(study: Study, fleet: Fleet, operation: Operation) -> list[str]:
    """With an empty operation, those that show before anything is solved."""
    values, hazards = Values(study, fleet.horizon), list(unpublished_warnings(study, fleet.horizon))
    for kind in KINDS:
        hazards += kind.hazards(fleet[kind], values, operation.get(kind.key))
    return hazards
