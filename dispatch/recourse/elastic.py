"""How far some rows would have to give way for a program to have a solution."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from dispatch.arrays import Floats, Ints
from dispatch.recourse.program import Infeasible, Program, Switches
from dispatch.recourse.tangents import TangentModel

_SECONDS = 15.0


def least_stretch(
    program: Program, switches: Switches, rows: Ints, weights: Floats
) -> Floats | None:
    """By how much each of `rows` ends above (positive) or below (negative) its limits.

    The weighted total is the least that makes the program feasible. None means that no stretch
    of these rows is enough, or that none was found in time.
    """
    count, extra = len(program.lower), 2 * len(rows)
    picks = eye_array(len(program.row_lower), format="csc")[:, rows]
    elastic = replace(
        program,
        lower=np.concatenate([program.lower, np.zeros(extra)]),
        upper=np.concatenate([program.upper, np.full(extra, np.inf)]),
        linear=np.concatenate([np.zeros(count), weights, weights]),
        quadratic=np.zeros(count + extra),
        constant=0.0,
        matrix=hstack([program.matrix, -picks, picks], "csr"),
        squares=hstack([program.squares, csr_array((picks.shape[0], extra))], "csr"),
    )
    switches = Switches(
        switches.columns,
        np.concatenate([switches.switch_of, np.full(extra, -1)]),
        np.concatenate([switches.lower_when_on, np.zeros(extra)]),
    )
    decided = np.array_equal(program.lower[switches.columns], program.upper[switches.columns])
    model = TangentModel(elastic, switches, None)
    deadline, stretch = time.monotonic() + _SECONDS, None
    while (seconds := deadline - time.monotonic()) > 0:
        try:
            outcome = model.solve(seconds) if decided else model.solve_integer(seconds, 1e-3)
        except Infeasible:
            return None
        if outcome.values is None:
            break
        # The tangents understate a curved row. Where that row may give way, it gives that too.
        x = outcome.values[: count + extra]
        activity = elastic.activity(x)
        excess = np.maximum(activity - elastic.row_upper, 0.0)
        excess[excess <= 1e-6 * (1 + np.abs(activity))] = 0.0
        found = x[count : count + len(rows)] - x[count + len(rows) :] + excess[rows]
        if not np.delete(excess, rows).any():
            stretch = found
            if weights @ excess[rows] <= 1e-4 * (weights @ np.abs(found)):
                break
        model.tighten(outcome.values, 0.0)
    return stretch
