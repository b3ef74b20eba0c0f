"""A convex program in matrix form, and what solving one gives."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, hstack, vstack

from dispatch.arrays import Bools, Floats, Ints
from dispatch.errors import SolverError

_MIN_TURNOVER_SHARE = 0.01
ZERO_TURNOVER = 0.005
"""A turnover below this counts as zero."""
_BOUND_TOLERANCE = 1e-6
"""The solvers' tolerances may lift a bound above a cost by this share of the turnover."""


class Infeasible(Exception):
    """No point satisfies the program's rows and bounds."""


class Unbounded(Exception):
    """The program's cost falls without limit."""


@dataclass(frozen=True)
class Program:
    """Minimise `constant + linear·x + quadratic·x² + xᵀ coupling x` within `lower ≤ x ≤ upper`,

    subject to `row_lower ≤ matrix·x + squares·x² ≤ row_upper`. A row with squares has an upper
    limit only, which keeps it convex. The tenders are the values of `tender_rows`,
    plus `tender_offset`.
    """

    lower: Floats
    upper: Floats
    linear: Floats
    quadratic: Floats
    matrix: csr_array
    squares: csr_array
    row_lower: Floats
    row_upper: Floats
    tender_rows: Ints
    priced: Bools
    """The rows whose multipliers are wanted. Presolve never turns them into bounds."""
    constant: float = 0.0
    tender_offset: Floats | float = 0.0
    coupling: csr_array | None = None
    """Symmetric and positive semidefinite."""
    least: Bools | bool = False
    """Marks a row whose upper limit is the least that allows a solution."""

    @property
    def quadratic_rows(self) -> Bools:
        return np.asarray(np.diff(self.squares.indptr) > 0)

    @property
    def squared_columns(self) -> Bools:
        """The variables whose square appears in the cost or in a row."""
        squared = self.quadratic > 0
        squared[self.squares.indices] = True
        return squared

    def turnover(self, x: Floats) -> float:
        """The sum of the absolute costs at `x`, so that payments and earnings do not cancel."""
        linear = self.linear * x
        quadratic_part = self.cost(x) - self.constant - linear.sum()
        return float(abs(self.constant) + np.abs(linear).sum() + abs(quadratic_part))

    def cost(self, x: Floats) -> float:
        coupled = 0.0 if self.coupling is None else x @ (self.coupling @ x)
        return float(self.constant + (self.linear + self.quadratic * x) @ x + coupled)

    def activity(self, x: Floats) -> Floats:
        values: Floats = self.matrix @ x
        return values + self.squares @ x**2 if self.squares.nnz else values

    def tenders(self, x: Floats) -> Floats:
        return self.activity(x)[self.tender_rows] + self.tender_offset

    def reduced_costs(self, x: Floats, multipliers: Floats) -> Floats:
        """The slope of the cost in each variable, with the rows priced in."""
        curvature = self.quadratic + multipliers @ self.squares
        slopes: Floats = self.linear + 2 * curvature * x + multipliers @ self.matrix
        return slopes if self.coupling is None else slopes + 2 * (self.coupling @ x)

    def fixes(self, columns: Ints) -> bool:
        return np.array_equal(self.lower[columns], self.upper[columns])

    def with_values(self, columns: Ints, values: Floats | float) -> Program:
        """The same program with some variables fixed."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def with_tenders(self, values: Floats) -> Program:
        """The same program with the tenders fixed."""
        lower, upper = self.row_lower.copy(), self.row_upper.copy()
        lower[self.tender_rows] = upper[self.tender_rows] = values - self.tender_offset
        return replace(self, row_lower=lower, row_upper=upper)

    def with_rows(self, rows: csr_array, lower: Floats | float, upper: Floats | float) -> Program:
        """The same program with more linear rows."""
        count = rows.shape[0]
        return replace(
            self,
            matrix=vstack([self.matrix, rows], "csr"),
            squares=vstack([self.squares, csr_array(rows.shape)], "csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, count)),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, count)),
            priced=np.append(self.priced, np.zeros(count, bool)),
            least=np.append(np.broadcast_to(self.least, len(self.priced)), np.zeros(count, bool)),
        )

    def part(self, rows: Bools, columns: Bools, values: Floats) -> Program:
        """Only these rows, which include the tenders', with the other variables at `values`."""
        fixed = np.where(columns, 0.0, values)
        offset, coupling, linear = self.activity(fixed), self.coupling, self.linear
        if coupling is not None:
            coupling, linear = coupling[columns][:, columns], linear + 2 * (coupling @ fixed)
        return Program(
            lower=self.lower[columns],
            upper=self.upper[columns],
            linear=linear[columns],
            quadratic=self.quadratic[columns],
            matrix=self.matrix[rows][:, columns],
            squares=self.squares[rows][:, columns],
            row_lower=(self.row_lower - offset)[rows],
            row_upper=(self.row_upper - offset)[rows],
            tender_rows=(rows.cumsum() - 1)[self.tender_rows],
            priced=self.priced[rows],
            constant=self.cost(fixed),
            tender_offset=self.tender_offset + offset[self.tender_rows],
            coupling=coupling,
            least=np.broadcast_to(self.least, len(rows))[rows],
        )

    def with_slacks(self, rows: Ints, costs: Floats | float, most: Floats | float) -> Program:
        """With variables that let these rows pass their upper limits, and then their lower ones."""
        picks, zeros = eye_array(len(self.row_lower), format="csc")[:, rows], np.zeros(len(rows))
        upper, linear, nothing = (np.tile(zeros + each, 2) for each in (most, costs, 0.0))
        return self.with_variables(hstack([-picks, picks], "csr"), nothing, upper, linear, nothing)

    def with_variables(
        self, columns: csr_array, lower: Floats, upper: Floats, linear: Floats, quadratic: Floats
    ) -> Program:
        """The same program with more variables, whose coefficients in the rows are `columns`."""
        coupling = self.coupling
        if coupling is not None:
            coupling = block_diag([coupling, csr_array((len(lower), len(lower)))], format="csr")
        return replace(
            self,
            lower=np.concatenate([self.lower, lower]),
            upper=np.concatenate([self.upper, upper]),
            linear=np.concatenate([self.linear, linear]),
            quadratic=np.concatenate([self.quadratic, quadratic]),
            matrix=hstack([self.matrix, columns], "csr"),
            squares=hstack([self.squares, csr_array(columns.shape)], "csr"),
            coupling=coupling,
        )


