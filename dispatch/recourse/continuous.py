"""Solve a simple-recourse problem, adding knots until the certificate is met."""

from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.certificate import lagrangian_bound, price_recourse, violation
from dispatch.recourse.conic import Point, SolverSettings, solve_conic
from dispatch.recourse.exact import Recourse
from dispatch.recourse.fixing import fix_at_bounds
from dispatch.recourse.piecewise import Knots
from dispatch.recourse.presolve import reduce
from dispatch.recourse.program import (
    ZERO_TURNOVER,
    Infeasible,
    Program,
    Reduced,
    Solution,
    Unbounded,
)
from dispatch.recourse.scales import typical_cost, typical_size

TARGET_GAP = 1e-8

_ROUGH = SolverSettings(1e-3)
"""The first solve only has to show where more knots are needed."""
_EFFORTS = (
    SolverSettings(1e-10),
    SolverSettings(1e-11, refine=True, equilibrate=True),
    SolverSettings(1e-11, refine=True, step=0.9),
    SolverSettings(1e-9, refine=True, equilibrate=True, step=0.8),
)
"""Each is tried when the one before it fails, or is too inexact for the certificate."""
_FIRST_SEGMENTS, _FIRST_STACKED_SEGMENTS = 10, 16
_NEW_KNOTS = 14
_LARGE = 20_000
"""Above this many variables, the first solve omits short rows, though that may add a round."""
_MAX_ROUNDS = 24
_MAX_VIOLATION = 1e-8
_WORST_USEFUL_GAP = 1e-4


def solve_continuous(
    program: Program, recourse: Recourse | None, gap: float = TARGET_GAP
) -> Solution:
    """The optimum, with a certified gap. Without `recourse` the rows alone hold the tenders.

    Raises `Infeasible`, `Unbounded` or `SolverError`. Should rounding error keep the target out
    of reach, the best solution is returned with the gap that it has.
    """
    reduced = reduce(program)
    solution = _refine(reduced, recourse, gap)
    if solution is None or solution.gap > _WORST_USEFUL_GAP:
        raise SolverError("The solver Clarabel found no solution that could be certified.")
    solution.require_true_bound()
    return replace(
        solution,
        x=reduced.restore(solution.x),
        multipliers=reduced.restore_rows(solution.multipliers),
    )


def _refine(reduced: Reduced, recourse: Recourse | None, gap: float) -> Solution | None:
    program = reduced.program
    size = typical_size(program, recourse)
    cost_unit = typical_cost(program, recourse, size)
    segments = _FIRST_STACKED_SEGMENTS if recourse and recourse.is_stacked else _FIRST_SEGMENTS
    knots = Knots.first(recourse, segments) if recourse else None
    efforts = [_ROUGH, *_EFFORTS] if knots and not knots.is_point else [*_EFFORTS]
    best: Solution | None = None
    previous: Solution | None = None
    for _ in range(_MAX_ROUNDS):
        try:
            point = _solve_once(program, knots, previous, size, cost_unit, efforts[0])
        except (SolverError, Infeasible, Unbounded):
            if len(efforts) == 1 and best is None and previous is None:
                raise
            solution, needs_knots = None, False
        else:
            solution, minimisers, knots_gap = _certify(reduced, recourse, point)
            feasible = violation(program, solution.x, size) <= _MAX_VIOLATION
            if feasible and (best is None or solution.gap < best.gap):
                best = solution
            if best is not None and best.gap <= gap:
                break
            rest_is_exact = feasible and solution.cost - solution.bound <= 3 * knots_gap
            needs_knots = rest_is_exact or efforts[0] is _ROUGH
            knots = knots and knots.around(solution.tenders, minimisers, _NEW_KNOTS)
            turnover = solution.turnover if solution.turnover > ZERO_TURNOVER else 1.0
            paid = turnover / len(minimisers)
            if paid < cost_unit / 10:
                # Costs that the solution does not pay made the unit too large for accuracy.
                cost_unit, previous = max(paid, cost_unit / 1e4), None
                continue
        # If a solve with fixed variables fell short, retry the whole program at the same effort.
        if efforts[0] is _ROUGH or not (needs_knots or previous):
            efforts.pop(0)
        previous = solution if needs_knots else None
        if not efforts:
            break
    return best


def _solve_once(
    program: Program,
    knots: Knots | None,
    previous: Solution | None,
    size: float,
    cost_unit: float,
    effort: SolverSettings,
) -> Point:
    """Solve the QP that approximates Q, fixing the variables that `previous` left at a bound."""
    reduced = fix_at_bounds(program, previous, size, cost_unit) if previous else None
    part = reduced.program if reduced else program
    if effort is _ROUGH and len(part.lower) > _LARGE:
        part = _without_short_rows(part)
    point = solve_conic(knots.attach(part) if knots else part, size, cost_unit, effort)
    x = point.x[: len(part.lower)]
    if reduced is None:
        return Point(x, point.multipliers)
    return Point(reduced.restore(x), reduced.restore_rows(point.multipliers))


def _without_short_rows(program: Program) -> Program:
    """Drop rows of up to two variables. They slow the factorisation most and move prices little."""
    short = (np.diff(program.matrix.indptr) <= 2) & ~program.priced
    lower, upper = np.where(short, [[-np.inf], [np.inf]], [program.row_lower, program.row_upper])
    return replace(program, row_lower=lower, row_upper=upper)


def _certify(
    reduced: Reduced, recourse: Recourse | None, point: Point
) -> tuple[Solution, Floats, float]:
    """Return the point with its exact cost and bound, the minimisers, and the knots' gap.

    That is the part of the gap due to tenders that miss the minimisers. More knots reduce it.
    """
    program, x = reduced.program, point.x
    tenders = program.tenders(x)
    multipliers, minimisers, part = price_recourse(program, recourse, point.multipliers, tenders)
    recourse_costs = recourse.cost(tenders) if recourse else np.zeros(0)
    knots_gap = recourse_costs.sum() - multipliers[program.tender_rows] @ tenders - part
    solution = Solution(
        x,
        tenders,
        multipliers,
        cost=program.cost(x) + float(recourse_costs.sum()),
        bound=lagrangian_bound(program, x, multipliers, part),
        turnover=program.turnover(x) + float(np.abs(recourse_costs).sum()),
        reduced=reduced,
    )
    return solution, minimisers, float(knots_gap) if recourse else 0.0
