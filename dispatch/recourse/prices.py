"""Prices at a kink of the cost, where one more unit of demand costs more than one less saves."""

from __future__ import annotations

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Program, Solution

_AT_BOUND = 1e-6
_NOISE = 1e-3


def upward_prices(
    program: Program, recourse: Recourse | None, solution: Solution, size: float, money: float
) -> Floats:
    """Raise each price until something would step in to serve more demand.

    At a kink every price between the two slopes is optimal, and the solver gives a middle one.
    The other multipliers stay, so a kink that involves them is only narrowed.
    """
    x, entries = solution.x, program.matrix[program.tender_rows].tocoo()
    tender, column, weight = entries.row, entries.col, entries.data
    if program.coupling is not None or np.bincount(column).max(initial=0) > 1:
        return solution.prices
    room = np.where(weight > 0, (program.upper - x)[column], (x - program.lower)[column])
    reduced = program.reduced_costs(x, solution.multipliers)[column]
    rise = np.full(len(solution.prices), np.inf)
    np.minimum.at(rise, tender, np.where(room > _AT_BOUND * size, reduced / weight, np.inf))
    if recourse is not None:
        below = recourse.demand.cdf_below(solution.tenders - _AT_BOUND * size)
        rise = np.minimum(rise, -recourse.slope(below) - solution.prices)
    return solution.prices + np.where(np.isfinite(rise) & (rise > _NOISE * money / size), rise, 0.0)
