"""The least-expected-cost operation of a fleet."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress

from dispatch.arrays import Bools, Floats
from dispatch.errors import InfeasibleError, SolverError
from dispatch.model.assemble import assemble
from dispatch.model.conflicts import plain_conflicts
from dispatch.model.diagnose import diagnose
from dispatch.model.modes import fix_modes, overlap_of, search_modes
from dispatch.model.results import ShadowPrices, read_operation, read_prices
from dispatch.recourse.continuous import TARGET_GAP
from dispatch.recourse.exact import Recourse
from dispatch.recourse.integer import solve_integer
from dispatch.recourse.program import Infeasible, Solution, Unbounded
from dispatch.system.fleet import Fleet, Operation
from dispatch.system.settings import CommitmentSettings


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
    banned = False
    target = max(search.gap, 2 * TARGET_GAP) if fleet.optimise_commitment else TARGET_GAP
    try:
        relaxed = solve_integer(
            model.program, model.switches, recourse, search.gap, search.time_limit_s
        )
        solution, overlap = relaxed, overlap_of(fleet, model, relaxed)
        if overlap.any():
            solution = fix_modes(fleet, model, recourse, relaxed)
            if solution.gap > target:
                model, banned = assemble(fleet, demand_mw, exact, exclusive=True), True
                solution = search_modes(fleet, model, recourse, relaxed, search)
    except (Infeasible, Unbounded, SolverError) as failure:
        raise _explain(fleet, demand_mw, exact, failure, banned) from failure

    warnings = (_why_wider(fleet, solution, overlap, search),) if solution.gap > target else ()
    operation, prices = read_operation(fleet, model, solution), read_prices(fleet, model, solution)
    return Optimum(operation, prices, solution.cost, solution.gap, warnings)


def _why_wider(fleet: Fleet, solution: Solution, overlap: Bools, search: CommitmentSettings) -> str:
    """Why the gap is above its target."""
    if solution.timed_out and fleet.optimise_commitment:
        return (
            f"The search for a commitment stopped at its time limit of {search.time_limit_s:g} s. "
            f"This is the best schedule found, and within {solution.gap:.3%} of the best possible."
        )
    if overlap.any():
        names = ", ".join(
            f"'{name}'" for name in compress(fleet.storage.names, overlap.max(axis=1))
        )
        return (
            f"{names} would waste energy by pumping and generating at once "
            f"({fleet.horizon.describe(overlap.max(axis=0))}), which is not allowed. The modes "
            f"were fixed instead, and the larger gap of {solution.gap:.2g} covers what that costs."
        )
    return f"Rounding error kept the certified gap at {solution.gap:.1e}."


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
