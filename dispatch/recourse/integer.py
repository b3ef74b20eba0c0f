"""Simple recourse with 0/1 variables: HiGHS on tangents from below, the exact QP from above."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Infeasible, Program, Solution, Switches
from dispatch.recourse.tangents import TangentModel

_GRACE_SECONDS = 120.0
"""How long past the time limit the search may go on while it has no solution at all."""
_RELAXATION_ROUNDS = 8
_MAX_ROUNDS = 60
_WHOLE = 1e-6


def solve_integer(
    program: Program, switches: Switches, recourse: Recourse | None, gap: float, seconds: float
) -> Solution:
    """The best solution found, with a true bound on the mixed-integer optimum.

    Its prices are those of the continuous problem with the switches fixed.
    """
    if np.array_equal(program.lower[switches.columns], program.upper[switches.columns]):
        return solve_continuous(program, recourse)
    return _Search(program, switches, recourse, max(gap, 2 * TARGET_GAP), seconds).run()


class _Search:
    def __init__(
        self, program: Program, switches: Switches, recourse: Recourse | None, gap: float, s: float
    ) -> None:
        self.deadline = time.monotonic() + s
        self.program, self.switches, self.recourse, self.gap = program, switches, recourse, gap
        self.model = TangentModel(program, switches, recourse)
        self.bound = -np.inf
        self.best: Solution | None = None

    def run(self) -> Solution:
        relaxed = self._relax()
        if relaxed is not None:
            self._dive(relaxed)
        share = 0.8
        for _ in range(_MAX_ROUNDS):
            if self._closed() or self._seconds_left() <= 0:
                break
            self._branch(share * self.gap)
            share /= 2
        if self.best is None:
            raise SolverError("The solver HiGHS found no solution within the time limit.")
        timed_out = not self._closed() and self._seconds_left() <= 0
        return replace(self.best, bound=self.bound, timed_out=timed_out)

    def _seconds_left(self) -> float:
        return self.deadline - time.monotonic() + (_GRACE_SECONDS if self.best is None else 0.0)

    def _closed(self) -> bool:
        return self.best is not None and replace(self.best, bound=self.bound).gap <= self.gap

    def _relax(self) -> Floats | None:
        """Solve the relaxation, adding tangents until they lose little of the gap."""
        values = None
        for _ in range(_RELAXATION_ROUNDS):
            outcome = self.model.solve(self._seconds_left())
            if outcome.values is None:
                break
            values, self.bound = outcome.values, outcome.bound
            allowance = 0.05 * max(self.gap, 1e-4) * abs(outcome.objective)
            if self.model.tighten(values, allowance) <= 2 * allowance:
                break
        return values

    def _dive(self, values: Floats) -> None:
        """Round switches up one after another, the most nearly on first, solving again each time.

        The relaxation is tight, so this often closes the gap with no branching.
        """
        columns = self.switches.columns
        lower, upper = self.program.lower[columns], self.program.upper[columns]
        found: Floats | None = values
        with suppress(Infeasible):
            while found is not None:
                share = found[columns]
                open_ = np.flatnonzero((share > _WHOLE) & (share < 1 - _WHOLE))
                if not open_.size:
                    self._try(found)
                    break
                found = self._round(columns[open_[[share[open_].argmax()]]])
        self.model.set_bounds(columns, lower, upper)

    def _round(self, column: np.ndarray) -> Floats | None:
        try:
            self.model.set_bounds(column, np.ones(1), np.ones(1))
            return self.model.solve(self._seconds_left()).values
        except Infeasible:
            self.model.set_bounds(column, np.zeros(1), np.zeros(1))
            return self.model.solve(self._seconds_left()).values

    def _branch(self, gap: float) -> None:
        if self.best is None:
            outcome = self.model.solve_integer(self._seconds_left(), max(gap, 0.02))
        else:
            outcome = self.model.solve_integer(self._seconds_left(), gap, self.best.x)
        self.bound = max(self.bound, outcome.bound)
        if outcome.values is not None and not self._closed():
            self.model.tighten(outcome.values, 0.05 * gap * abs(outcome.objective))
            self._try(outcome.values)

    def _try(self, values: Floats) -> None:
        """Fix the switches, and solve the rest exactly."""
        columns = self.switches.columns
        try:
            fixed = self.program.with_values(columns, values[columns].round())
            solution = solve_continuous(fixed, self.recourse)
        except (Infeasible, SolverError):  # the tangents were too kind; more of them follow
            return
        self.model.touch(solution.x)
        if self.best is None or solution.cost < self.best.cost:
            self.best = solution
