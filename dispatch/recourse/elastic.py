"""Elastic programming: the least violation of some rows that makes a program feasible."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.program import Infeasible, Program
from dispatch.recourse.switches import Switches
from dispatch.recourse.tangents import TangentModel

_SECONDS = 15.0


def least_violation(
    program: Program, switches: Switches, rows: Ints, weights: Floats
) -> Floats | None:
    """By how much each of `rows` ends above (positive) or below (negative) its limits.

    The weighted total is the least that makes the program feasible. None means that no stretch
    of these rows is enough, or that none was found in time.
    """
    count, extra = len(program.lower), 2 * len(rows)
    costless = replace(program, linear=np.zeros(count), quadratic=np.zeros(count), constant=0.0)
    elastic, zeros = costless.with_slacks(rows, weights, np.inf), np.zeros(extra)
    switches = Switches(
        switches.columns,
        np.concatenate([switches.switch_of, np.full(extra, -1)]),
        np.concatenate([switches.lower_when_on, zeros]),
    )
    # Where time runs out, the violation of a looser program is the best known lower bound.
    model, found = TangentModel(elastic, switches, None), None
    with suppress(TimeoutError):
        found = _solve_elastic(model, elastic, rows, weights, integer=False)
        if found is None or program.fixes(switches.columns):
            return found
        return _solve_elastic(model, elastic, rows, weights, integer=True)
    if found is None and not program.fixes(switches.columns):
        loose = _without_choices(elastic, switches)
        with suppress(TimeoutError):
            model = TangentModel(loose, switches, None)
            return _solve_elastic(model, loose, rows, weights, integer=False)
    return found


def _without_choices(program: Program, switches: Switches) -> Program:
    """Without the rows of open 0/1 variables. A large grid then falls apart into its intervals."""
    columns = switches.columns[program.lower[switches.columns] < program.upper[switches.columns]]
    is_dropped = np.diff(program.matrix[:, columns].indptr) > 0
    return replace(
        program,
        row_lower=np.where(is_dropped, -np.inf, program.row_lower),
        row_upper=np.where(is_dropped, np.inf, program.row_upper),
    )


def _solve_elastic(
    model: TangentModel, elastic: Program, rows: Ints, weights: Floats, integer: bool
) -> Floats | None:
    limit = TimeLimit.of_its_own(_SECONDS)
    stretch: Floats | None = None
    while limit.left:
        try:
            outcome = model.solve_integer(limit, 1e-3) if integer else model.solve(limit.left)
        except Infeasible:
            return None
        if outcome.values is None or outcome.objective > 1.1 * outcome.bound + 1e-9:
            break  # report no violation unless the bound proves that most of it is needed
        # Tangents understate a quadratic row, so its true excess is added to its violation.
        x = outcome.values[: len(elastic.lower)]
        activity = elastic.activity(x)
        excess = np.maximum(activity - elastic.row_upper, 0.0) * elastic.quadratic_rows
        excess[excess <= 1e-6 * (1 + np.abs(activity))] = 0.0
        above, below = x[len(x) - 2 * len(rows) :].reshape(2, -1)
        found = above - below + excess[rows]
        if not np.delete(excess, rows).any() and (outcome.bound > 1e-9 or not excess.any()):
            stretch = found
            if weights @ excess[rows] <= 1e-4 * (weights @ np.abs(found)):
                break
        if limit.left:
            model.tighten(outcome.values, 0.0)
    if stretch is None:
        raise TimeoutError
    return stretch
