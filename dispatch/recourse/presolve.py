"""Presolve: remove a program's fixed variables and redundant rows.

An interior-point solver needs an interior, so fixed variables must go. Dropping rows that cannot
bind also removes the huge numbers that stand for "no limit".
"""

from dataclasses import replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.recourse.program import Infeasible, Program, Reduced

_TOLERANCE = 1e-9
_BOX_MARGIN = 0.05


def reduce(program: Program) -> Reduced:
    """Remove fixed variables, turn rows of one variable into bounds, and drop redundant rows."""
    matrix, count = program.matrix, len(program.row_lower)
    row_of = np.repeat(np.arange(count), np.diff(matrix.indptr))
    quadratic = program.quadratic_rows
    lower, upper = program.lower.copy(), program.upper.copy()
    kept = np.ones(count, dtype=bool)
    while True:
        free = _free_variables(lower, upper)
        fixed = np.where(free, 0.0, lower)
        offset = program.activity(fixed)
        row_lower, row_upper = program.row_lower - offset, program.row_upper - offset
        live = free[matrix.indices] & kept[row_of]
        rows, columns, values = row_of[live], matrix.indices[live], matrix.data[live]
        single = (np.bincount(rows, minlength=count) == 1) & ~program.priced & ~quadratic
        if not single.any():
            break
        alone = single[rows]
        ends = np.array([row_lower[rows[alone]], row_upper[rows[alone]]]) / values[alone]
        np.maximum.at(lower, columns[alone], ends.min(axis=0))
        np.minimum.at(upper, columns[alone], ends.max(axis=0))
        kept &= ~single

    # A priced row of one variable stays, but a box around it gives that variable a scale.
    alone = ((np.bincount(rows, minlength=count) == 1) & ~quadratic)[rows]
    ends = np.array([row_lower[rows[alone]], row_upper[rows[alone]]]) / values[alone]
    alone[alone] = is_range = np.isfinite(ends).all(axis=0) & (ends[0] != ends[1])
    ends = np.sort(ends[:, is_range], axis=0)
    np.maximum.at(lower, columns[alone], ends[0] - _BOX_MARGIN * (1 + ends[1] - ends[0]))
    np.minimum.at(upper, columns[alone], ends[1] + _BOX_MARGIN * (1 + ends[1] - ends[0]))
    ends = values * np.array([lower[columns], upper[columns]])
    least, most = (np.bincount(rows, end, count) for end in (ends.min(axis=0), ends.max(axis=0)))
    if quadratic.any():
        most = most + program.squares @ np.where(free, np.maximum(lower**2, upper**2), 0.0)
    slack = _TOLERANCE * (1 + np.abs(offset) + np.bincount(rows, _finite_size(ends), count))
    if np.any(kept & ((least > row_upper + slack) | (most < row_lower - slack))):
        raise Infeasible
    empty = (np.bincount(rows, minlength=count) == 0) & (program.squares @ free == 0)
    equal = program.row_lower == program.row_upper
    margin = np.where(program.priced, slack, 0.0)  # a row that can just bind may have a price
    row_lower[empty | (~equal & (least >= row_lower + margin))] = -np.inf
    row_upper[empty | (~equal & (most <= row_upper - margin))] = np.inf
    kept &= np.isfinite(row_lower) | np.isfinite(row_upper)
    kept[program.tender_rows] = True

    smaller = replace(
        program.part(kept, free, fixed),
        lower=lower[free],
        upper=upper[free],
        row_lower=row_lower[kept],
        row_upper=row_upper[kept],
    )
    return Reduced(smaller, free, kept, fixed)


def _free_variables(lower: Floats, upper: Floats) -> Bools:
    """Which variables are not fixed. Bounds that meet within rounding error are made equal."""
    room = upper - lower
    tolerance = _TOLERANCE * (1 + _finite_size(np.array([lower, upper])))
    if np.any(room < -tolerance):
        raise Infeasible
    free = room > tolerance
    lower[~free] = upper[~free]
    return free


def _finite_size(ends: Floats) -> Floats:
    """The smaller magnitude of two bounds, or zero if both are infinite."""
    size: Floats = np.abs(ends).min(axis=0)
    return np.where(np.isfinite(size), size, 0.0)
