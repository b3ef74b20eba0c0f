"""Simple recourse with binaries. A MILP on tangents gives the bound, and a QP the solutions."""

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.errors import SolverError
from dispatch.recourse.certificate import lagrangian_bound, price_recourse
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Infeasible, Program, Solution, Switches, Unbounded
from dispatch.recourse.tangents import TangentModel
from dispatch.recourse.tree import INTEGER_TOL, Tree

_LEAST_SECONDS = 10.0
"""However short the time limit, rounding gets this long to find a first solution."""
_GRACE_SECONDS = 120.0
"""How much longer the search may go on if even the fallback is infeasible."""
_RELAXATION_ROUNDS = 8
_MAX_ROUNDS = 60
_TREE_NODES, _TREE_SWITCHES = 200, 6_000
"""Our own tree is for searches that few nodes finish, with this many open binaries at most."""
_DIVE_BUDGET = 120_000
"""Round more binaries per LP solve in large models, where each solve is slow."""


@dataclass(frozen=True)
class TimeLimit:
    """A time limit that runs from its creation, so that several searches can share it."""

    seconds: float
    began: float = field(default_factory=time.monotonic)

    @property
    def left(self) -> float:
        return self.began + self.seconds - time.monotonic()


def solve_integer(
    program: Program,
    switches: Switches,
    recourse: Recourse | None,
    gap: float,
    limit: TimeLimit,
    start: Floats | None = None,
) -> Solution:
    """The best solution found, with a true bound on the mixed-integer optimum.

    Its multipliers are those of the continuous problem with the switches fixed. `start` holds
    values of the switches that are worth a try.
    """
    if program.fixes(switches.columns):
        return solve_continuous(program, recourse, min(gap, TARGET_GAP))
    return _MilpSearch(program, switches, recourse, gap, limit).run(start)


