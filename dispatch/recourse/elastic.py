"""How far some rows would have to give way for a program to have a solution."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from dispatch.arrays import Floats, Ints
from dispatch.recourse.program import Infeasible, Program, Switches
from dispatch.recourse.tangents import TangentModel

_MAX_ROUNDS = 40
_SECONDS = 20.0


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
    for _ in range(_MAX_ROUNDS):
        try:
            outcome = model.solve(_SECONDS) if decided else model.solve_integer(_SECONDS, 1e-3)
        except Infeasible:
            return None
        if outcome.values is None:
            return None
        x = outcome.values[: count + extra]
        excess = elastic.activity(x) - elastic.row_upper
        if not outcome.finished or np.all(excess <= 1e-6 * (1 + np.abs(elastic.row_upper))):
            break
        model.tighten(outcome.values, 0.0)
    return x[count : count + len(rows)] - x[count + len(rows) :]
