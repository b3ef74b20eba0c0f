"""A Lagrangian lower bound on the exact problem, valid for any multipliers.

With the rows priced into the objective, the problem separates into one closed-form minimisation for
each variable and each tender. By weak duality their sum is a bound however inaccurate the solver
was: poor multipliers give a wide gap, never a false one.
"""

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Program

_INFINITE_BOUND_FACTOR = 10.0
_HUGE_BOUND = 1e9
_REDUCED_COST_TOLERANCE = 1e-3


def price_recourse(
    program: Program, recourse: Recourse | None, multipliers: Floats, tenders: Floats
) -> tuple[Floats, Floats, float]:
    """Return multipliers, minimisers t and the tenders' part of the bound, Σ min (Q(t) + λt).

    Each tender's price λ is first clipped to the range in which that minimum is finite.
    """
    rows, multipliers = program.tender_rows, multipliers.copy()
    if recourse is None:
        minimisers = program.row_lower[rows] + program.tender_offset
        minimisers = np.where(np.isfinite(minimisers), minimisers, tenders)
        return multipliers, minimisers, float(-multipliers[rows] @ minimisers)
    prices = recourse.clip_prices(-multipliers[rows])
    multipliers[rows] = -prices
    minimisers = recourse.best_tenders(prices)
    return multipliers, minimisers, float(recourse.cost(minimisers).sum() + prices @ minimisers)


def lagrangian_bound(program: Program, x: Floats, multipliers: Floats, tender_part: float) -> float:
    """The dual function. `tender_part` is Σ min (Q(t) + λt), with λ = −`multipliers` of tenders.

    Rounding error times an infinite bound is infinite, so such a bound is moved to ten times the
    largest value in `x` away from `x`. If the reduced cost is more than rounding error, the result
    is −∞.
    """
    limit = np.where(multipliers > 0, program.row_upper, program.row_lower)
    limit[program.tender_rows] = -program.tender_offset
    multipliers = np.where(np.isfinite(limit), multipliers, 0.0)
    constant = program.constant - multipliers @ np.where(np.isfinite(limit), limit, 0.0)
    linear = program.linear + multipliers @ program.matrix
    quadratic = program.quadratic
    if program.squares.nnz:
        quadratic = quadratic + multipliers @ program.squares
    if program.coupling is not None:  # convex, so its tangent at x lies below it
        half_gradient = program.coupling @ x
        constant, linear = constant - half_gradient @ x, linear + 2 * half_gradient

    unbounded = np.isinf(np.where(linear > 0, program.lower, program.upper)) & (quadratic == 0)
    gains = linear * program.linear > _REDUCED_COST_TOLERANCE * program.linear**2
    if program.coupling is None and np.any(unbounded & gains):
        return -np.inf
    radius = _INFINITE_BOUND_FACTOR * (1 + np.abs(x).max(initial=0.0))
    bounds = np.array([program.lower, program.upper])
    far = np.isinf(bounds) | (np.abs(bounds) >= _HUGE_BOUND) & ~gains
    lower, upper = np.where(far, np.clip(bounds, x - radius, x + radius), bounds)
    least = _box_minimum(linear, quadratic, lower, upper)
    return float(constant + least.sum() + tender_part)


def _box_minimum(linear: Floats, quadratic: Floats, lower: Floats, upper: Floats) -> Floats:
    best = np.where(linear > 0, lower, upper)
    np.divide(-linear, 2 * quadratic, out=best, where=quadratic > 0)
    best = np.clip(best, lower, upper)
    values: Floats = (linear + quadratic * best) * best
    return values


def violation(program: Program, x: Floats, size: float) -> float:
    """How far `x` breaks any row, relative to the size of the row's terms."""
    activity = program.activity(x)
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    scale = abs(program.matrix) @ (np.abs(x) + 1e-2 * size) + np.abs(activity) + 1e-9
    return float(np.max(excess / scale, initial=0.0))
