"""The least-expected-cost operation of a fleet."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import InfeasibleError, SolverError
from dispatch.model.assemble import FleetModel, assemble
from dispatch.model.conflicts import plain_conflicts
from dispatch.model.diagnose import diagnose
from dispatch.model.results import ShadowPrices, read_operation, read_prices
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.integer import solve_integer
from dispatch.recourse.program import Infeasible, Solution, Unbounded
from dispatch.system.fleet import Fleet, Operation
from dispatch.system.settings import CommitmentSettings

_NOISE_MW = 2e-5
_TIGHT_GAP = TARGET_GAP / 3
"""For two solves whose gaps add up."""
_MODE_ROUNDS = 4


@dataclass(frozen=True)
class Optimum:
    operation: Operation
    prices: ShadowPrices
    cost: float
    """The expected cost of the whole horizon, as the solver has it."""
    gap: float
    warnings: tuple[str, ...]


def optimise(
    fleet: Fleet, demand_mw: Floats, recourse: Recourse | None, search: CommitmentSettings
) -> Optimum:
    """Without `recourse`, `demand_mw` is met exactly. Its costs are per MW and interval."""
    exact = recourse is None
    if conflicts := plain_conflicts(fleet, demand_mw if exact else None):
        raise InfeasibleError(*conflicts)
    model = assemble(fleet, demand_mw, exact)
    warnings, banned = [], False
    target = max(search.gap, 2 * TARGET_GAP) if fleet.optimise_commitment else TARGET_GAP
    try:
        relaxed = solve_integer(
            model.program, model.switches, recourse, search.gap, search.time_limit_s
        )
        solution, overlap = relaxed, _overlap(fleet, model, relaxed)
        if overlap.any():
            solution = _fix_modes(fleet, model, recourse, relaxed)
            if solution.gap > target:
                model, banned = assemble(fleet, demand_mw, exact, exclusive=True), True
                solution = _search_modes(fleet, model, recourse, relaxed, search)
    except (Infeasible, Unbounded, SolverError) as failure:
        raise _explain(fleet, demand_mw, exact, failure, banned) from failure

    if solution.timed_out and fleet.optimise_commitment:
        warnings.append(
            f"The search for a commitment stopped at its time limit of {search.time_limit_s:g} s. "
            f"This is the best schedule found, and within {solution.gap:.3%} of the best possible."
        )
    elif solution.gap > target and overlap.any():
        names = ", ".join(
            f"'{name}'" for name in np.array(fleet.storage.names)[overlap.any(axis=1)]
        )
        warnings.append(
            f"{names} would waste energy by pumping and generating at once "
            f"({fleet.horizon.describe(overlap.max(axis=0))}), which is not allowed. The modes "
            f"were fixed instead, and the larger gap of {solution.gap:.2g} covers what that costs."
        )
    elif solution.gap > target:
        warnings.append(f"Rounding error kept the certified gap at {solution.gap:.1e}.")
    operation, prices = read_operation(fleet, model, solution), read_prices(fleet, model, solution)
    return Optimum(operation, prices, solution.cost, solution.gap, tuple(warnings))


def _overlap(fleet: Fleet, model: FleetModel, solution: Solution) -> Bools:
    """Where a store pumps and generates at once, against the rule."""
    stores = fleet.storage
    both = np.minimum(solution.x[model.flows.turbine], solution.x[model.flows.pump])
    return (both > _NOISE_MW) & ~stores.simultaneous[:, None]


def _fix_modes(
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
            program = program.with_values(smaller[_overlap(fleet, model, solution)], 0.0)
            solution = solve_continuous(program, recourse, _TIGHT_GAP)
            if not _overlap(fleet, model, solution).any():
                return replace(solution, bound=relaxed.bound, timed_out=relaxed.timed_out)
    return replace(relaxed, bound=-np.inf)


def _search_modes(
    fleet: Fleet,
    model: FleetModel,
    recourse: Recourse | None,
    relaxed: Solution,
    search: CommitmentSettings,
) -> Solution:
    """Choose the modes by branch and bound. Beside a given commitment, the gap counts the ban."""
    solution = solve_integer(
        model.program, model.switches, recourse, search.gap, search.time_limit_s
    )
    bound = max(solution.bound, relaxed.bound) if fleet.optimise_commitment else relaxed.bound
    return replace(solution, bound=bound)


def _explain(
    fleet: Fleet, demand_mw: Floats, exact: bool, failure: Exception, banned: bool
) -> Exception:
    """A solver can fail on an infeasible problem, or the reverse, so ask a second one.

    `banned` says that a schedule would exist if stores could pump and generate at once.
    """
    if conflicts := diagnose(fleet, assemble(fleet, demand_mw, exact, exclusive=True), banned):
        return InfeasibleError(*conflicts)
    reason = str(failure) or "The solver found no schedule, though the rules seem to allow one."
    return SolverError(
        f"{reason} No schedule was written. Look for a limit or price that is many orders of "
        "magnitude from the others, or allow a longer commitment.time_limit_s."
    )
