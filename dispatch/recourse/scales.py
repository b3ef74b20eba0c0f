"""The typical sizes of a program's numbers, by which solvers' tolerances are measured."""

import numpy as np

from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Program

_HUGE_BOUND = 1e7


def typical_size(program: Program, recourse: Recourse | None) -> float:
    """The size of a large variable."""
    widths = np.maximum(np.abs(program.lower), np.abs(program.upper))
    known = widths[widths < _HUGE_BOUND]
    quartiles = np.tile([0.25, 0.75], (len(program.tender_rows), 1))
    demand = np.abs(recourse.demand.rough_quantiles(quartiles) if recourse else program.row_lower)
    demand = demand[np.isfinite(demand) & (demand > 0)]
    candidates = [float(np.median(known))] if known.size else []
    candidates += [float(demand.max())] if demand.size else []
    return max(min(candidates, default=1.0), 1e-3 * max(candidates, default=1.0))


def typical_cost(program: Program, recourse: Recourse | None, size: float) -> float:
    """What a typical variable costs at that size, whether or not a solution would use it."""
    rates = np.abs(program.linear) + program.quadratic * size
    if not rates.any() and recourse is not None:
        rates = np.abs(recourse.shortfall_cost) + np.abs(recourse.surplus_cost)
    return size * (float(np.median(rates[rates > 0])) if rates.any() else 1.0)
