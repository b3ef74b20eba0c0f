"""Write a `Program` in whole arrays of variables and rows."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.program import Program
from dispatch.recourse.switches import Dependents, Sequences, Switches

ABSENT = -1
"""The index of a variable or row that was left out. Terms that name it are dropped."""

Term = tuple[ArrayLike, Ints]
"""Coefficients, and the variables that they multiply."""

_Entries = list[tuple[Ints, Ints, Floats]]


class Builder:
    """Variables and rows are arrays of indices, and terms broadcast against them.

    So a term of shape (m, n), added to rows of shape (n,), is summed over its first axis.
    """

    def __init__(self) -> None:
        self._columns = 0
        self._rows = 0
        self._least = ABSENT
        self._constant = 0.0
        self._bounds: list[tuple[Floats, Floats]] = [(np.empty(0), np.empty(0))]
        self._limits: list[tuple[Floats, Floats, Bools]] = []
        self._costs: list[tuple[Ints, Floats, Floats]] = []
        self._terms: _Entries = []
        self._squares: _Entries = []
        self._cuts: _Entries = []
        self._cut_count = 0
        self._lifts: _Entries = []
        self._binaries: list[tuple[Ints, Floats]] = []
        self._switched: list[tuple[Ints, Ints, ArrayLike]] = []
        self.sequences: Sequences | None = None
        self.dependents: Dependents | None = None

    def variables(self, lower: ArrayLike, upper: ArrayLike, where: ArrayLike = True) -> Ints:
        low, high, wanted = np.broadcast_arrays(lower, upper, where)
        self._bounds.append((low[wanted].astype(float), high[wanted].astype(float)))
        columns = _number(wanted, self._columns)
        self._columns += len(self._bounds[-1][0])
        return columns

    def binaries(
        self, lower: ArrayLike, upper: ArrayLike, fallback: ArrayLike, where: ArrayLike = True
    ) -> Ints:
        columns = self.variables(lower, upper, where)
        present = columns != ABSENT
        self._binaries.append((columns[present], np.broadcast_to(fallback, columns.shape)[present]))
        return columns

    def note_switch(self, columns: Ints, switches: Ints, lower_when_on: ArrayLike = 0.0) -> None:
        """Record that the rows make `columns` zero when `switches` are, which helps the search."""
        self._switched.append((columns, switches, lower_when_on))

    def add_cost(self, columns: Ints, linear: ArrayLike, quadratic: ArrayLike = 0.0) -> None:
        index, first, second = np.broadcast_arrays(columns, linear, quadratic)
        present = index != ABSENT
        self._costs.append((index[present], first[present], second[present]))

    def add_constant_cost(self, cost: float) -> None:
        self._constant += cost

    def rows(
        self,
        *terms: Term,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
        priced: bool = False,
    ) -> Ints:
        """New rows, shaped like the limits, `where` and these terms together."""
        low, high, wanted, *_ = np.broadcast_arrays(lower, upper, where, *(c for _, c in terms))
        count = int(np.count_nonzero(wanted))
        self._limits.append((low[wanted], high[wanted], np.full(count, priced)))
        rows = _number(wanted, self._rows)
        self._rows += count
        if count:
            self.add(rows, *terms)
        return rows

    def cuts(self, *terms: Term, where: Bools) -> None:
        """Sums that no solution takes above zero, and that only tighten a search's relaxation."""
        rows = _number(where, self._cut_count)
        self._cut_count += int(np.count_nonzero(where))
        self._cuts.extend(_entries(rows, term) for term in terms)

    def lift(self, rows: Ints, term: Term) -> None:
        """A term that these rows have room for in every solution, for the search alone."""
        self._lifts.append(_entries(rows, term))

    def least_row(self, upper: float) -> Ints:
        """An empty row, whose limit is the least that allows a solution."""
        self._least = self._rows
        return self.rows(upper=[upper], priced=True)

    def add(self, rows: Ints, *terms: Term) -> None:
        self._terms.extend(_entries(rows, term) for term in terms)

    def add_squares(self, rows: Ints, term: Term) -> None:
        self._squares.append(_entries(rows, term))

    def program(self, tender_rows: Ints) -> Program:
        lower, upper = map(np.concatenate, zip(*self._bounds, strict=True))
        row_lower, row_upper, priced = map(np.concatenate, zip(*self._limits, strict=True))
        linear, quadratic = np.zeros(self._columns), np.zeros(self._columns)
        for columns, first, second in self._costs:
            np.add.at(linear, columns, first)
            np.add.at(quadratic, columns, second)
        return Program(
            lower=lower,
            upper=upper,
            linear=linear,
            quadratic=quadratic,
            matrix=self._matrix(self._terms, self._rows),
            squares=self._matrix(self._squares, self._rows),
            row_lower=row_lower.astype(float),
            row_upper=row_upper.astype(float),
            tender_rows=tender_rows,
            priced=priced,
            constant=self._constant,
            least=np.arange(self._rows) == self._least,
        )

    def switches(self) -> Switches:
        switch_of = np.full(self._columns, ABSENT)
        lower_when_on = np.concatenate([lower for lower, _ in self._bounds])
        for columns, switches, lower in self._switched:
            present = columns != ABSENT
            switch_of[columns[present]] = switches[present]
            lower_when_on[columns[present]] = np.broadcast_to(lower, columns.shape)[present]
        binaries, fallback = map(np.concatenate, zip(*self._binaries, strict=True))
        tighter = self._matrix(self._cuts, self._cut_count), self._matrix(self._lifts, self._rows)
        fallback = fallback.astype(float)
        known = self.sequences, self.dependents
        return Switches(binaries, switch_of, lower_when_on, fallback, *tighter, *known)

    def _matrix(self, entries: _Entries, count: int) -> csr_array:
        shape = (count, self._columns)
        if not entries:
            return csr_array(shape)
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        matrix = csr_array((values.astype(float), (rows, columns)), shape=shape)
        matrix.eliminate_zeros()
        return matrix


def _number(wanted: Bools, first: int) -> Ints:
    return np.where(wanted, wanted.cumsum().reshape(wanted.shape) + (first - 1), ABSENT)


def _entries(rows: Ints, term: Term) -> tuple[Ints, Ints, Floats]:
    row, value, column = np.broadcast_arrays(rows, *term)
    present = (row != ABSENT) & (column != ABSENT)
    return row[present], column[present], value[present]
