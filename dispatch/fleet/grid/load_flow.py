"""The DC load flow, from injections by way of the buses' angles. The model uses loops instead."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu

from dispatch.arrays import Bools, Floats, Ints, sums_by
from dispatch.fleet.grid.table import BASE_MVA, Lines
from dispatch.fleet.grid.topology import alike_intervals, components, references

_LEAST_PIVOT = 1e-13
"""As a share of the largest susceptance."""


class _State(NamedTuple):
    """The grid in some intervals in which it is the same."""

    intervals: Ints
    areas: Ints
    """Each bus's synchronous area."""
    is_reference: Bools
    """One bus of each area has the angle zero."""
    mw_per_angle: csc_array
    """For each line, and each of the other buses."""
    factors: Any
    """Of the matrix of susceptances. None if that is singular."""


def load_flow(lines: Lines, injected_mw: Floats, chosen_mw: Floats) -> tuple[Floats, Floats]:
    """The flows, and at one bus of each area the power that has nowhere to go.

    Links keep their `chosen_mw`. `injected_mw` is what each bus's plants give, less its load.
    """
    flow_mw = np.where(lines.is_link, chosen_mw, 0.0)
    flow_mw -= _mw_per_radian(lines) * np.radians(lines.shift_deg)
    injected_mw = injected_mw + lines.arrivals_mw(flow_mw, len(injected_mw))
    left_mw = np.zeros(injected_mw.shape)
    for intervals, areas, is_reference, mw_per_angle, factors in _states(lines, len(injected_mw)):
        own_mw = injected_mw[:, intervals]
        left_mw[:, intervals] = sums_by(areas, own_mw, len(areas))[areas] * is_reference[:, None]
        if not is_reference.all():
            flow_mw[:, intervals] += mw_per_angle @ factors.solve(own_mw[~is_reference])
    return flow_mw, left_mw


def is_undefined(lines: Lines, buses: int) -> Bools:
    """The intervals in which negative reactances cancel the others around a loop."""
    undefined = np.zeros(len(lines.horizon), dtype=bool)
    for state in _states(lines, buses) if (lines.reactance < 0).any() else ():
        undefined[state.intervals] = state.factors is None and not state.is_reference.all()
    return undefined


def _mw_per_radian(lines: Lines) -> Floats:
    flows = lines.in_load_flow & (lines.reactance != 0)
    return np.asarray(np.divide(BASE_MVA, lines.reactance, out=np.zeros(lines.shape), where=flows))


def _states(lines: Lines, buses: int) -> Iterator[_State]:
    rows, mw_per_radian = np.arange(len(lines.names)), _mw_per_radian(lines)
    ends = np.repeat([1.0, -1.0], len(rows)), (np.tile(rows, 2), np.append(lines.start, lines.end))
    incidence = csc_array(ends, shape=(len(rows), buses))
    for intervals in alike_intervals(mw_per_radian):
        areas = components(lines, lines.in_load_flow[:, intervals[0]], buses)
        others = incidence[:, ~(is_reference := references(areas))]
        per_angle = csc_array(diags_array(mw_per_radian[:, intervals[0]]) @ others)
        yield _State(intervals, areas, is_reference, per_angle, _factors(others.T @ per_angle))


def _factors(susceptances: csc_array) -> Any:
    try:
        factors = splu(csc_array(susceptances), "MMD_AT_PLUS_A")
    except (RuntimeError, ValueError):
        return None
    is_regular = np.abs(factors.U.diagonal()) > _LEAST_PIVOT * np.abs(susceptances.data).max(
        initial=0
    )
    return factors if is_regular.all() else None
