"""An outer approximation of the exact problem in HiGHS, which tightens as tangents are added."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.exact import Recourse
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.linear import LinearProgram
from dispatch.recourse.milp import Outcome, solve_milp
from dispatch.recourse.piecewise import Knots
from dispatch.recourse.program import ZERO_TURNOVER, Program
from dispatch.recourse.switches import Switches, first_of_each

_FIRST_TANGENTS = (0.0, 0.5, 1.0)
_FIRST_SEGMENTS = 10
_TOLERANCES = (1e-8, 1e-6)
"""The narrowest that HiGHS copes with, and its default."""
_MANY_ROWS = 20_000
_MILP_OPTIONS = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""With a tight relaxation and a good start, these steps of HiGHS cost more time than they save."""


def typical_rate(program: Program, switches: Switches) -> float:
    """What a unit of a switched variable typically costs. Only each switch's first one counts."""
    rates = np.abs(program.linear[first_of_each(switches.switch_of)])
    return float(np.median(rates[rates > 0])) if rates.any() else 1.0


class TangentModel:
    """Each square x² and each tender's Q becomes an auxiliary variable that lies above tangents.

    A switched variable's tangents are scaled by its switch (perspective cuts). Otherwise the
    relaxation would understate the cost wherever a switch is fractional.

    An outcome's values are the program's variables, and then the auxiliary ones.
    """

    def __init__(
        self,
        program: Program,
        switches: Switches,
        recourse: Recourse | None,
        cost_unit: float | None = None,
    ) -> None:
        self._program, self._switches, self._recourse = program, switches, recourse
        count = len(program.lower)
        self._squared = np.flatnonzero(program.squared_columns & (program.lower < program.upper))
        # The auxiliary variables hold x² / scale, to be of the same size as x.
        self._scale = np.maximum(np.abs(program.lower), np.abs(program.upper))[self._squared]
        tenders = len(program.tender_rows) if recourse else 0
        self._epigraph = count + np.arange(len(self._squared))
        self._tender = count + len(self._squared) + np.arange(tenders)
        self._recourse_cost = self._tender + tenders

        # HiGHS's tolerances are absolute, so costs are divided by a typical one, and each tender's
        # recourse by a unit that keeps its steepest tangent moderate.
        self.cost_unit = cost_unit or typical_rate(program, switches)
        self._recourse_unit = (
            np.maximum(recourse.spread / 1e3, self.cost_unit) if recourse else np.empty(0)
        )

        self._load(tenders)
        lower, upper = switches.lower_when_on[self._squared], program.upper[self._squared]
        for share in _FIRST_TANGENTS:
            self._cut_squares(lower + share * (upper - lower), np.ones(len(lower), dtype=bool))
        if recourse:
            self._cut_recourse(Knots.first(recourse, _FIRST_SEGMENTS).points, tails=True)

    def rescaled(self, values: Floats) -> TangentModel | None:
        """A new model, if this one's cost unit is far above the prices that `values` pay.

        Its tolerances would then exceed those prices, and its bound could be false.
        """
        x = values[: len(self._program.lower)]
        turnover = self._program.turnover(x)
        paid = turnover / (1 + np.abs(x).sum())
        if turnover <= ZERO_TURNOVER or paid > self.cost_unit / 100:
            return None
        return TangentModel(self._program, self._switches, self._recourse, paid)

    def solve(self, seconds: float) -> Outcome:
        """Solve with integers relaxed."""
        self.linear.set_options(time_limit=self.linear.highs.getRunTime() + max(seconds, 0.0))
        finished = self.linear.run()
        objective = self.linear.highs.getInfo().objective_function_value * self.cost_unit
        if not finished:
            return Outcome(None, np.inf, -np.inf)
        return Outcome(self.linear.values(), objective, objective)

    def solve_within(self, limit: TimeLimit) -> Outcome:
        """The same, for a solve that may take so long that a request to stop cannot wait."""
        if self.linear.highs.getNumRow() < _MANY_ROWS:
            return self.solve(limit.left)
        with self.linear.interrupted_if(lambda: limit.watch.is_stopped):
            return self.solve(limit.left)

    def multipliers(self) -> Floats:
        """Of the program's rows, after `solve`."""
        duals = self.linear.highs.getSolution().row_dual[: len(self._program.row_lower)]
        return np.asarray(-self.cost_unit * np.array(duals))

    def solve_integer(
        self,
        limit: TimeLimit,
        gap: float,
        start: Floats | None = None,
        report: Callable[[Outcome], None] = lambda _: None,
    ) -> Outcome:
        """Branch and cut, from the solution `start` of the program if one is known.

        After this, the binaries stay whole. Once the time is up, the model must not be used again.
        """
        if not self._switches.columns.size:
            return self.solve(limit.left)
        highs, unit = self.linear.highs, self.cost_unit
        self.linear.set_integer(self._switches.columns)
        self.linear.set_options(mip_rel_gap=gap, mip_abs_gap=1e-9, **_MILP_OPTIONS)
        highs.clearSolver()
        if start is not None:
            known = self._with_auxiliaries(start)
            highs.setSolution(len(known), np.arange(len(known), dtype=np.int32), known)
            self.linear.set_options(mip_feasibility_tolerance=self._tolerance(gap, known))

        def in_money(scaled: Outcome) -> Outcome:
            return Outcome(scaled.values, scaled.objective * unit, scaled.bound * unit)

        return in_money(solve_milp(self.linear, limit, lambda so_far: report(in_money(so_far))))

    def tighten(self, values: Floats, allowance: float) -> float:
        """Add tangents where `values` understate the exact cost, and return by how much they do.

        Errors that together stay within `allowance` get no tangent.
        """
        points, share = self._points(values)
        missing = np.maximum(points**2 * share - values[self._epigraph] * self._scale, 0.0)
        cost = missing * self._program.quadratic[self._squared]
        worthwhile = cost > allowance / max(len(cost), 1)
        if self._program.squares.nnz:
            activity = self._program.activity(values[: len(self._program.lower)])
            broken = activity > self._program.row_upper + 1e-9 * np.abs(self._program.row_upper)
            worthwhile |= (broken @ self._program.squares)[self._squared] * missing > 1e-9
        self._cut_squares(points, worthwhile)
        if not self._recourse:
            return float(cost.sum())
        tenders = values[self._tender]
        self._cut_recourse(tenders[:, None])
        modelled = values[self._recourse_cost] * self._recourse_unit
        return float(cost.sum() + (self._recourse.cost(tenders) - modelled).sum())

    def add_tangents_at(self, x: Floats) -> None:
        """Make the model exact at a solution of the program."""
        points, share = self._points(x)
        lower = self._switches.lower_when_on[self._squared]
        upper = self._program.upper[self._squared]
        inside = (points > lower + 1e-6 * self._scale) & (points < upper - 1e-6 * self._scale)
        self._cut_squares(points, inside & (share > 0))
        if self._recourse:
            self._cut_recourse(self._program.tenders(x)[:, None])

    def _tolerance(self, gap: float, known: Floats) -> float:
        """HiGHS may undercut each tangent by this much, which together must stay within the gap.

        Its default is too wide only where the whole cost is small, as with plants of some kW.
        """
        count = len(self._program.lower)
        allowed = gap * self._program.turnover(known[:count]) / self.cost_unit
        return float(np.clip(allowed / max(len(known) - count, 1), *_TOLERANCES))

    def _load(self, tenders: int) -> None:
        program = self._program
        fixed = np.where(program.lower == program.upper, program.lower, 0.0)
        # One more variable is idle, since HiGHS gives no solution to a program without any.
        auxiliaries = len(self._squared) + 2 * tenders + 1
        lower = np.concatenate([program.lower, np.full(auxiliaries, -np.inf)])
        lower[self._epigraph] = 0.0
        upper = np.concatenate([program.upper, np.full(auxiliaries, np.inf)])
        lower[-1] = upper[-1] = 0.0
        cost = np.concatenate([program.linear, np.zeros(auxiliaries)])
        cost[self._epigraph] = program.quadratic[self._squared] * self._scale
        cost[self._recourse_cost] = self._recourse_unit
        self.linear = LinearProgram(lower, upper)
        constant = program.constant + program.quadratic @ fixed**2
        self.linear.set_costs(cost / self.cost_unit, constant / self.cost_unit)

        if tenders:
            program = program.with_tenders(np.zeros(tenders))
        rows = len(program.row_lower)
        blocks = [
            program.matrix,
            csr_array(program.squares[:, self._squared] * self._scale),
            -eye_array(rows, format="csc")[:, program.tender_rows[:tenders]],
        ]
        spent = program.squares @ fixed**2
        # If a row leaves less room than its tolerance, HiGHS's presolve can cut off the optimum.
        room = np.where(program.least, 1e-4 + 1e-7 * np.abs(program.row_upper), 0.0)
        upper = program.row_upper - spent + room
        self.linear.add_rows(hstack(blocks, "csr"), program.row_lower, upper)

    def _points(self, values: Floats) -> tuple[Floats, Floats]:
        """Each squared variable divided by its switch, and the value of that switch."""
        switch = self._switches.switch_of[self._squared]
        share = np.where(switch >= 0, values[switch], 1.0)
        share = np.where(share > 1e-6, share, 0.0)
        points = values[self._squared] / np.maximum(share, 1e-6)
        return np.clip(points, -self._scale, self._scale), share

    def _cut_squares(self, points: Floats, where: Bools) -> None:
        """x² ≥ 2·p·x − p²·switch."""
        columns, point, scale = self._squared[where], points[where], self._scale[where]
        switch = self._switches.switch_of[columns]
        intercept = point**2 / scale
        self._add_cuts(
            [self._epigraph[where], columns, np.maximum(switch, 0)],
            [np.ones(len(point)), -2 * point / scale, np.where(switch >= 0, intercept, 0.0)],
            np.where(switch >= 0, 0.0, -intercept),
        )

    def _cut_recourse(self, points: Floats, tails: bool = False) -> None:
        """Q(χ) ≥ Q(p) + Q′(p)·(χ − p)."""
        assert self._recourse is not None
        levels = self._recourse.demand.cdf(points)
        if tails:
            points = np.column_stack([points[:, 0], points])
            levels = np.column_stack([np.zeros(len(points)), levels])
        slopes = self._recourse.slope(levels)
        each, unit = points.shape[1], self._recourse_unit[:, None]
        self._add_cuts(
            [self._recourse_cost.repeat(each), self._tender.repeat(each)],
            [np.ones(points.size), -(slopes / unit).ravel()],
            ((self._recourse.cost(points) - slopes * points) / unit).ravel(),
        )

    def _add_cuts(self, columns: list[Ints], values: list[Floats], lower: Floats) -> None:
        rows = np.tile(np.arange(len(lower)), len(columns))
        shape = (len(lower), self.linear.highs.getNumCol())
        cuts = csr_array((np.concatenate(values), (rows, np.concatenate(columns))), shape=shape)
        cuts.eliminate_zeros()
        self.linear.add_rows(cuts, lower, np.full(len(lower), np.inf))

    def _with_auxiliaries(self, x: Floats) -> Floats:
        parts = [x, x[self._squared] ** 2 / self._scale]
        if self._recourse:
            tenders = self._program.tenders(x)
            parts += [tenders, self._recourse.cost(tenders) / self._recourse_unit]
        return np.concatenate([*parts, [0.0]])
