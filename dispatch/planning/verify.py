"""No plan leaves the optimiser until the independent checker has confirmed it."""

from __future__ import annotations

import numpy as np

from dispatch.errors import SolverError
from dispatch.planning.optimise import Optimum
from dispatch.planning.plan import Workings
from dispatch.system.check import check_schedule

_MOST_NOTICES = 10


def verify(work: Workings, optimum: Optimum, recourse_cost: float) -> list[str]:
    """Refuse a schedule that the checker does not confirm, and pass on its notices."""
    verdict = check_schedule(work.fleet, work.operation, work.exact_demand_mw)
    faults = list(verdict.violations)
    tolerance = 1e-3 + 1e-7 * (work.accounts.turnover + abs(recourse_cost))
    for claimed in (optimum.cost - recourse_cost, work.accounts.total):
        if not abs(claimed - verdict.generation_cost) <= tolerance:
            faults.append(
                f"Its generation costs {verdict.generation_cost:,.2f}, not {claimed:,.2f}."
            )
    if band := optimum.band:
        scheduled = work.operation.scheduled_mw
        excess_mwh = band.mwh_outside(scheduled, work.fleet.horizon.step_h) - band.outside_mwh
        if not excess_mwh <= 1e-3 + 1e-7 * np.abs(scheduled).sum():
            faults.append("It lies further outside the band of stay_within than it must.")
    if faults:
        heading = "The solver's schedule failed the independent check, so nothing was written."
        raise SolverError("\n".join([heading, *faults[:_MOST_NOTICES]]))
    notices = [f"In the given commitment, {notice}" for notice in verdict.notices]
    if (rest := len(notices) - _MOST_NOTICES) > 0:
        notices[_MOST_NOTICES:] = [f"The given commitment breaks {rest} more such rules."]
    return notices
