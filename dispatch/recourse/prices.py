"""Shadow prices that equal finite differences, also where the cost has a kink.

At a kink, every multiplier between the two one-sided slopes is optimal. An interior-point solver
gives one from the middle, or an arbitrarily large one where a slope is infinite. The optimal
multipliers form a polyhedron, and each slope is one multiplier's extreme in it: a linear program.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, hstack
from scipy.sparse.linalg import splu

from dispatch.arrays import Floats, Ints
from dispatch.errors import SolverError
from dispatch.recourse.conic import largest_in_rows
from dispatch.recourse.exact import Recourse
from dispatch.recourse.linear import LinearProgram
from dispatch.recourse.program import Infeasible, Program, Solution, Unbounded
from dispatch.recourse.scales import typical_size

_TOLERANCES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
"""Within this share of a typical size, a variable or row counts as at its limit. The wider ones are
for a near tie, where the slack in the row marked `least` moves a variable far from its limit."""
_BIG_M = 100.0
"""A price of this many times the largest one outweighs every cost."""
_LONG_COLUMN = 60
"""A variable in more rows would fill the normal equations, and borders them instead."""


@dataclass(frozen=True)
class _Face:
    """The optimal face of the dual, as changes Δ to the multipliers: `lower ≤ Δ ≤ upper`, and for
    each variable, `least ≤ Δ·matrix ≤ most`, which keeps the sign of its reduced cost."""

    matrix: csr_array
    lower: Floats
    upper: Floats
    least: Floats
    most: Floats


def shadow_prices(solution: Solution, recourse: Recourse | None) -> Floats:
    """For each priced row, the saving from raising its limits by one small unit.

    A tender's row rises with its demand. Where no rise is feasible, it is the slope on the other
    side, and where neither is, zero. The limit of a row marked `least` follows any change in the
    others.
    """
    reduced = solution.reduced
    program, x = reduced.program, solution.x[reduced.free]
    multipliers = solution.multipliers[reduced.kept_rows]
    for tolerance in _TOLERANCES if np.any(program.least) else _TOLERANCES[:1]:
        face = _dual_face(program, recourse, x, multipliers, tolerance)
        prices = _slopes(program, face, multipliers)
        if prices is None and program.squares.nnz:
            prices = _slopes(program, _tie_squared_variables(program, face), multipliers)
        if prices is not None:
            break
    return reduced.restore_rows(multipliers if prices is None else prices)


def _dual_face(
    program: Program, recourse: Recourse | None, x: Floats, multipliers: Floats, tolerance: float
) -> _Face:
    size = typical_size(program, recourse)
    matrix = program.matrix
    if program.squares.nnz:
        matrix = matrix + program.squares @ diags_array(2 * x)
    activity, near = program.activity(x), tolerance * size * largest_in_rows(matrix)
    equal = program.row_lower == program.row_upper
    # A multiplier may be positive only at its row's upper limit, and negative only at the lower.
    lower = np.where(equal | (activity - program.row_lower < near), -np.inf, 0.0)
    upper = np.where(equal | (program.row_upper - activity < near), np.inf, 0.0)
    if recourse is not None:
        # A tender's multiplier is the slope of Q, which has two sides only at an atom of demand.
        demand, tenders, rows = recourse.demand, program.tenders(x), program.tender_rows
        lower[rows] = recourse.slope(demand.cdf_below(tenders - tolerance * size))
        upper[rows] = recourse.slope(demand.cdf(tenders + tolerance * size))
        upper[rows] = np.where(demand.pdf(tenders) > 0, lower[rows], upper[rows])
    has_room = lower < upper
    cost = program.reduced_costs(x, multipliers)
    near = np.minimum(size, program.upper - program.lower) * tolerance
    at_lower, at_upper = x - program.lower < near, program.upper - x < near
    return _Face(
        matrix,
        lower=np.minimum(lower - multipliers, 0.0) * has_room,
        upper=np.maximum(upper - multipliers, 0.0) * has_room,
        least=np.where(at_upper, -np.inf, np.minimum(-cost, 0.0) * at_lower),
        most=np.where(at_lower, np.inf, np.maximum(-cost, 0.0) * at_upper),
    )


def _null_direction(face: _Face) -> Floats:
    """A random change of the multipliers that alters no reduced cost of an interior variable.

    It is zero for a multiplier that is unique, as most are, and equal for those that can only move
    together, as along a chain of equations. Both cases save solving linear programs.
    """
    direction = np.zeros(len(face.lower))
    rows = np.flatnonzero(face.lower < face.upper)
    if not rows.size:
        return direction
    equations = face.matrix[rows][:, face.least == face.most].tocsc()
    is_long, damping = np.diff(equations.indptr) > _LONG_COLUMN, 1e-10
    short, long = equations[:, ~is_long], equations[:, is_long]
    normal = short @ short.T + damping * eye_array(len(rows))
    bordered = block_array([[normal, long], [long.T, -eye_array(long.shape[1])]], format="csc")
    factors = splu(
        bordered, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
    )
    change = np.random.default_rng(0).uniform(1, 2, len(rows))
    for _ in range(3):  # each round damps all but the part in the equations' null space
        change = damping * factors.solve(np.pad(change, (0, long.shape[1])))[: len(rows)]
    direction[rows] = np.where(np.abs(change) > 1e-7, change, 0.0)
    return direction


def _slopes(program: Program, face: _Face, multipliers: Floats) -> Floats | None:
    """The one-sided slopes, or None if they cannot be found. `multipliers` stay optimal then."""
    direction, slopes = _null_direction(face), multipliers.copy()
    is_least = program.least & (face.lower < face.upper)
    if not direction[is_least].all():
        return None
    wanted = (direction != 0) & program.priced & ~is_least
    if not wanted.any():
        return slopes
    rows = np.flatnonzero(direction)
    lower, upper = face.lower[rows], face.upper[rows]
    # The row marked `least` gets a big-M price, whose part in each slope is then subtracted.
    big_m = np.flatnonzero(is_least[rows])
    costs = np.append(program.linear, multipliers[program.tender_rows])
    lower[big_m] = upper[big_m] = _BIG_M * (1 + np.abs(costs).max())
    weights = lower[big_m] + multipliers[rows[big_m]]

    variables = face.matrix[rows].T.tocsr()
    touched = np.diff(variables.indptr) > 0
    _, first, alike = np.unique(direction[wanted].round(9), return_index=True, return_inverse=True)
    columns = np.flatnonzero(wanted[rows])[first]
    try:
        lp = LinearProgram(lower, upper, presolve="off")
        lp.add_rows(variables[touched], face.least[touched], face.most[touched])
        changes = np.array([_extreme(lp, column, big_m, weights) for column in columns])
    except (Infeasible, SolverError):
        return None
    slopes[wanted] = np.nan_to_num(multipliers[wanted] + changes[alike])
    return slopes


def _tie_squared_variables(program: Program, face: _Face) -> _Face:
    """Let the variables of each quadratic row move only together, as they would with its limit.

    If a quadratic row decides the limit of the row marked `least`, its variables have one feasible
    point, at which no multipliers exist. The slopes found with them tied are exact where a change
    moves none of those variables, or all.
    """
    free = program.squares @ diags_array(1.0 * (face.least == face.most))
    free.eliminate_zeros()
    steps = face.matrix.multiply(free.power(-1)).tocsr()[np.diff(free.indptr) > 0]
    steps = diags_array(1 / largest_in_rows(steps)) @ steps
    held, level = free.sum(axis=0) > 0, np.zeros(steps.shape[0])
    return replace(
        face,
        matrix=hstack([face.matrix, face.matrix @ steps.T], "csr"),
        least=np.append(np.where(held, -np.inf, face.least), level),
        most=np.append(np.where(held, np.inf, face.most), level),
    )


def _extreme(lp: LinearProgram, column: int, big_m: Ints, weights: Floats) -> float:
    """The least change of one multiplier. If it has none, the greatest, and if neither, NaN."""
    costs = np.zeros(lp.highs.getNumCol())
    for sign in (1.0, -1.0):
        costs[column] = sign
        lp.set_costs(costs)
        with suppress(Unbounded):
            lp.run()
            change = lp.highs.getInfo().objective_function_value
            if big_m.size:
                change -= weights @ lp.reduced_costs()[big_m]
            return sign * float(change)
    return np.nan
