"""The best solution and the best bound that a search has so far, and whether it goes on."""

import time
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.certificate import violation
from dispatch.recourse.continuous import solve_continuous
from dispatch.recourse.limits import SearchStatus, TimeLimit
from dispatch.recourse.program import Infeasible, Solution, gap_basis
from dispatch.recourse.search.core import IntegerProblem

_MAX_VIOLATION = 1e-6
_SECONDS_PER_VARIABLE = 1e-5


class Incumbent:
    """An exact solve is slow, so a linear model's solution gets one only when that matters."""

    def __init__(self, problem: IntegerProblem, limit: TimeLimit) -> None:
        self.problem = problem
        self._limit = self._shown_limit = limit
        self.x: Floats | None = None
        self.cost, self.bound = np.inf, -np.inf
        self._basis = 1.0
        self._hope = np.inf
        """What an exact solve of `x` may bring the cost down to. Infinite once it has had one."""
        self._exact: Solution | None = None
        self._tried: set[bytes] = set()
        self._exact_seconds = _SECONDS_PER_VARIABLE * len(problem.plain.lower)
        """What an exact solve takes, which is a guess until there has been one."""
        self._takes_any = False
        self._show()

    @property
    def limit(self) -> TimeLimit:
        """It keeps back the time for the last exact solve, and as much again for its prices."""
        seconds = self._limit.seconds
        return replace(self._limit, seconds=seconds - min(2 * self._exact_seconds, seconds / 2))

    def goes_on(self) -> bool:
        return not self.is_done() and self.limit.left > 0

    def take_any(self, limit: TimeLimit) -> None:
        """From now on, the first solution ends the search, whatever its gap."""
        self._takes_any, self._limit = True, limit

    def falls_back(self) -> bool:
        """Try the fallback if there is no solution, and say whether there is one now."""
        fallback = self.problem.switches.fallback
        if self.exact() is None and fallback is not None:
            self.try_binaries(fallback)
        return self.x is not None

    def note_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._show()

    def note_progress(self, bound: float, x: Floats | None) -> None:
        """Of a MILP that is under way. Its solution is only shown, until it is offered."""
        self.bound = max(self.bound, bound)
        self._show(np.inf if x is None else self._true_cost(x)[0])

    def offer(self, x: Floats, modelled_cost: float) -> None:
        """Take a solution of a linear model if it is better. Its tangents understate its cost."""
        if modelled_cost >= self.cost - 1e-9 * self._basis:
            return
        cost, turnover = self._true_cost(x)
        is_feasible = violation(self.problem.plain, x, 1.0) <= _MAX_VIOLATION
        if is_feasible and cost < self.cost:
            self.x, self.cost, self._basis = x, cost, gap_basis(cost, turnover)
            self._hope = modelled_cost
            self._show()
        elif not is_feasible or self._closes(modelled_cost):
            self.try_binaries(x[self.problem.switches.columns])

    def try_binaries(self, values: Floats) -> None:
        """Fix the binaries, solve the rest exactly, and take the solution if it is better."""
        if (key := (values > 0.5).tobytes()) in self._tried:
            return
        self._tried.add(key)
        began = time.monotonic()
        try:
            fixed = self.problem.plain.with_values(self.problem.switches.columns, values.round())
            solution = solve_continuous(fixed, self.problem.recourse)
        except (Infeasible, SolverError):  # feasible only on the tangents, or not at all
            return
        self._exact_seconds = time.monotonic() - began
        if self._exact is None or solution.cost < self._exact.cost:
            self._exact = solution
        if solution.cost < self.cost:
            self._take_exact()

    def is_done(self) -> bool:
        """Whether an exact solution is within the gap."""
        if self._closes(self._hope):
            self.exact()
        return bool(np.isinf(self._hope)) and self._closes(self.cost)

    def exact(self) -> Solution | None:
        if self.x is not None and np.isfinite(self._hope):
            self.try_binaries(self.x[self.problem.switches.columns])
            self._take_exact()
        return self._exact and replace(self._exact, bound=self.bound)

    def _true_cost(self, x: Floats) -> tuple[float, float]:
        """With the exact curves and recourse. Also return the turnover."""
        program, recourse = self.problem.plain, self.problem.recourse
        parts = recourse.cost(program.tenders(x)) if recourse else np.zeros(0)
        return program.cost(x) + float(parts.sum()), program.turnover(x) + float(abs(parts).sum())

    def _take_exact(self) -> None:
        self.x, self.cost, self._hope = None, np.inf, np.inf
        if best := self._exact:
            self.x, self.cost, self._basis = best.x, best.cost, gap_basis(best.cost, best.turnover)
        self._show()

    def _closes(self, cost: float) -> bool:
        return cost < np.inf and (
            self._takes_any or cost - self.bound <= self.problem.gap * self._basis
        )

    def _show(self, coming_cost: float = np.inf) -> None:
        cost = float(min(self.cost, coming_cost))
        bound = float(min(self.bound, cost))
        gap = (cost - bound) / (self._basis if self.x is not None else max(abs(cost), 1.0))
        figures = (each if np.isfinite(each) else None for each in (cost, bound, gap))
        self._shown_limit.watch.status = SearchStatus(self._shown_limit, *figures)
