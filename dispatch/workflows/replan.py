"""Plan the rest of an issued plan again, from what is known now."""

from dataclasses import dataclass, replace

import numpy as np

from dispatch.analysis.hazards import plan_hazards
from dispatch.analysis.hazards.overtaken import (
    doubtful_actuals,
    outages_in_the_past,
    withheld_energy,
)
from dispatch.inputs.meters import MeterFile, read_readings
from dispatch.inputs.stored_plan import IssuedPlan
from dispatch.planning.dates import first_interval_from, horizon_for
from dispatch.planning.recall import recall, require_same_study
from dispatch.planning.revise import RevisedPlan, revise
from dispatch.planning.starting import with_readings
from dispatch.planning.zone import estimate_zones, read_zones
from dispatch.system.study import Study
from dispatch.system.values import Values

_MOST_MISSES = 10
_PAST_STAYS = (
    "If it is not as planned by now, give its meter reading (--state). A settlement with its "
    "meters counts what it really gave."
)


@dataclass(frozen=True)
class Replan:
    plan: RevisedPlan
    issued: IssuedPlan
    """The plan that it replaces."""
    readings: tuple[str, ...]
    """Where the meters found a plant not as planned."""


def replan(
    study: Study, issued: IssuedPlan, at: str, state_file: MeterFile | None = None
) -> Replan:
    """`at` is a local time, and `state_file` a table of meter readings."""
    require_same_study(study, issued)
    first = first_interval_from(at, issued.horizon, issued.source)
    study, readings = read_readings(state_file, study) if state_file else (study, None)
    earlier = recall(study, issued, first)
    study, state = earlier.study, earlier.state_at(first)
    if readings:
        state = with_readings(study, state, readings)

    values = Values(study, horizon_for(study, issued.horizon.date, issued.horizon.days))
    plan = revise(earlier, state, estimate_zones(study, read_zones(values), state.instant))
    warnings = (
        *_misses(plan),
        *plan_hazards(plan.rest),
        *withheld_energy(plan.rest),
        *(readings.warnings if readings else ()),
        *outages_in_the_past(earlier, np.arange(len(plan.horizon)) < first, _PAST_STAYS),
        *_initial_values(study, issued),
        *_undone(plan),
        *doubtful_actuals(study, plan.horizon, plan.cutoff),
        *plan.warnings,
    )
    differences = tuple(readings.differences) if readings else ()
    return Replan(replace(plan, warnings=warnings), issued, differences)


def _misses(plan: RevisedPlan) -> list[str]:
    misses = list(plan.misses)
    if (rest := len(misses) - _MOST_MISSES) > 0:
        misses[_MOST_MISSES:] = [f"{rest} more rules can no longer be kept."]
    if misses:
        misses[0] += " The re-plan misses its rules by as little as it can."
    return misses


def _initial_values(study: Study, issued: IssuedPlan) -> list[str]:
    """With `schedule --after` they act like readings, so a planner may expect the same here."""
    then = issued.facts.overrides
    return [
        f"--set {key} is not the state at the time of the re-plan: give that as a meter reading "
        "(--state). An initial_mwh also sets the end level, unless the store has a final_mwh."
        for key, value in study.overrides.items()
        if key.rpartition(".")[2].startswith("initial_") and str(then.get(key)) != str(value)
    ]


def _undone(plan: RevisedPlan) -> list[str]:
    if (latest := plan.earlier.firsts[-1]) <= plan.first:
        return []
    return [
        f"The plan in {plan.earlier.source} was re-planned at "
        f"{plan.horizon.times[latest]:%H:%M on %Y-%m-%d}, which is later than this re-plan. Any "
        "meter readings of that time are dropped."
    ]
