"""The last stage of a search: HiGHS on the whole problem, with more tangents after each run."""

import numpy as np

from dispatch.recourse.milp import Outcome
from dispatch.recourse.search.core import Core
from dispatch.recourse.search.incumbent import Incumbent

_MAX_ROUNDS = 60
_FIRST_GAP = 0.02
"""With no solution yet, the tangents are too rough for a narrower gap to be worth its time."""


def branch_and_cut(core: Core, incumbent: Incumbent) -> bool:
    """No solution outside the core may beat the best one. False means that it had to give up."""
    model, last = core.model, np.inf

    def report(so_far: Outcome) -> None:
        x = None if so_far.values is None else core.restore(so_far.values)
        incumbent.note_progress(so_far.bound, x)

    for attempt in range(_MAX_ROUNDS):
        if not incumbent.goes_on():
            return True
        limit, gap, start = incumbent.limit, 0.8 * core.problem.gap / 2**attempt, None
        if incumbent.x is None:
            gap = max(gap, _FIRST_GAP)
        else:
            start = core.project(incumbent.x)
            model.add_tangents_at(start)
        outcome = model.solve_integer(limit, gap, start, report)
        incumbent.note_bound(outcome.bound)
        if outcome.values is not None and not incumbent.is_done():
            incumbent.offer(core.restore(outcome.values), outcome.objective)
        if outcome.values is None or not limit.left:
            return True
        if incumbent.x is None and np.isclose(outcome.objective, last, rtol=1e-9):
            break  # what it finds is feasible only within its tolerances
        last = outcome.objective
        model.tighten(outcome.values, 0.05 * gap * abs(outcome.objective))
    return False
