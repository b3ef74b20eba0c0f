"""A lower bound on the exact problem, from any multipliers at all.

With the rows priced into the objective, the problem falls apart into one small minimisation for
each variable and each tender, all in closed form. Weak duality makes their sum a bound however
inaccurate the solver was: poor multipliers give a wide gap, never a false one.
"""

from __future__ import annotations

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Program, Switches

_OPEN_BOUND_REACH = 10.0
_AS_GOOD_AS_OPEN = 1e9
_UNBALANCED = 1e-3


def price_recourse(
    program: Program, recourse: Recourse | None, multipliers: Floats, tenders: Floats
) -> tuple[Floats, Floats, float]:
    """The tenders' part of the bound, Σ min (Q(t) + λt), after what it rests on: the multipliers,
    with each λ brought into the range that keeps it finite, and the minimisers t."""
    rows, multipliers = program.tender_rows, multipliers.copy()
    if recourse is None:
        wanted = program.row_lower[rows] + program.tender_offset
        wanted = np.where(np.isfinite(wanted), wanted, tenders)
        return multipliers, wanted, float(-multipliers[rows] @ wanted)
    prices = recourse.clip_prices(-multipliers[rows])
    multipliers[rows] = -prices
    wanted = recourse.best_tenders(prices)
    return multipliers, wanted, float(recourse.cost(wanted).sum() + prices @ wanted)


def lagrangian_bound(
    program: Program,
    x: Floats,
    multipliers: Floats,
    tender_part: float,
    switches: Switches | None = None,
) -> float:
    """The dual function. `tender_part` is Σ min (Q(t) + λt), with λ = −`multipliers` of tenders.

    With `switches`, each switch is minimised together with its variable: off, or on at its best.
    Rounding error times an open bound is infinite, so an open bound counts as ten times the
    largest value in `x` away from it. A gain that the rows leave unpriced is no rounding error.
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
        pull = program.coupling @ x
        constant, linear = constant - pull @ x, linear + 2 * pull

    is_open = np.isinf(np.where(linear > 0, program.lower, program.upper)) & (quadratic == 0)
    gains = linear * program.linear > _UNBALANCED * program.linear**2
    if program.coupling is None and np.any(is_open & gains):
        return -np.inf
    reach = _OPEN_BOUND_REACH * (1 + np.abs(x).max(initial=0.0))
    bounds = np.array([program.lower, program.upper])
    far = np.isinf(bounds) | (np.abs(bounds) >= _AS_GOOD_AS_OPEN) & ~gains
    lower, upper = np.where(far, np.clip(bounds, x - reach, x + reach), bounds)
    least = _least(linear, quadratic, lower, upper)
    if switches is not None:
        switched = np.flatnonzero(switches.switch_of >= 0)
        switch = switches.switch_of[switched]
        on = linear[switch] + _least(linear, quadratic, switches.lower_when_on, upper)[switched]
        least[switched] = 0.0
        least[switch] = np.minimum(lower[switch] * on, upper[switch] * on)
    return float(constant + least.sum() + tender_part)


def _least(linear: Floats, quadratic: Floats, lower: Floats, upper: Floats) -> Floats:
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