class _MilpSearch:
    def __init__(
        self,
        program: Program,
        switches: Switches,
        recourse: Recourse | None,
        gap: float,
        limit: TimeLimit,
    ) -> None:
        self.limit, self.overtime = limit, max(_LEAST_SECONDS - limit.seconds, 0.0)
        self.program, self.switches, self.recourse, self.gap = program, switches, recourse, gap
        self.model = TangentModel(program, switches, recourse)
        self.bound = -np.inf
        self.best: Solution | None = None

    def run(self, start: Floats | None) -> Solution:
        stopped = ""
        try:
            self._search(start)
        except (SolverError, Infeasible, Unbounded) as failure:
            if self.best is None and isinstance(failure, SolverError):
                self._fall_back()
            if self.best is None:
                raise
            stopped = "on a numerical difficulty in the solver HiGHS"
        if (best := self.best) is None:
            raise SolverError("The solver HiGHS found no solution within the time limit.")
        if self._seconds_left() <= 0:
            stopped = f"at its time limit of {self.limit.seconds:g} s"
        if not self._gap_closed():
            self.bound = max(self.bound, self._dual_bound(best))
        best = replace(best, bound=self.bound, stopped=stopped)
        best.require_true_bound()
        return best

    def _search(self, start: Floats | None) -> None:
        if start is not None:
            self._solve_fixed(start)
        if (relaxed := self._solve_relaxation()) is not None:
            self._dive(relaxed)
            self._grow_tree()
        if self.best is None and self._seconds_left() <= 0:
            self._fall_back()
        self.overtime = _GRACE_SECONDS
        for attempt in range(_MAX_ROUNDS):
            if self._gap_closed() or self._seconds_left() <= 0:
                break
            self._branch_and_bound(0.8 * self.gap / 2**attempt)

    def _seconds_left(self) -> float:
        return self.limit.left + (self.overtime if self.best is None else 0.0)

    def _gap_closed(self) -> bool:
        best = self.best
        return best is not None and replace(best, bound=min(self.bound, best.cost)).gap <= self.gap

    def _solve_relaxation(self) -> Floats | None:
        """Solve the LP relaxation, adding tangents until their error is a small part of the gap."""
        values = None
        for _ in range(_RELAXATION_ROUNDS):
            outcome = self.model.solve(self._seconds_left())
            if outcome.values is None:
                break
            if rescaled := self.model.rescaled(outcome.values):
                self.model = rescaled
                continue
            values, self.bound = outcome.values, outcome.bound
            allowance = 0.05 * max(self.gap, 1e-4) * abs(outcome.objective)
            if self.model.tighten(values, allowance) <= 2 * allowance:
                break
        return values

    def _dive(self, values: Floats) -> None:
        """Round the largest fractional binaries up and solve again, until all are integral.

        The relaxation is tight, so this often closes the gap with no branching.
        """
        columns = self.switches.columns
        found: Floats | None = values
        with suppress(Infeasible):
            while found is not None:
                share = found[columns]
                fractional = np.flatnonzero((share > INTEGER_TOL) & (share < 1 - INTEGER_TOL))
                if not fractional.size:
                    self._solve_fixed(share)
                    break
                batches = 2 if self.limit.left < 0 else max(3, _DIVE_BUDGET // len(columns))
                at_once = len(fractional) // batches
                order = np.argsort(-share[fractional], kind="stable")
                found = self._round(columns[fractional[order[: max(at_once, 1)]]])
        lower, upper = self.program.lower[columns], self.program.upper[columns]
        self.model.linear.set_bounds(columns, lower, upper)

    def _round(self, columns: Ints) -> Floats | None:
        """Fix these binaries at 1. If that is infeasible, try half, or fix a single one at 0."""
        on, off = np.ones(len(columns)), np.zeros(len(columns))
        try:
            self.model.linear.set_bounds(columns, on, on)
            return self.model.solve(self._seconds_left()).values
        except Infeasible:
            if len(columns) > 1:
                self.model.linear.set_bounds(columns, off, on)
                return self._round(columns[: len(columns) // 2])
            self.model.linear.set_bounds(columns, off, off)
            return self.model.solve(self._seconds_left()).values

    def _grow_tree(self) -> None:
        """It may take half of the time that is left."""
        program, columns = self.program, self.switches.columns
        is_small = np.sum(program.lower[columns] < program.upper[columns]) <= _TREE_SWITCHES
        if self.switches.cuts is None or not is_small or self._gap_closed():
            return
        share = TimeLimit(self._seconds_left() / 2)
        tree = Tree(self.model, program, self.switches, lambda: share.left)
        with tree.planted(self.bound):
            for _ in range(_TREE_NODES):
                if not tree.grow(self._try_out):
                    break
                if np.isfinite(tree.bound):  # otherwise HiGHS is to confirm that nothing is left
                    self.bound = min(tree.bound, self.best.cost if self.best else np.inf)
                if self._gap_closed():
                    break

    def _try_out(self, values: Floats) -> None:
        self.model.tighten(values, 0.05 * self.gap * abs(self.bound))
        self._solve_fixed(values[self.switches.columns])

    def _branch_and_bound(self, gap: float) -> None:
        if self.best is None:
            outcome = self.model.solve_integer(self._seconds_left(), max(gap, 0.02))
        else:
            outcome = self.model.solve_integer(self._seconds_left(), gap, self.best.x)
        self.bound = max(self.bound, outcome.bound)
        if outcome.values is not None and not self._gap_closed():
            self.model.tighten(outcome.values, 0.05 * gap * abs(outcome.objective))
            self._solve_fixed(outcome.values[self.switches.columns])

    def _fall_back(self) -> None:
        if self.switches.fallback is not None:
            self._solve_fixed(self.switches.fallback)

    def _dual_bound(self, best: Solution) -> float:
        """The Lagrangian bound at a solution's multipliers, in case HiGHS's bound is weaker."""
        program = self.program
        multipliers, _, part = price_recourse(
            program, self.recourse, best.multipliers, best.tenders
        )
        return lagrangian_bound(program, best.x, multipliers, part, self.switches)

    def _solve_fixed(self, switched: Floats) -> None:
        """Fix the switches, and solve the rest exactly."""
        try:
            fixed = self.program.with_values(self.switches.columns, switched.round())
            solution = solve_continuous(fixed, self.recourse)
        except (Infeasible, SolverError):  # feasible only on the tangents, which get tightened
            return
        if self.best is None or solution.cost < self.best.cost:
            self.best = solution
        self.model.add_tangents_at(solution.x)
