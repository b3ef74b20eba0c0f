"""Leave out of a re-solve the variables that the last solve pressed firmly against a bound.

New knots move the prices only a little, so most variables stay where they are. The certificate is
taken on the whole program all the same, and shows it if one of them should have moved.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dispatch.recourse.presolve import reduce
from dispatch.recourse.program import Program, Reduced, Solution

_FIRM = 0.03
"""A reduced cost of this share of a typical cost will not change its sign."""
_NEAR = 1e-3
_SHORT_ROW = 8


def narrow(program: Program, last: Solution, size: float, money: float) -> Reduced:
    x, matrix = last.x, program.matrix
    pull = program.reduced_costs(x, last.multipliers) * size / money
    at_lower = (pull > _FIRM) & (x - program.lower < _NEAR * size)
    at_upper = (pull < -_FIRM) & (program.upper - x < _NEAR * size)

    # A binding row with no variable left would have no multiplier for the certificate.
    activity = program.activity(x)
    slack = np.minimum(program.row_upper - activity, activity - program.row_lower)
    binding = (slack < 2 * _NEAR * size) & (np.diff(matrix.indptr) <= _SHORT_ROW)
    held = (at_lower | at_upper) & (binding @ abs(matrix) == 0) & (program.coupling is None)
    columns = np.flatnonzero(held)
    fixed = program.with_values(columns, np.where(at_lower, program.lower, program.upper)[columns])
    return reduce(replace(fixed, priced=np.ones_like(program.priced)))
