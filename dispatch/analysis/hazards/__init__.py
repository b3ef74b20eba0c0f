"""What a planner would be shocked to find in a plan that is optimal and keeps every rule."""

from collections.abc import Iterator
from typing import Any

from dispatch.analysis.hazards.balance import balance_warnings
from dispatch.analysis.hazards.calls import call_warnings
from dispatch.analysis.hazards.grid import trapped_reserves
from dispatch.analysis.hazards.unpublished import unpublished_warnings
from dispatch.arrays import rows_with
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.reasons import NOISE_MW
from dispatch.fleet.kinds import KINDS, PLANTS, RULES
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.system.values import Values
from dispatch.wording import named


def plan_hazards(plan: SolvedPlan) -> list[str]:
    """The gravest first: demand that is not met, and then what rules ask for in vain."""

    def found(kinds: list[Kind[Any]]) -> list[str]:
        each = plan.fleet.each(plan.operation, kinds)
        return [text for kind, of, run in each for text in kind.hazards(of, run, plan.accounts)]

    of_rules = *balance_warnings(plan), *found(RULES), *call_warnings(plan), *trapped_reserves(plan)
    return [*of_rules, *input_doubts(plan), *found(PLANTS), *_uncertain_curtailment(plan)]


def _uncertain_curtailment(plan: SolvedPlan) -> Iterator[str]:
    names = plan.uncertain_plants
    is_cut = plan.accounts.filled("curtailed_mw", 0.0)[plan.accounts.rows_of(names)] > NOISE_MW
    if rows := rows_with(is_cut):
        yield (
            f"The plan curtails {named(names[row] for row in rows)} for "
            f"{plan.horizon.describe(is_cut.sum(axis=0) > 0)}. The forecast's error is counted "
            "in full there, though a curtailed plant follows the weather only in part. So the "
            "estimate is not exact in those hours, and its band is likely too wide."
        )


def input_doubts(inputs: PlanInputs) -> list[str]:
    """Those that show before anything is solved."""
    values = Values(inputs.study, inputs.horizon)
    doubts = [text for kind in KINDS for text in kind.doubts(inputs.fleet[kind], values)]
    return [*unpublished_warnings(inputs.study, inputs.horizon), *doubts]
