"""The ban on pumping and generating at once: not convex, so applied only where it binds."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.arrays import Bools
from dispatch.errors import SolverError
from dispatch.model.assemble import FleetModel
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.integer import solve_integer
from dispatch.recourse.program import Infeasible, Solution
from dispatch.system.fleet import Fleet
from dispatch.system.settings import CommitmentSettings

_NOISE_MW = 2e-5
_TIGHT_GAP = TARGET_GAP / 3
"""For two solves whose gaps add up."""
_MODE_ROUNDS = 4
_NODES = 20


def overlap_of(fleet: Fleet, model: FleetModel, solution: Solution) -> Bools:
    """Where a store pumps and generates at once, against the rule."""
    stores = fleet.storage
    both = np.minimum(solution.x[model.flows.turbine], solution.x[model.flows.pump])
    return (both > _NOISE_MW) & ~stores.simultaneous[:, None]


def fix_modes(
    fleet: Fleet, model: FleetModel, recourse: Recourse | None, relaxed: Solution
) -> Solution:
    """Keep the larger flow wherever two overlap. That costs nothing if they were merely a tie.

    If it finds no schedule, the result has an infinite gap.
    """
    switches, flows = model.switches.columns, model.flows
    program, solution = model.program.with_values(switches, relaxed.x[switches]), relaxed
    with suppress(Infeasible, SolverError):
        if not fleet.optimise_commitment and relaxed.gap > _TIGHT_GAP:
            relaxed = solve_continuous(program, recourse, _TIGHT_GAP)
        for _ in range(_MODE_ROUNDS):
            pumping = solution.x[flows.pump] > solution.x[flows.turbine]
            smaller = np.where(pumping, flows.turbine, flows.pump)
            program = program.with_values(smaller[overlap_of(fleet, model, solution)], 0.0)
            solution = solve_continuous(program, recourse, _TIGHT_GAP)
            if not overlap_of(fleet, model, solution).any():
                return replace(solution, bound=relaxed.bound, timed_out=relaxed.timed_out)
    return replace(relaxed, bound=-np.inf)


def search_modes(
    fleet: Fleet,
    model: FleetModel,
    recourse: Recourse | None,
    relaxed: Solution,
    search: CommitmentSettings,
) -> Solution:
    """Choose the modes by branch and bound.

    Beside a given commitment the gap counts the ban, so a short search will do. Many patterns of
    modes waste nearly as much, and proving the best of them would take minutes.
    """
    decided = fleet.optimise_commitment
    limits = search.gap, search.time_limit_s, None if decided else _NODES
    solution = solve_integer(model.program, model.switches, recourse, *limits)
    return replace(solution, bound=max(solution.bound, relaxed.bound) if decided else relaxed.bound)
