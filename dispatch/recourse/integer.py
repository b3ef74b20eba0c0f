"""Simple recourse with binaries: how a search begins, and how it ends.

Linear models on tangents give bounds and candidates. An exact solve, with a candidate's binaries
fixed, gives the solution.
"""

from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.certificate import lagrangian_bound, price_recourse
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.program import Infeasible, Program, Solution, Unbounded
from dispatch.recourse.search.core import IntegerProblem
from dispatch.recourse.search.incumbent import Incumbent
from dispatch.recourse.search.stages import Stages
from dispatch.recourse.switches import Switches

_GRACE_SECONDS = 120.0
"""How much longer the search may go on if it has no solution, and the fallback is infeasible."""


def solve_integer(
    program: Program,
    switches: Switches,
    recourse: Recourse | None,
    gap: float,
    limit: TimeLimit,
    start: Floats | None = None,
) -> Solution:
    """The best solution found, with a true bound on the mixed-integer optimum.

    Its multipliers are those of the continuous problem with the switches fixed. `start` holds
    values of the switches that are worth a try.
    """
    if program.fixes(switches.columns):
        return solve_continuous(program, recourse, min(gap, TARGET_GAP))
    limit.watch.has_searched = True
    try:
        incumbent = Incumbent(IntegerProblem(program, switches, recourse, gap), limit)
        stages = Stages(incumbent)
        stopped = _search(stages, incumbent, limit, start)
        best = incumbent.exact()
    finally:
        limit.watch.status = None
    if best is None:
        raise SolverError("The solver HiGHS found no solution within the time limit.")
    if stopped and best.gap > gap:
        best = replace(best, bound=max(best.bound, _dual_bound(stages, best)))
    best.require_true_bound()
    return replace(best, stopped=stopped)


def _search(stages: Stages, incumbent: Incumbent, limit: TimeLimit, start: Floats | None) -> str:
    """Return why it ended before it reached its gap, or nothing."""
    try:
        stages.begin_with(start)
        stages.run()
        if incumbent.is_done() or stages.has_given_up:
            return ""
        stopped = limit.why_over
        if not incumbent.falls_back():
            incumbent.take_any(TimeLimit.of_its_own(_GRACE_SECONDS))
            stages.run()
    except (SolverError, Infeasible, Unbounded) as failure:
        if isinstance(failure, SolverError):
            incumbent.falls_back()
        if incumbent.exact() is None:
            raise
        return "on a numerical difficulty in the solver HiGHS"
    return stopped


def _dual_bound(stages: Stages, best: Solution) -> float:
    """The Lagrangian bound at a solution's multipliers, for a search that ended early."""
    problem, program = stages.problem, stages.problem.plain
    if problem.switches.sequences is not None:
        cuts = len(problem.program.row_lower) - len(program.row_lower)
        return stages.split.respond(np.pad(best.multipliers, (0, cuts)), best.x).bound
    multipliers, _, part = price_recourse(program, problem.recourse, best.multipliers, best.tenders)
    return lagrangian_bound(program, best.x, multipliers, part)
