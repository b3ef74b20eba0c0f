"""Simple recourse with 0/1 variables: HiGHS on tangents from below, the exact QP from above."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.errors import SolverError
from dispatch.recourse.certificate import lagrangian_bound
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Infeasible, Program, Solution, Switches
from dispatch.recourse.tangents import TangentModel

_LEAST_SECONDS = 10.0
"""However short the time limit, rounding gets this long to find a first solution."""
_GRACE_SECONDS = 120.0
"""How much longer the search may go on if even the fallback is infeasible."""
_RELAXATION_ROUNDS = 8
_MAX_ROUNDS = 60
_WHOLE = 1e-6
_CARE = 120_000
"""The more switches there are, the dearer each solve, and the more are rounded at once."""


def solve_integer(
    program: Program,
    switches: Switches,
    recourse: Recourse | None,
    gap: float,
    seconds: float,
    nodes: int | None = None,
) -> Solution:
    """The best solution found, with a true bound on the mixed-integer optimum.

    Its prices are those of the continuous problem with the switches fixed. With `nodes`, a first
    solution is improved by one search of that size, which ends alike on any machine.
    """
    if program.fixes(switches.columns):
        return solve_continuous(program, recourse)
    return _Search(program, switches, recourse, max(gap, 2 * TARGET_GAP), seconds).run(nodes)


class _Search:
    def __init__(
        self,
        program: Program,
        switches: Switches,
        recourse: Recourse | None,
        gap: float,
        seconds: float,
    ) -> None:
        self.deadline = time.monotonic() + seconds
        self.overtime = max(_LEAST_SECONDS - seconds, 0.0)
        self.program, self.switches, self.recourse, self.gap = program, switches, recourse, gap
        self.model = TangentModel(program, switches, recourse)
        self.bound = -np.inf
        self.best: Solution | None = None

    def run(self, nodes: int | None) -> Solution:
        relaxed = self._relax()
        if relaxed is not None:
            self._dive(relaxed)
        if self.best is None and self._seconds_left() <= 0:
            self._fall_back()
        self.overtime = _GRACE_SECONDS
        share = 0.8
        for _ in range(_MAX_ROUNDS):
            if self._closed() or self._seconds_left() <= 0:
                break
            if nodes and self.best:
                self.model.limit_nodes(nodes)
                self._branch(share * self.gap)
                break
            self._branch(share * self.gap)
            share /= 2
        if self.best is None:
            raise SolverError("The solver HiGHS found no solution within the time limit.")
        timed_out = not self._closed() and self._seconds_left() <= 0
        return replace(self.best, bound=self.bound, timed_out=timed_out)

    def _seconds_left(self) -> float:
        return self.deadline - time.monotonic() + (self.overtime if self.best is None else 0.0)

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
        """Round switches up, the most nearly on first, and solve again, until all are whole.

        The relaxation is tight, so this often closes the gap with no branching.
        """
        columns = self.switches.columns
        found: Floats | None = values
        with suppress(Infeasible):
            while found is not None:
                share = found[columns]
                undecided = np.flatnonzero((share > _WHOLE) & (share < 1 - _WHOLE))
                if not undecided.size:
                    self._try(share)
                    break
                care = 2 if time.monotonic() > self.deadline else max(3, _CARE // len(columns))
                at_once = len(undecided) // care
                order = np.argsort(-share[undecided], kind="stable")
                found = self._round(columns[undecided[order[: max(at_once, 1)]]])
        self.model.set_bounds(columns, self.program.lower[columns], self.program.upper[columns])

    def _round(self, columns: Ints) -> Floats | None:
        """Switch these on. If that cannot be, half of them; and a single one off instead."""
        on, off = np.ones(len(columns)), np.zeros(len(columns))
        try:
            self.model.set_bounds(columns, on, on)
            return self.model.solve(self._seconds_left()).values
        except Infeasible:
            if len(columns) > 1:
                self.model.set_bounds(columns, off, on)
                return self._round(columns[: len(columns) // 2])
            self.model.set_bounds(columns, off, off)
            return self.model.solve(self._seconds_left()).values

    def _branch(self, gap: float) -> None:
        if self.best is None:
            outcome = self.model.solve_integer(self._seconds_left(), max(gap, 0.02))
        else:
            outcome = self.model.solve_integer(self._seconds_left(), gap, self.best.x)
        self.bound = max(self.bound, outcome.bound)
        if outcome.values is not None and not self._closed():
            self.model.tighten(outcome.values, 0.05 * gap * abs(outcome.objective))
            self._try(outcome.values[self.switches.columns])

    def _fall_back(self) -> None:
        """Take the fallback, with a bound from its own prices."""
        if self.switches.fallback is not None:
            self._try(self.switches.fallback)
        if (best := self.best) is not None:
            prices = -best.multipliers[self.program.tender_rows]
            wanted = self.recourse.best_tenders(prices) if self.recourse else best.tenders
            part = prices @ wanted + (self.recourse.cost(wanted).sum() if self.recourse else 0)
            bound = lagrangian_bound(
                self.program, best.x, best.multipliers, float(part), self.switches
            )
            self.bound = max(self.bound, bound)

    def _try(self, switched: Floats) -> None:
        """Fix the switches, and solve the rest exactly."""
        try:
            fixed = self.program.with_values(self.switches.columns, switched.round())
            solution = solve_continuous(fixed, self.recourse)
        except (Infeasible, SolverError):  # the tangents were too kind; more of them follow
            return
        self.model.touch(solution.x)
        if self.best is None or solution.cost < self.best.cost:
            self.best = solution
