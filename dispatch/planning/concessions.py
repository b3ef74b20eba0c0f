"""A plan for a day that events have overtaken: it misses what it must, by as little as it can."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.errors import InfeasibleError, SolverError
from dispatch.fleet.common.duties import Duty
from dispatch.planning.assemble import assemble
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.planner import make_plan, plan_as_asked
from dispatch.planning.zone import Demands
from dispatch.recourse.elastic import least_violation

_ROOMS = ((1e-4, 1e-7), (2e-3, 1e-6), (0.05, 1e-4), (2.0, 1e-2))
"""The amounts and shares by which a least miss may be exceeded, tried in turn. The solvers need
some room, and a least miss on fuel curves is known only from tangents."""
_ROUNDED = (Duty.PLANT_LIMITS, Duty.RESERVES, Duty.QUOTAS, Duty.END_LEVELS)
"""The rounding of a stored plan can put these just out of reach."""


def plan_regardless(inputs: PlanInputs, demands: Demands) -> SolvedPlan:
    """The best plan that keeps every rule, or else the best of those that miss the least."""
    try:
        return make_plan(inputs, demands)
    except (InfeasibleError, SolverError):
        least = _least_misses(inputs, demands)
        for allowances in () if least is None else filter(None, _with_room(least)):
            with suppress(InfeasibleError, SolverError):
                fleet = replace(inputs.fleet, allowances=allowances)
                return plan_as_asked(replace(inputs, fleet=fleet), demands)
        raise


def _least_misses(inputs: PlanInputs, demands: Demands) -> dict[Duty, float] | None:
    """Of the duties that must be missed. None if the study contradicts itself."""
    least: dict[Duty, float] = {}
    for duty in Duty:
        found = (_least_miss(inputs, demands, duty, graver) for graver in _with_room(least))
        if (miss := next((miss for miss in found if miss is not None), None)) is None:
            return None
        if miss > 1e-9:
            least[duty] = miss
    return least


def _with_room(least: dict[Duty, float]) -> Iterator[dict[Duty, float]]:
    """The allowances to try in turn."""
    rounding: dict[Duty, float] = {}
    for amount, share in _ROOMS:
        yield rounding | {duty: miss + amount + share * miss for duty, miss in least.items()}
        rounding = dict.fromkeys(_ROUNDED, _ROOMS[0][0])


def _least_miss(
    inputs: PlanInputs, demands: Demands, duty: Duty, graver: dict[Duty, float]
) -> float | None:
    """With the graver duties held to their allowances, and the lesser ones free."""
    free = {each: np.inf for each in Duty if each >= duty}
    fleet = replace(inputs.fleet, allowances=graver | free)
    model = assemble(fleet, inputs.bare_targets(demands), exclusive=True)
    program, row = model.program, model.allowance_rows[duty]
    if not program.matrix[row].nnz:
        return 0.0
    limits = program.row_upper.copy()
    limits[row] = 0.0
    miss = least_violation(replace(program, row_upper=limits), model.switches, row, np.ones(1))
    return None if miss is None else float(miss[0])
