"""Just enough algebra to write a linear program as its equations read, and solve it with scipy."""

import numpy as np
from scipy.optimize import milp
from scipy.sparse import csr_array


class Sum:
    """A constant plus multiples of variables. Arrays of these compute as arrays of numbers do."""

    def __init__(self, terms, constant=0.0):
        self.terms, self.constant = terms, constant

    def __add__(self, other):
        if not isinstance(other, Sum):
            return Sum(self.terms, self.constant + other)
        both = {key: self.terms.get(key, 0) + factor for key, factor in other.terms.items()}
        return Sum(self.terms | both, self.constant + other.constant)

    def __mul__(self, number):
        terms = {key: factor * number for key, factor in self.terms.items()}
        return Sum(terms, self.constant * number)

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


class LinearProgram:
    def __init__(self):
        self.bounds, self.whole, self.rows = [], [], []

    def variables(self, count, lower=0.0, upper=np.inf, whole=False):
        first = len(self.bounds)
        self.bounds += zip(
            np.broadcast_to(lower, count), np.broadcast_to(upper, count), strict=True
        )
        self.whole += [whole] * count
        return np.array([Sum({first + index: 1.0}) for index in range(count)])

    def at_most(self, left, right):
        self._require(np.subtract(left, right), -np.inf)

    def equal(self, left, right):
        self._require(np.subtract(left, right), 0.0)

    def _require(self, differences, lower):
        for row in np.ravel(differences) + Sum({}):
            if row.constant > -np.inf:
                self.rows.append((row.terms, lower - row.constant, -row.constant))

    def minimiser(self, objective):
        """A function that gives the least `objective` with some variables at 1, or infinity."""
        terms, lower, upper = zip(*self.rows, strict=True)
        matrix, objective = self._matrix(terms), objective + Sum({})
        costs = self._matrix([objective.terms]).toarray()[0]

        def least(chosen=(), relaxed=False):
            bounds = np.array(self.bounds, dtype=float)
            bounds[[key for variable in chosen for key in variable.terms], 0] = 1
            result = milp(
                costs,
                constraints=(matrix, lower, upper),
                bounds=tuple(bounds.T),
                integrality=None if relaxed else self.whole,
                options={"mip_rel_gap": 1e-9},
            )
            assert result.status in (0, 2), result.message
            return result.fun + objective.constant if result.success else np.inf

        return least

    def _matrix(self, rows):
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        columns = np.array([key for row in rows for key in row], dtype=np.int32)
        factors = np.array([factor for row in rows for factor in row.values()], dtype=float)
        return csr_array((factors, columns, starts), shape=(len(rows), len(self.bounds)))
