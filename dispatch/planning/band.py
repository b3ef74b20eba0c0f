"""Keep the scheduled power within a band, or else as near to it as the fleet allows."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.planning.assemble import FleetModel, assemble
from dispatch.planning.balance import Band
from dispatch.planning.fleet import Fleet
from dispatch.planning.modes import Gaps, Solved, solve_with_ban
from dispatch.planning.tenders import Tenders
from dispatch.recourse.continuous import TARGET_GAP
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.program import Infeasible

_NEAREST = Gaps(TARGET_GAP, 1e-4)
"""For the least energy outside the band."""
_ROOMS = (1e-9, 1e-7, 1e-5)
"""The shares by which that energy may be exceeded, tried in turn. A limit on curves can leave a
single nearest point, and the solver then needs more room."""
_CLEAR_MW = 0.01


@dataclass(frozen=True)
class BandSolution:
    solved: Solved
    band: Band | None
    """With the energy that must lie outside it."""
    is_nearest: bool = True
    """Whether that energy was shown to be the least."""


def solve_within(
    band: Band | None,
    fleet: Fleet,
    demand_mw: Floats,
    tenders: Tenders | None,
    gaps: Gaps,
    limit: TimeLimit,
) -> BandSolution:
    def solve(band: Band | None, known: Solved | None = None) -> Solved:
        build = partial(assemble, fleet, demand_mw, tenders is None, band=band, tenders=tenders)
        return solve_with_ban(build, tenders.recourse if tenders else None, gaps, limit, known)

    if band is None:
        return BandSolution(solve(None), None)
    with suppress(Infeasible, SolverError):
        # On most days the band binds nowhere, and should not move even the last digit of a result.
        # A search is too slow to be made twice for that.
        low, high = band.low_mw + _CLEAR_MW, band.high_mw - _CLEAR_MW
        if not fleet.optimise_commitment and np.all(low < high):
            free = solve(None)
            if np.all((low < free.scheduled_mw) & (free.scheduled_mw < high)):
                return BandSolution(free, band)
        return BandSolution(solve(band), band)

    if np.isfinite(band.low_mw[fleet.horizon.planned :]).any():
        # The planned days must not leave the band for the sake of hours that are only looked at.
        planned = band.first(fleet.horizon.planned).padded(len(fleet.horizon))
        return solve_within(planned, fleet, demand_mw, tenders, gaps, limit)

    nearest = _nearest_to(band, fleet, demand_mw, limit)
    least_mwh, is_nearest = nearest.solution.cost, nearest.solution.gap <= _NEAREST.search
    *narrow, widest = (replace(band, outside_mwh=least_mwh + (least_mwh + 100) * r) for r in _ROOMS)
    for tight in narrow:
        with suppress(Infeasible, SolverError):
            solved = solve(tight, nearest)
            if solved.searched or solved.solution.gap <= gaps.convex:
                return BandSolution(solved, tight, is_nearest)
    return BandSolution(solve(widest, nearest), widest, is_nearest)


def _nearest_to(band: Band, fleet: Fleet, demand_mw: Floats, limit: TimeLimit) -> Solved:
    """An operation with the fewest MWh outside the band, whatever it costs."""

    def build(exclusive: bool) -> FleetModel:
        model = assemble(fleet, demand_mw, False, exclusive, replace(band, outside_mwh=np.inf))
        energy, nothing = np.zeros((2, len(model.program.linear)))
        energy[model.balance.outside] = fleet.horizon.step_h
        program = replace(model.program, linear=energy, quadratic=nothing, constant=0.0)
        return replace(model, program=program)

    half = replace(limit.share(0.5), side_task="Coming as near to stay_within as the fleet can")
    return solve_with_ban(build, None, _NEAREST, half)
