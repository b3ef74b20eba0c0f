"""Solve a program that has many dependent variables, with only the limits on them that matter.

Each round solves a relaxation, so its bound holds for the whole. The limits that its solution
breaks join the next round.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.condense import Condenser
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.integer import solve_integer
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.presolve import reduce
from dispatch.recourse.program import Infeasible, Program, Solution
from dispatch.recourse.search.core import Core, IntegerProblem
from dispatch.recourse.switches import Switches

_MANY_TIES = 120
"""Without 0/1 choices, the sparse whole is quicker unless so many variables tie its blocks."""
_NEAR, _NEAR_IN_A_SEARCH = 0.95, 0.8
"""Shares of a limit from which it is watched, though it does not bind yet."""
_FIRST_GAP = 0.02
"""A search goes no further than this while its solutions still break limits."""


def solve_lazily(
    program: Program,
    switches: Switches,
    recourse: Recourse | None,
    gap: float,
    limit: TimeLimit,
    start: Floats | None = None,
) -> Solution:
    """As `solve_integer`, which takes any program that would gain nothing here."""
    if condenser := Condenser.if_large(program, switches.dependents):
        with suppress(SolverError):
            if not program.fixes(switches.columns):
                return _Rounds(condenser, program, switches, recourse).search(gap, limit, start)
            if condenser.most_ties >= _MANY_TIES:
                return _Rounds(condenser, program, switches, recourse).solve(min(gap, TARGET_GAP))
    return solve_integer(program, switches, recourse, gap, limit, start)


class _Rounds:
    def __init__(
        self, condenser: Condenser, program: Program, switches: Switches, recourse: Recourse | None
    ) -> None:
        self._condenser, self._program = condenser, program
        self._switches, self._recourse = switches, recourse
        self._watched = np.zeros(len(program.row_lower), dtype=bool)

    def solve(self, gap: float) -> Solution:
        self._explore(TimeLimit.of_its_own(np.inf), _NEAR)
        return self._exact(self._program.lower[self._switches.columns], gap)

    def search(self, gap: float, limit: TimeLimit, start: Floats | None) -> Solution:
        """Raises `SolverError` if it finds no solution that keeps every limit."""
        limit.watch.has_searched = True
        bound, best = self._explore(limit.share(0.3), _NEAR_IN_A_SEARCH), None
        asked, share = max(gap, _FIRST_GAP), 0.5
        while True:
            program = self._condenser.keeping(self._watched)
            found = solve_integer(
                program, self._switches, self._recourse, asked, limit.share(share), start
            )
            bound, binaries = max(bound, found.bound), found.x[self._switches.columns]
            breaks = self._watch(found.x, _NEAR_IN_A_SEARCH)
            with suppress(Infeasible, SolverError):
                found = (
                    self._exact(binaries, TARGET_GAP) if breaks else self._whole(found, binaries)
                )
                if best is None or found.cost < best.cost:
                    best, start = found, binaries
            if best is not None:
                best = replace(best, bound=min(bound, best.cost), stopped="")
                if best.gap <= gap or (share == 1 and not (breaks or found.stopped)):
                    return best
                if not limit.left or (share == 1 and not breaks):
                    return replace(best, stopped=limit.why_over)
            elif not breaks:
                raise SolverError("The solver Clarabel found no solution that could be certified.")
            if not breaks:
                asked, share = gap, 1.0 if asked == gap else 0.7

    def _explore(self, limit: TimeLimit, near: float) -> float:
        """Find the limits that matter from quick LP relaxations, and return their bound."""
        bound = -np.inf
        while limit.left:
            program = self._condenser.keeping(self._watched)
            problem = IntegerProblem(program, self._switches, self._recourse, _FIRST_GAP)
            core = Core(problem, problem.program)
            if (outcome := core.relax(limit)) is None or outcome.values is None:
                break
            x, bound = core.restore(outcome.values), outcome.bound
            if not self._watch(x, 1.0):
                self._watched = self._condenser.beyond(x, near)
                break
        return bound

    def _exact(self, binaries: Floats, gap: float) -> Solution:
        while True:
            program = self._condenser.keeping(self._watched)
            fixed = program.with_values(self._switches.columns, binaries)
            found = solve_continuous(fixed, self._recourse, gap)
            if not self._watch(found.x, _NEAR):
                return self._whole(found, binaries)

    def _watch(self, x: Floats, near: float) -> bool:
        """Watch the limits that `x` comes near, and say whether it breaks any that is new."""
        breaks = bool((self._condenser.beyond(x, 1.0) & ~self._watched).any())
        self._watched = self._watched | self._condenser.beyond(x, near)
        return breaks

    def _whole(self, found: Solution, binaries: Floats) -> Solution:
        return replace(
            found,
            x=self._condenser.completed(found.x),
            multipliers=self._condenser.with_all_multipliers(found.multipliers),
            reduced=reduce(self._program.with_values(self._switches.columns, binaries)),
        )
