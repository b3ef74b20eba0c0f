"""What a planner would be shocked to find in a plan that is optimal and keeps every rule."""

from dispatch.analysis.hazards.balance import balance_warnings
from dispatch.analysis.hazards.units import jump_warnings, outage_warnings
from dispatch.analysis.hazards.unpublished import unpublished_warnings
from dispatch.planning.plan import Workings
from dispatch.system.fleet import Fleet
from dispatch.system.study import Study

__all__ = ["input_hazards", "plan_hazards"]


def plan_hazards(work: Workings) -> list[str]:
    """The gravest first."""
    return [*balance_warnings(work), *input_hazards(work.study, work.fleet), *jump_warnings(work)]


def input_hazards(study: Study, fleet: Fleet) -> list[str]:
    """Those that show before anything is solved."""
    return [*unpublished_warnings(study, fleet.horizon), *outage_warnings(study, fleet)]
