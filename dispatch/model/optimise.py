"""The least-expected-cost operation of a fleet."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InfeasibleError, SolverError
from dispatch.model.assemble import FleetModel, assemble
from dispatch.model.balance import Band
from dispatch.model.conflicts import plain_conflicts
from dispatch.model.diagnose import diagnose
from dispatch.model.modes import Gaps, Solved, WasteNeeded, solve_with_ban
from dispatch.model.results import ShadowPrices, read_operation, read_prices
from dispatch.recourse.continuous import TARGET_GAP
from dispatch.recourse.exact import Recourse
from dispatch.recourse.integer import TimeLimit
from dispatch.recourse.program import Infeasible, Unbounded
from dispatch.system.fleet import Fleet, Operation
from dispatch.system.settings import CommitmentSettings

_NEAREST = Gaps(TARGET_GAP, 1e-4)
"""For the least energy outside a band."""
_ROOMS = (1e-9, 1e-7, 1e-5)
"""The shares by which that least energy may be exceeded, tried in turn."""
_ROUGH_PRICES = (
    "A quota on fuel curves may be what keeps the plan outside the band of stay_within. Prices and "
    "shadow prices are then only estimates; the schedule and its cost are exact."
)
_UNPROVEN = (
    "The search ended before it had shown that no plan comes nearer to the band of stay_within. "
    "A longer commitment.time_limit_s may find one."
)


@dataclass(frozen=True)
class Optimum:
    operation: Operation
    prices: ShadowPrices
    cost: float
    """The expected cost of the whole horizon, as the solver has it."""
    uncertainty: float
    """No operation is cheaper by more than this much money."""
    target_gap: float
    stopped: str
    """Why the search ended early, if it did."""
    band: Band | None
    """With the least energy that must lie outside it."""
    warnings: tuple[str, ...]


def optimise(
    fleet: Fleet,
    demand_mw: Floats,
    recourse: Recourse | None,
    band: Band | None,
    search: CommitmentSettings,
    limit: TimeLimit,
    share: float = 1.0,
) -> Optimum:
    """Without `recourse`, `demand_mw` is met exactly. Its costs are per MW and interval.

    Where only a `share` of the cost is reported, the gap is narrowed to hold for that part.
    """
    exact = recourse is None
    if conflicts := plain_conflicts(fleet, demand_mw if exact else None):
        raise InfeasibleError(*conflicts)
    search_gap = max(search.gap, 2 * TARGET_GAP)
    gaps = Gaps(share * TARGET_GAP, share * search_gap)
    warnings: tuple[str, ...] = ()

    def solve(band: Band | None, known: Solved | None = None) -> Solved:
        build = partial(assemble, fleet, demand_mw, exact, band=band)
        return solve_with_ban(fleet, build, recourse, gaps, limit, known)

    try:
        try:
            solved = solve(band)
        except (Infeasible, SolverError):
            if band is None:
                raise
            nearest = _nearest_to(band, fleet, demand_mw, limit)
            warnings = (_UNPROVEN,) if nearest.solution.gap > _NEAREST.search else ()
            band, solved = _cheapest_as_near(band, nearest, solve, gaps)
    except (Infeasible, Unbounded, SolverError) as failure:
        raise _explain(fleet, demand_mw, exact, failure) from failure
    solution = solved.solution
    prices = read_prices(fleet, solved.model, solved.priced, recourse)
    quota_binds = prices.quotas.max(initial=0.0) > 1e-3
    if band and band.outside_mwh and solved.model.program.squares.nnz and quota_binds:
        warnings += (_ROUGH_PRICES,)
    return Optimum(
        read_operation(fleet, solved.model, solution),
        prices,
        solution.cost,
        solution.uncertainty,
        search_gap if solved.searched else TARGET_GAP,
        solution.stopped,
        band,
        warnings,
    )


def _nearest_to(band: Band, fleet: Fleet, demand_mw: Floats, limit: TimeLimit) -> Solved:
    """An operation with the fewest MWh outside the band, whatever it costs."""

    def build(exclusive: bool) -> FleetModel:
        model = assemble(fleet, demand_mw, False, exclusive, replace(band, outside_mwh=np.inf))
        nothing = np.zeros_like(model.program.linear)
        energy = nothing.copy()
        energy[model.balance.outside] = fleet.horizon.step_h
        return replace(model, program=replace(model.program, linear=energy, quadratic=nothing))

    return solve_with_ban(fleet, build, None, _NEAREST, TimeLimit(limit.left / 2))


def _cheapest_as_near(
    band: Band, nearest: Solved, solve: Callable[[Band, Solved], Solved], gaps: Gaps
) -> tuple[Band, Solved]:
    """A quota on curves can leave a single nearest point, and the solver then needs more room."""
    *narrow, widest = (
        replace(band, outside_mwh=nearest.solution.cost * (1 + room) + 100 * room)
        for room in _ROOMS
    )
    for band in narrow:
        with suppress(Infeasible, SolverError):
            solved = solve(band, nearest)
            if solved.searched or solved.solution.gap <= gaps.convex:
                return band, solved
    return widest, solve(widest, nearest)


def _explain(fleet: Fleet, demand_mw: Floats, exact: bool, failure: Exception) -> Exception:
    """A solver can fail on an infeasible problem, or the reverse, so ask a second one."""
    model = assemble(fleet, demand_mw, exact, exclusive=True)
    if conflicts := diagnose(fleet, model, banned=isinstance(failure, WasteNeeded)):
        return InfeasibleError(*conflicts)
    reason = str(failure) or "The solver found no schedule, though the rules seem to allow one."
    return SolverError(
        f"{reason} No schedule was written. Look for a limit or price that is many orders of "
        "magnitude from the others, or allow a longer commitment.time_limit_s."
    )