@dataclass(frozen=True)
class Reduced:
    """A presolved program with the same optimum, and what is needed to undo the presolve."""

    program: Program
    free: Bools
    kept_rows: Bools
    fixed_values: Floats

    def restore(self, x: Floats) -> Floats:
        values = self.fixed_values.copy()
        values[self.free] = x
        return values

    def restore_rows(self, multipliers: Floats) -> Floats:
        values = np.zeros(len(self.kept_rows))
        values[self.kept_rows] = multipliers
        return values


def gap_basis(cost: float, turnover: float) -> float:
    """The denominator of a relative gap, which is normally the absolute cost.

    A relative gap cannot be certified for a cost near zero. So a small share of the turnover is
    used where earnings nearly cancel payments, and 1 where there is no turnover.
    """
    return max(abs(cost), _MIN_TURNOVER_SHARE * turnover) if turnover > ZERO_TURNOVER else 1.0


@dataclass(frozen=True)
class Solution:
    x: Floats
    tenders: Floats
    multipliers: Floats
    """As the solver gave them. At a kink they are not unique; `shadow_prices` gives the slopes."""
    cost: float
    """The cost with the exact recourse, never its approximation."""
    bound: float
    """No feasible point of the exact problem costs less."""
    turnover: float
    reduced: Reduced
    """The program that the multipliers belong to."""
    stopped: str = ""
    """Why a search ended before it reached its gap."""

    @property
    def absolute_gap(self) -> float:
        """The absolute gap. A bound above the cost counts as much as one below it."""
        return abs(self.cost - self.bound)

    @property
    def gap(self) -> float:
        return self.absolute_gap / gap_basis(self.cost, self.turnover)

    def require_true_bound(self) -> None:
        if self.bound > self.cost + _BOUND_TOLERANCE * max(self.turnover, 1.0):
            raise SolverError(
                f"The lower bound of {self.bound:,.2f} lies above the cost of {self.cost:,.2f} "
                "that a solution has, so nothing is certified."
            )
