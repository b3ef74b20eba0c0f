"""The ban on opposed flows at once, which is not convex, and so is applied only where it binds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import SolverError
from dispatch.planning.assemble import FleetModel
from dispatch.planning.opposed import modes_in
from dispatch.recourse.continuous import TARGET_GAP
from dispatch.recourse.exact import Recourse
from dispatch.recourse.lazy import solve_lazily
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.program import Infeasible, Solution

_NOISE_MW = 2e-5
_MODE_ROUNDS = 4


class WasteNeeded(Infeasible):
    """A schedule would exist if opposed flows could run at once, and so waste energy."""


@dataclass(frozen=True)
class Gaps:
    """How close to the optimum a solution must be shown to lie."""

    convex: float
    search: float
    """Where 0/1 choices are made."""


@dataclass(frozen=True)
class Solved:
    model: FleetModel
    solution: Solution
    priced: Solution
    """The solution whose multipliers give the prices."""
    searched: bool
    """Whether it took 0/1 choices: the commitment, or which of two opposed flows runs."""

    @property
    def scheduled_mw(self) -> Floats:
        """For each zone."""
        x, activity = self.solution.x, self.model.program.activity(self.solution.x)
        return np.array(
            [
                activity[balance.rows]
                if balance.scheduled is None
                else sum(np.multiply(sign, x[mw]) for sign, mw in balance.scheduled)
                for balance in self.model.balances
            ]
        )


def solve_with_ban(
    build: Callable[[bool], FleetModel],
    recourse: Recourse | None,
    gaps: Gaps,
    limit: TimeLimit,
    known: Solved | None = None,
) -> Solved:
    """`build` gives the model without 0/1 variables for the modes, or with them.

    The search starts from the choices of `known`, a solution with the same variables.
    """
    model = build(False)
    decided = not model.program.fixes(model.switches.columns)
    gap = gaps.search if decided else gaps.convex
    commitment = known.solution.x[model.switches.columns] if known else None
    relaxed = solve_lazily(model.program, model.switches, recourse, gap, limit, commitment)
    if not _overlap(model, relaxed).any():
        return Solved(model, relaxed, relaxed, decided)
    tied = _keep_larger_flows(model, recourse, relaxed, gaps.convex, limit)
    if tied is not None and tied.gap <= gap:
        # If the overlap was a mere tie, the modes that it was settled with must not set prices.
        is_tie = replace(tied, bound=relaxed.cost).gap <= TARGET_GAP
        return Solved(model, tied, relaxed if is_tie else tied, decided)

    exclusive = build(True)
    guess = known.solution.x if known else (tied or relaxed).x
    start = np.append(guess[model.switches.columns], modes_in(model.opposed, guess))
    try:
        best = solve_lazily(
            exclusive.program, exclusive.switches, recourse, gaps.search, limit, start
        )
    except Infeasible:
        raise WasteNeeded from None
    best = replace(best, bound=max(best.bound, relaxed.bound))
    return Solved(exclusive, best, best, True)


def _overlap(model: FleetModel, solution: Solution) -> Bools:
    """Where two opposed flows run at once, against the ban."""
    flows, x = model.opposed, solution.x
    return (np.minimum(x[flows.inward], x[flows.outward]) > _NOISE_MW) & flows.banned


def _keep_larger_flows(
    model: FleetModel, recourse: Recourse | None, relaxed: Solution, gap: float, limit: TimeLimit
) -> Solution | None:
    """Shut the smaller flow wherever two overlap. That costs nothing if they were merely a tie."""
    switches, flows = model.switches.columns, model.opposed
    program, solution = model.program.with_values(switches, relaxed.x[switches]), relaxed
    gap /= 3  # the gaps of two solves add up
    with suppress(Infeasible, SolverError):
        if model.program.fixes(switches) and relaxed.gap > gap:
            relaxed = solve_lazily(program, model.switches, recourse, gap, limit)
        for _ in range(_MODE_ROUNDS):
            is_inward = solution.x[flows.inward] > solution.x[flows.outward]
            smaller = np.where(is_inward, flows.outward, flows.inward)
            program = program.with_values(smaller[_overlap(model, solution)], 0.0)
            solution = solve_lazily(program, model.switches, recourse, gap, limit)
            if not _overlap(model, solution).any():
                return replace(solution, bound=relaxed.bound, stopped=relaxed.stopped)
    return None
