"""One continuous program, scaled and solved with cvxpy and Clarabel."""

import warnings
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.program import Infeasible, Program, Unbounded

_MAX_SCALED_COST = 100.0
_OUTCOMES: dict[str, type[Exception]] = {
    cp.INFEASIBLE: Infeasible,
    cp.INFEASIBLE_INACCURATE: Infeasible,
    cp.UNBOUNDED: Unbounded,
    cp.UNBOUNDED_INACCURATE: Unbounded,
}


@dataclass(frozen=True)
class SolverSettings:
    """Clarabel's settings. Refining each linear solve doubles its time, and is seldom needed."""

    tolerance: float
    refine: bool = False
    equilibrate: bool = False
    step: float = 0.99


@dataclass(frozen=True)
class Point:
    """A solver's primal and dual values, which are not trusted until they are certified."""

    x: Floats
    multipliers: Floats


def solve_conic(program: Program, size: float, cost_unit: float, effort: SolverSettings) -> Point:
    """Solve, with `size` a typical value of a large variable and `cost_unit` its typical cost.

    The problem is built afresh from constants each time. Parameters would make cvxpy hold a dense
    array for the quadratic terms, and a warm start would make results depend on their order.
    """
    if not len(program.lower):
        return Point(np.empty(0), np.zeros(len(program.row_lower)))
    unit = np.minimum(np.maximum(np.abs(program.lower), np.abs(program.upper)), size)
    unit = np.maximum(unit, 1e-3 * size)
    # A very expensive variable, such as a penalty, matters in far smaller amounts than the others.
    unit /= np.maximum(np.abs(program.linear) * unit / (_MAX_SCALED_COST * cost_unit), 1.0)
    matrix, squares = _scale_columns(program.matrix, unit), _scale_columns(program.squares, unit**2)
    quadratic = np.flatnonzero(program.quadratic_rows)
    row_unit = largest_in_rows(matrix)
    row_unit[quadratic] = squares[quadratic].sum(axis=1) if quadratic.size else 1.0
    matrix.data /= np.repeat(row_unit, np.diff(matrix.indptr))

    # Bounds are stacked with the rows, because cvxpy's time grows with each constraint object.
    stacked = vstack([matrix, eye_array(len(unit), format="csr")], format="csr")
    lower, upper = _needed_bounds(program)
    low = np.concatenate([program.row_lower / row_unit, lower / unit])
    high = np.concatenate([program.row_upper / row_unit, upper / unit])
    is_linear = np.ones(len(low), dtype=bool)
    is_linear[quadratic] = False
    equal = np.flatnonzero(low == high)
    above = np.flatnonzero(np.isfinite(low) & (low < high))
    below = np.flatnonzero(np.isfinite(high) & (low < high) & is_linear)
    sides = np.concatenate([below, above])
    sign = np.repeat([1.0, -1.0], [len(below), len(above)])
    inequalities = stacked[sides]
    inequalities.data *= np.repeat(sign, np.diff(inequalities.indptr))

    x = cp.Variable(len(unit))
    constraints: list[tuple[Any, Floats | float, cp.Constraint]] = []
    if equal.size:
        constraints.append((equal, 1.0, stacked[equal] @ x == high[equal]))
    if sides.size:
        limits = np.concatenate([high[below], -low[above]])
        constraints.append((sides, sign, inequalities @ x <= limits))
    for row in quadratic:
        terms = squares[[row]]
        roots = cp.multiply(np.sqrt(terms.data / row_unit[row]), x[terms.indices])
        constraints.append(([row], 1.0, cp.sum_squares(roots) + matrix[[row]] @ x <= high[row]))
    objective = cp.Minimize(_cost(program, x, unit, cost_unit))
    _run(cp.Problem(objective, [constraint for *_, constraint in constraints]), effort)

    multipliers = np.zeros(len(low))
    for rows, direction, constraint in constraints:
        np.add.at(multipliers, rows, direction * np.ravel(constraint.dual_value))
    return Point(
        np.clip(x.value * unit, program.lower, program.upper),
        multipliers[: len(row_unit)] * cost_unit / row_unit,
    )


def _needed_bounds(program: Program) -> tuple[Floats, Floats]:
    """Without those that a row of one variable already keeps."""
    matrix, lower, upper = program.matrix, program.lower.copy(), program.upper.copy()
    rows = np.flatnonzero((np.diff(matrix.indptr) == 1) & ~program.quadratic_rows)
    columns, factors = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
    least, most = np.sort(
        [program.row_lower[rows] / factors, program.row_upper[rows] / factors], axis=0
    )
    lower[columns[least > lower[columns]]] = -np.inf
    upper[columns[most < upper[columns]]] = np.inf
    return lower, upper


def _cost(program: Program, x: cp.Variable, unit: Floats, cost_unit: float) -> cp.Expression:
    linear = (program.linear * unit / cost_unit) @ x
    if program.coupling is None and not program.quadratic.any():
        return linear
    curvature = diags_array(program.quadratic * unit**2 / cost_unit, format="csc")
    if program.coupling is not None:
        curvature = curvature + diags_array(unit / cost_unit) @ program.coupling @ diags_array(unit)
    return linear + cp.quad_form(x, curvature, assume_PSD=True)


def _run(problem: cp.Problem, effort: SolverSettings) -> None:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(
                solver=cp.CLARABEL,
                warm_start=False,
                accept_unknown=True,
                max_threads=1,
                direct_solve_method="qdldl",
                tol_gap_abs=effort.tolerance,
                tol_gap_rel=effort.tolerance,
                tol_feas=effort.tolerance,
                iterative_refinement_enable=effort.refine,
                equilibrate_enable=effort.equilibrate,
                max_step_fraction=effort.step,
            )
    except cp.SolverError as error:
        raise SolverError("The solver Clarabel stopped on a numerical difficulty.") from error
    if problem.status in _OUTCOMES:
        raise _OUTCOMES[problem.status]
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"The solver Clarabel stopped with the status '{problem.status}'.")


def _scale_columns(matrix: csr_array, factors: Floats) -> csr_array:
    data = matrix.data * factors[matrix.indices]
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def largest_in_rows(matrix: csr_array) -> Floats:
    largest = np.ones(matrix.shape[0])
    filled = np.diff(matrix.indptr) > 0
    largest[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1][filled])
    return largest
