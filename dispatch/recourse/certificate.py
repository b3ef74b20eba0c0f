"""A lower bound on the exact problem, from any multipliers at all.

With the rows priced into the objective, the problem falls apart into one small minimisation for
each variable and each tender, all in closed form. Weak duality makes their sum a bound however
inaccurate the solver was: poor multipliers give a wide gap, never a false one.
"""

from __future__ import annotations

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.program import Program, Switches

_OPEN_BOUND_REACH = 10.0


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
    largest value in `x` away from it.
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

    reach = _OPEN_BOUND_REACH * (1 + np.abs(x).max(initial=0.0))
    lower = np.where(np.isfinite(program.lower), program.lower, x - reach)
    upper = np.where(np.isfinite(program.upper), program.upper, x + reach)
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
