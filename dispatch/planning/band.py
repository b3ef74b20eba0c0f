"""Keep the scheduled power within a band, or else as near to it as the fleet allows."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dispatch.errors import SolverError
from dispatch.planning.assemble import FleetModel, assemble
from dispatch.planning.balance import Target
from dispatch.planning.fleet import Fleet
from dispatch.planning.modes import Gaps, Solved, solve_with_ban
from dispatch.planning.tenders import joint_recourse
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
    targets: Sequence[Target]
    """With the bands that were kept."""
    outside_mwh: float = 0.0
    """The energy that must lie outside them."""
    is_nearest: bool = True
    """Whether that energy was shown to be the least."""


def solve_within(
    fleet: Fleet, targets: Sequence[Target], gaps: Gaps, limit: TimeLimit
) -> BandSolution:
    recourse = joint_recourse([target.tenders for target in targets if target.tenders])

    def solve(
        asked: Sequence[Target], outside_mwh: float = 0.0, known: Solved | None = None
    ) -> Solved:
        build = partial(assemble, fleet, asked, outside_mwh=outside_mwh)
        return solve_with_ban(build, recourse, gaps, limit, known)

    bands = {zone: target.band for zone, target in enumerate(targets) if target.band}
    if not bands:
        return BandSolution(solve(targets), targets)
    with suppress(Infeasible, SolverError):
        # On most days the band binds nowhere, and should not move even the last digit of a result.
        # A search is too slow to be made twice for that.
        low = np.array([band.low_mw for band in bands.values()]) + _CLEAR_MW
        high = np.array([band.high_mw for band in bands.values()]) - _CLEAR_MW
        if not fleet.optimise_commitment and np.all(low < high):
            free = solve([replace(target, band=None) for target in targets])
            scheduled_mw = free.scheduled_mw[list(bands)]
            if np.all((low < scheduled_mw) & (scheduled_mw < high)):
                return BandSolution(free, targets)
        return BandSolution(solve(targets), targets)
    planned, count = fleet.horizon.planned, len(fleet.horizon)
    if any(np.isfinite(band.low_mw[planned:]).any() for band in bands.values()):
        # The planned days must not leave the band for the sake of hours that are only looked at.
        shorter = [replace(t, band=t.band and t.band.first(planned).padded(count)) for t in targets]
        return solve_within(fleet, shorter, gaps, limit)

    nearest = _nearest_to(fleet, targets, limit)
    least_mwh, is_nearest = nearest.solution.cost, nearest.solution.gap <= _NEAREST.search
    *narrow, widest = (least_mwh + (least_mwh + 100) * room for room in _ROOMS)
    for outside_mwh in narrow:
        with suppress(Infeasible, SolverError):
            solved = solve(targets, outside_mwh, nearest)
            if solved.searched or solved.solution.gap <= gaps.convex:
                return BandSolution(solved, targets, outside_mwh, is_nearest)
    return BandSolution(solve(targets, widest, nearest), targets, widest, is_nearest)


def _nearest_to(fleet: Fleet, targets: Sequence[Target], limit: TimeLimit) -> Solved:
    """An operation with the fewest MWh outside the bands, whatever it costs."""
    unpriced = [replace(target, tenders=None) for target in targets]

    def build(exclusive: bool) -> FleetModel:
        model = assemble(fleet, unpriced, exclusive, outside_mwh=np.inf)
        energy, nothing = np.zeros((2, len(model.program.linear)))
        for balance in (each for each in model.balances if each.outside is not None):
            energy[balance.outside] = fleet.horizon.step_h
        program = replace(model.program, linear=energy, quadratic=nothing, constant=0.0)
        return replace(model, program=program)

    half = replace(limit.share(0.5), side_task="Coming as near to stay_within as the fleet can")
    return solve_with_ban(build, None, _NEAREST, half)
