"""A convex program in matrix form, and what solving one gives."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from dispatch.arrays import Bools, Floats, Ints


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
    """Rows whose multipliers are wanted, and which therefore never become mere bounds."""
    constant: float = 0.0
    tender_offset: Floats | float = 0.0
    coupling: csr_array | None = None
    """Symmetric and positive semidefinite."""

    def cost(self, x: Floats) -> float:
        coupled = 0.0 if self.coupling is None else x @ (self.coupling @ x)
        return float(self.constant + (self.linear + self.quadratic * x) @ x + coupled)

    def activity(self, x: Floats) -> Floats:
        values: Floats = self.matrix @ x
        return values + self.squares @ x**2 if self.squares.nnz else values

    def tenders(self, x: Floats) -> Floats:
        return self.activity(x)[self.tender_rows] + self.tender_offset

    def reduced_costs(self, x: Floats, multipliers: Floats) -> Floats:
        """The slope of the cost in each variable, with the rows priced in. Not with `coupling`."""
        curvature = self.quadratic + multipliers @ self.squares
        slopes: Floats = self.linear + 2 * curvature * x + multipliers @ self.matrix
        return slopes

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


@dataclass(frozen=True)
class Switches:
    """A program's 0/1 variables, and the variables that they switch on and off."""

    columns: Ints
    switch_of: Ints
    """For each variable, the 0/1 variable without which it is zero, or −1."""
    lower_when_on: Floats
    fallback: Floats | None = None
    """Values of `columns` that are likely to be feasible, for when the search runs out of time."""


@dataclass(frozen=True)
class Solution:
    x: Floats
    tenders: Floats
    prices: Floats
    """The cost of one more unit of each tender's demand."""
    multipliers: Floats
    """For each row, the saving from raising its limits by one unit."""
    cost: float
    """With the exact recourse, never its approximation."""
    bound: float
    """No feasible point of the exact problem costs less."""
    cost_floor: float
    """Stands in for a cost that is nearly zero, where a relative gap would mean nothing."""
    timed_out: bool = False

    @property
    def gap(self) -> float:
        return max(self.cost - self.bound, 0.0) / max(abs(self.cost), self.cost_floor)
