"""Generators as a study's plants, though they may draw power or cost nothing."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from dispatch.inputs.importers.draft import Cells, Draft, Profile

Point = tuple[float, float]
"""An output, and the total cost of an hour there."""
ZERO_WHEN_IDLE = {"thermal": ("min_mw", "cost_fixed"), "contracts": ("min_mw", "max_mw")}
"""For each table that a unit may end in, the cells that could make it run or cost."""


@dataclass(frozen=True)
class Unit:
    name: str
    bus: str
    min_mw: Profile
    max_mw: Profile
    cost_fixed: Profile = 0.0
    cost_linear: Profile = 0.0
    cost_quadratic: Profile = 0.0
    points: tuple[Point, ...] = ()
    """Two or more, by rising output, if its cost is piecewise linear."""
    fuel: str = ""
    rules: Cells = field(default_factory=dict)
    """Further cells, which only a thermal unit has."""

    @property
    def has_plain_price(self) -> bool:
        return not (self.points or np.any(self.cost_fixed) or np.any(self.cost_quadratic))

    @property
    def is_free(self) -> bool:
        return self.has_plain_price and not np.any(self.cost_linear)

    def cost_on_curve(self, mw: float) -> float:
        """The outer lines run on beyond the points."""
        segments = list(pairwise(self.points))
        (x0, y0), (x1, y1) = next((each for each in segments if mw <= each[1][0]), segments[-1])
        return y0 + (y1 - y0) / (x1 - x0) * (mw - x0)


def add_unit(draft: Draft, unit: Unit) -> None:
    if _does_nothing(unit):
        draft.remark("These generators give no power, and were left out", unit.name)
    elif np.min(unit.min_mw) < 0 and unit.has_plain_price and not unit.rules:
        draft.remark("These generators can draw power, and became contracts", unit.name)
        limits = {"min_mw": unit.min_mw, "max_mw": unit.max_mw, "price": unit.cost_linear}
        draft.add("contracts", {"name": unit.name, "bus": unit.bus, **limits})
    elif offset_mw := _offset_mw(unit):
        draft.remark(
            "A thermal unit cannot run at 0 MW or less. So the output of these units was raised, "
            "and the load at their buses by as much, which changes no cost and no flow",
            unit.name,
        )
        draft.add_load(unit.bus, offset_mw)
        _add_thermal(draft, _raised(unit, offset_mw))
    else:
        _add_thermal(draft, unit)


def _does_nothing(unit: Unit) -> bool:
    return not (np.any(unit.min_mw) or np.any(unit.max_mw) or np.any(_cost_at_zero(unit)))


def _cost_at_zero(unit: Unit) -> Profile:
    return unit.cost_fixed + (unit.cost_on_curve(0) if unit.points else 0.0)


def _offset_mw(unit: Unit) -> float:
    """A study takes a unit whose maximum is 0 MW to be off, and would not charge it."""
    offset_mw = max(-float(np.min(unit.min_mw)), 0.0)
    is_off = np.equal(unit.max_mw, -offset_mw)
    is_charged = offset_mw > 0 or np.not_equal(_cost_at_zero(unit), 0)
    return offset_mw + 1 if np.any(is_off & is_charged) else offset_mw


def _raised(unit: Unit, mw: float) -> Unit:
    """The same costs, at outputs that are higher by so much."""
    return replace(
        unit,
        min_mw=unit.min_mw + mw,
        max_mw=unit.max_mw + mw,
        cost_fixed=unit.cost_fixed + (unit.cost_quadratic * mw - unit.cost_linear) * mw,
        cost_linear=unit.cost_linear - 2 * unit.cost_quadratic * mw,
        points=tuple((output + mw, cost) for output, cost in unit.points),
    )


def _add_thermal(draft: Draft, unit: Unit) -> None:
    draft.add(
        "thermal",
        {
            "name": unit.name,
            "bus": unit.bus,
            "fuel": unit.fuel,
            "min_mw": unit.min_mw,
            "max_mw": unit.max_mw,
            "cost_fixed": unit.cost_fixed,
            "cost_linear": unit.cost_linear,
            "cost_quadratic": unit.cost_quadratic,
            **unit.rules,
        },
    )
    # A flat curve says that the cost is nothing, where empty cells would draw a warning.
    curved = replace(unit, points=((0.0, 0.0), (1.0, 0.0))) if unit.is_free else unit
    for output_mw, cost in _points_in_range(curved):
        draft.add("curves", {"name": unit.name, "output_mw": output_mw, "cost_per_h": cost})


def _points_in_range(unit: Unit) -> tuple[Point, ...]:
    """The same curve, restated if it has points below 0 MW, or none near the unit's limits."""
    least, most = float(np.min(unit.min_mw)), float(np.max(unit.max_mw))
    points = unit.points
    if not points or (0 <= points[0][0] <= most and least <= points[-1][0]):
        return points
    inner = [output for output, _ in points if least < output < most]
    last = most if least < most < np.inf else max([least, *inner]) + 1
    return tuple((mw, unit.cost_on_curve(mw)) for mw in (least, *inner, last))
