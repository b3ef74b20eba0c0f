"""Solve a simple-recourse problem, adding knots until the certificate is met."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.certificate import lagrangian_bound, price_recourse, violation
from dispatch.recourse.conic import Effort, Point, solve_conic
from dispatch.recourse.exact import Recourse
from dispatch.recourse.narrow import narrow
from dispatch.recourse.piecewise import Knots
from dispatch.recourse.presolve import reduce
from dispatch.recourse.program import NO_MONEY, Infeasible, Program, Reduced, Solution, Unbounded
from dispatch.recourse.scales import typical_cost, typical_size

TARGET_GAP = 1e-8

_ROUGH = Effort(1e-3)
"""Enough to learn where the knots are needed."""
_EFFORTS = (
    Effort(1e-10),
    Effort(1e-11, refine=True, equilibrate=True),
    Effort(1e-11, refine=True, step=0.9),
    Effort(1e-9, refine=True, equilibrate=True, step=0.8),
)
"""Each is tried when the one before it fails, or is too inexact for the certificate."""
_FIRST_SEGMENTS = 10
_NEW_KNOTS = 14
_LARGE = 20_000
"""With so many variables, a cheaper first guess is worth the round that it may add."""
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
    money = typical_cost(program, recourse, size)
    knots = Knots.first(recourse, _FIRST_SEGMENTS) if recourse else None
    efforts = [_ROUGH, *_EFFORTS] if knots and not knots.is_point else [*_EFFORTS]
    best: Solution | None = None
    guide: Solution | None = None
    for _ in range(_MAX_ROUNDS):
        try:
            point = _solve_once(program, knots, guide, size, money, efforts[0])
        except (SolverError, Infeasible, Unbounded):
            if len(efforts) == 1 and best is None and guide is None:
                raise
            solution, only_knots_lack = None, False
        else:
            solution, wanted, knots_gap = _judge(reduced, recourse, point)
            feasible = violation(program, solution.x, size) <= _MAX_VIOLATION
            if feasible and (best is None or solution.gap < best.gap):
                best = solution
            if best is not None and best.gap <= gap:
                break
            rest_is_exact = feasible and solution.cost - solution.bound <= 3 * knots_gap
            only_knots_lack = rest_is_exact or efforts[0] is _ROUGH
            knots = knots and knots.around(solution.tenders, wanted, _NEW_KNOTS)
            paid = (solution.turnover if solution.turnover > NO_MONEY else 1.0) / len(wanted)
            if paid < money / 10:
                # Prices that are not paid had set the scale, and with it the solver's accuracy.
                money, guide = max(paid, money / 1e4), None
                continue
        # After a narrowed solve has fallen short, the whole program gets the same effort.
        if efforts[0] is _ROUGH or not (only_knots_lack or guide):
            efforts.pop(0)
        guide = solution if only_knots_lack else None
        if not efforts:
            break
    return best


def _solve_once(
    program: Program,
    knots: Knots | None,
    guide: Solution | None,
    size: float,
    money: float,
    effort: Effort,
) -> Point:
    """With the stand-in for Q, and without the variables that `guide` shows to be settled."""
    narrowed = narrow(program, guide, size, money) if guide else None
    part = narrowed.program if narrowed else program
    if effort is _ROUGH and len(part.lower) > _LARGE:
        part = _without_pairs(part)
    point = solve_conic(knots.attach(part) if knots else part, size, money, effort)
    x = point.x[: len(part.lower)]
    if narrowed is None:
        return Point(x, point.multipliers)
    return Point(narrowed.restore(x), narrowed.restore_rows(point.multipliers))


def _without_pairs(program: Program) -> Program:
    """Rows that tie two variables slow the factorisation most, and move prices little."""
    pairs = (np.diff(program.matrix.indptr) <= 2) & ~program.priced
    lower, upper = np.where(pairs, [[-np.inf], [np.inf]], [program.row_lower, program.row_upper])
    return replace(program, row_lower=lower, row_upper=upper)


def _judge(
    reduced: Reduced, recourse: Recourse | None, point: Point
) -> tuple[Solution, Floats, float]:
    """A point's exact cost and bound, the tenders that its prices ask for, and how much of the
    gap is due to missing them, which more knots would mend."""
    program, x = reduced.program, point.x
    tenders = program.tenders(x)
    multipliers, wanted, least = price_recourse(program, recourse, point.multipliers, tenders)
    recourse_costs = recourse.cost(tenders) if recourse else np.zeros(0)
    knots_gap = recourse_costs.sum() - multipliers[program.tender_rows] @ tenders - least
    solution = Solution(
        x,
        tenders,
        multipliers,
        cost=program.cost(x) + float(recourse_costs.sum()),
        bound=lagrangian_bound(program, x, multipliers, least),
        turnover=program.turnover(x) + float(np.abs(recourse_costs).sum()),
        reduced=reduced,
    )
    return solution, wanted, float(knots_gap) if recourse else 0.0
