"""The least-expected-cost operation of a fleet."""

from __future__ import annotations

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
    build = partial(assemble, fleet, demand_mw, exact, band=band)
    warnings: tuple[str, ...] = ()
    try:
        try:
            solved = solve_with_ban(fleet, build, recourse, gaps, limit)
        except (Infeasible, SolverError):
            if band is None:
                raise
            nearest = _nearest_to(band, fleet, demand_mw, limit)
            if nearest.solution.gap > _NEAREST.search:
                warnings = (_UNPROVEN,)
            band = replace(band, outside_mwh=nearest.solution.cost * (1 + 1e-9) + 1e-7)
            solved = solve_with_ban(
                fleet, partial(build, band=band), recourse, gaps, limit, nearest
            )
    except (Infeasible, Unbounded, SolverError) as failure:
        raise _explain(fleet, demand_mw, exact, failure) from failure
    solution = solved.solution
    return Optimum(
        read_operation(fleet, solved.model, solution),
        read_prices(fleet, solved.model, solved.priced, recourse),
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
