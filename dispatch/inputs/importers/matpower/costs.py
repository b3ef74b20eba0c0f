"""MATPOWER's two cost models: points that straight lines join, and polynomials."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dispatch.errors import Problem
from dispatch.inputs.importers.draft import Draft
from dispatch.inputs.importers.matpower.literals import Record, cost_width
from dispatch.inputs.importers.units import Point, Unit
from dispatch.keys import MAX_MAGNITUDE

_PIECEWISE, _POLYNOMIAL = 1, 2
_ROUNDING = 1e-7
"""A point that lies above a straight line by this share of its cost was meant to be on it."""
_NOISE = 1e-13


def shape_problems(cost: Record) -> Iterator[Problem]:
    count, is_piecewise = cost["NCOST"], cost["MODEL"] == _PIECEWISE
    if cost["MODEL"] not in (_PIECEWISE, _POLYNOMIAL):
        message = f"{cost['MODEL']:g} is no cost model."
        yield cost.problem("MODEL", message, "Use 1 for points, or 2 for a polynomial.")
    elif not count.is_integer() or count < (2 if is_piecewise else 0):
        remedy = "Give the number of coefficients, or that of the points, which is 2 or more."
        yield cost.problem("NCOST", f"{count:g} is out of range.", remedy)
    elif cost_width(cost) > len(cost.cells):
        message = (
            f"This asks for {cost_width(cost):.0f} numbers, but the row has {len(cost.cells)}."
        )
        yield cost.problem("NCOST", message, "Correct it, or complete the row.")
    elif faulty := [value for value in _terms(cost) if not abs(value) < MAX_MAGNITUDE]:
        yield cost.problem("COST", f"{faulty[0]:g} is out of range.", "Use an ordinary number.")


def cost_problems(cost: Record) -> Iterator[Problem]:
    if faults := list(shape_problems(cost)):
        yield from faults
    elif cost["MODEL"] == _PIECEWISE:
        if any(later[0] <= earlier[0] for earlier, later in pairwise(_points(cost))):
            message = "The outputs of these points do not rise."
            yield cost.problem("COST", message, "List the points by rising output, each once.")
    elif any(_terms(cost)[:-3]):
        message = "A DC optimal power flow takes no polynomial of a degree above 2."
        yield cost.problem("COST", message, "Give points instead, as MATPOWER's poly2pwl does.")
    elif _coefficients(cost)[0] < 0:
        message = "The quadratic cost is negative, which a study cannot hold."
        yield cost.problem("COST", message, "Make it 0 or more, or give points instead.")


def is_free(cost: Record) -> bool:
    return not any(_terms(cost)[1::2] if cost["MODEL"] == _PIECEWISE else _terms(cost))


def with_cost(draft: Draft, unit: Unit, cost: Record) -> Unit:
    if cost["MODEL"] == _POLYNOMIAL:
        quadratic, linear, fixed = _coefficients(cost)
        return replace(unit, cost_fixed=fixed, cost_linear=linear, cost_quadratic=quadratic)
    points = _points(cost)
    hull = _lower_hull(points)
    excess = _largest_excess(points, hull)
    if excess > _ROUNDING:
        draft.remark(
            "These units' curves are not convex. The study follows their points exactly, and so "
            "may cost less than MATPOWER, which takes the highest of their lines",
            unit.name,
        )
        return replace(unit, points=points)
    if excess > _NOISE:
        draft.remark(
            "Rounding had put points of these curves just above a line, and they were left out",
            unit.name,
        )
    return replace(unit, points=hull)


def _terms(cost: Record) -> list[float]:
    return cost.cells[4 : int(cost_width(cost))]


def _coefficients(cost: Record) -> list[float]:
    return [0.0, 0.0, 0.0, *_terms(cost)][-3:]


def _points(cost: Record) -> tuple[Point, ...]:
    return tuple(zip(_terms(cost)[::2], _terms(cost)[1::2], strict=True))


def _height(point: Point, left: Point, right: Point) -> float:
    """How far a point lies above the line through two others."""
    share = (point[0] - left[0]) / (right[0] - left[0])
    return point[1] - left[1] - share * (right[1] - left[1])


def _lower_hull(points: Sequence[Point]) -> tuple[Point, ...]:
    hull: list[Point] = []
    for point in points:
        while len(hull) > 1 and _height(hull[-1], hull[-2], point) > 0:
            hull.pop()
        hull.append(point)
    return tuple(hull)


def _largest_excess(points: Sequence[Point], hull: Sequence[Point]) -> float:
    """The most by which a point lies above the hull, as a share of the largest cost."""
    outputs, costs = np.transpose(points)
    heights = costs - np.interp(outputs, *np.transpose(hull))
    return float(heights.max() / (np.abs(costs).max() or 1))
