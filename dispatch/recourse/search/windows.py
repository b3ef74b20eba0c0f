"""Improve a solution one window of periods at a time: a large neighbourhood search.

Within a window, HiGHS decides the states that are in doubt. Outside it the sequences' variables
keep their values, so each MILP is small whatever the size of the problem.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import SolverError
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.program import Infeasible, Program
from dispatch.recourse.search.core import Core
from dispatch.recourse.search.decomposition import Decomposition
from dispatch.recourse.search.incumbent import Incumbent
from dispatch.recourse.search.sifting import Relaxation

LEVELS = ((4, 60), (2, 100), (4, 400), (2, 400), (1, 800))
"""Into how many windows the periods are cut, and how many states of little regret are set free."""
_MARGIN = 2
"""So many periods beside a window may adapt their continuous variables."""
_NODES, _LEAST_GAP = 50, 2e-5
_WORTHWHILE = 0.01
"""A gain of this share of the gap that is left makes the windows around it worth another try."""


def improve(
    split: Decomposition,
    relaxation: Relaxation,
    incumbent: Incumbent,
    limit: TimeLimit,
    levels: Sequence[tuple[int, int]],
) -> None:
    """Sweep the periods with overlapping windows, and widen them once that gains little."""
    problem, states = split.problem, split.sequences.states
    columns, sizes = np.arange(states.shape[1]), problem.sizes[states]
    for parts, count in levels:
        width = len(columns) / parts
        firsts = np.arange(2 * parts - 1)[:, None] * width / 2
        beyond = np.maximum(firsts - columns, columns - firsts - width)
        waiting = np.ones(len(firsts), dtype=bool)
        while waiting.any() and limit.left and not incumbent.is_done():
            if (x := incumbent.x) is None:
                return
            now, before = x[states].round(), incumbent.cost
            # The window comes first in which the solution is furthest from the relaxation.
            apart = (beyond <= 0) @ (sizes * np.abs(now - relaxation.states)).sum(axis=0)
            window = np.where(waiting, apart, -1.0).argmax()
            free = relaxation.in_doubt(now, count, beyond[window] <= 0)
            program = problem.with_states(np.where(free, np.nan, now))
            _solve(split, _held(split, program, x, beyond[window] > _MARGIN), incumbent, limit)
            if before - incumbent.cost > _WORTHWHILE * (before - incumbent.bound):
                assert incumbent.x is not None
                waiting |= (beyond <= 0) @ (incumbent.x[states].round() != now).any(axis=0)
            waiting[window] = False


def _held(split: Decomposition, program: Program, x: Floats, outside: Bools) -> Program:
    """With the cells of some columns as they are in `x`, and limits that allow its rounding."""
    cell_of, periods = split.rows.cell_of, len(outside) - 1
    held = np.flatnonzero((cell_of >= 0) & outside[1:][cell_of % periods])
    x = x.clip(program.lower, program.upper)
    activity, is_equation = program.activity(x), program.row_lower == program.row_upper
    return replace(
        program.with_values(held, x[held]),
        row_lower=np.where(is_equation, activity, np.minimum(program.row_lower, activity)),
        row_upper=np.where(is_equation, activity, np.maximum(program.row_upper, activity)),
    )


def _solve(split: Decomposition, program: Program, incumbent: Incumbent, limit: TimeLimit) -> None:
    assert incumbent.x is not None
    with suppress(Infeasible, SolverError):
        core = Core(split.problem, program, incumbent.x)
        start = core.project(incumbent.x)
        core.model.linear.set_options(mip_max_nodes=_NODES)
        outcome = core.model.solve_integer(limit, max(split.problem.gap / 20, _LEAST_GAP), start)
        if outcome.values is not None:
            incumbent.offer(core.restore(outcome.values), outcome.objective)
