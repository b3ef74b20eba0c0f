"""The DC load flow, from injections by way of the buses' angles. The model uses loops instead."""

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu

from dispatch.arrays import Floats, sums_by
from dispatch.errors import InputError, Problem
from dispatch.fleet.grid.table import BASE_MVA, Lines
from dispatch.fleet.grid.topology import alike_intervals, components


def load_flow(lines: Lines, injected_mw: Floats, chosen_mw: Floats) -> tuple[Floats, Floats]:
    """The flows, and at one bus of each island the power that has nowhere to go.

    Links keep their `chosen_mw`. `injected_mw` is what each bus's plants give, less its load.
    """
    flow_mw = np.where(lines.in_service & ~lines.in_load_flow, chosen_mw, 0.0)
    buses, mw_per_radian = (
        len(injected_mw),
        np.where(lines.in_load_flow, BASE_MVA / lines.reactance, 0.0),
    )
    flow_mw -= mw_per_radian * np.radians(lines.shift_deg)
    injected_mw = injected_mw + lines.arrivals_mw(flow_mw, buses)
    left_mw, rows = np.zeros(injected_mw.shape), np.arange(len(lines.names))
    ends = np.repeat([1.0, -1.0], len(rows)), (np.tile(rows, 2), np.append(lines.start, lines.end))
    incidence = csc_array(ends, shape=(len(rows), buses))
    for intervals in alike_intervals(mw_per_radian):
        labels = components(lines, lines.in_load_flow[:, intervals[0]], buses)
        references, own_mw = np.unique(labels, return_index=True)[1], injected_mw[:, intervals]
        left_mw[np.ix_(references, intervals)] = sums_by(labels, own_mw, len(references))
        if (others := np.setdiff1d(np.arange(buses), references)).size:
            per_angle = diags_array(mw_per_radian[:, intervals[0]]) @ incidence[:, others]
            angles = _solve(csc_array(incidence[:, others].T @ per_angle), own_mw[others])
            flow_mw[:, intervals] += per_angle @ angles
    return flow_mw, left_mw


def _solve(susceptances: csc_array, injected_mw: Floats) -> Floats:
    try:
        return np.asarray(splu(susceptances, "MMD_AT_PLUS_A").solve(injected_mw))
    except RuntimeError:
        message = "Negative reactances cancel the others in a loop, so the flows are not defined."
        raise InputError(Problem(message, "Check their signs.", key="fleet.lines")) from None
