"""Reduced-cost fixing: leave out of a re-solve the variables that will stay at a bound.

New knots move the prices only a little, so most variables stay where they are. The certificate is
still computed on the whole program, and shows a gap if one of them should have moved.
"""

from dataclasses import replace

import numpy as np

from dispatch.recourse.presolve import reduce
from dispatch.recourse.program import Program, Reduced, Solution

_MIN_REDUCED_COST = 0.03
"""A reduced cost above this share of a typical cost is assumed to keep its sign."""
_AT_BOUND = 1e-3
_SHORT_ROW = 8


def fix_at_bounds(program: Program, last: Solution, size: float, cost_unit: float) -> Reduced:
    x, matrix = last.x, program.matrix
    reduced_cost = program.reduced_costs(x, last.multipliers) * size / cost_unit
    at_lower = (reduced_cost > _MIN_REDUCED_COST) & (x - program.lower < _AT_BOUND * size)
    at_upper = (reduced_cost < -_MIN_REDUCED_COST) & (program.upper - x < _AT_BOUND * size)

    # A binding row with no variable left would have no multiplier for the certificate.
    activity = program.activity(x)
    slack = np.minimum(program.row_upper - activity, activity - program.row_lower)
    binding = (slack < 2 * _AT_BOUND * size) & (np.diff(matrix.indptr) <= _SHORT_ROW)
    held = (at_lower | at_upper) & (binding @ abs(matrix) == 0) & (program.coupling is None)
    columns = np.flatnonzero(held)
    fixed = program.with_values(columns, np.where(at_lower, program.lower, program.upper)[columns])
    return reduce(replace(fixed, priced=np.ones_like(program.priced)))
