"""A program without its dependent variables, and with only some of the limits on them.

In a large grid nearly all variables are flows, and few of their limits bind. Substituting the flows
away leaves a small relaxation, whose limits are rows of distribution factors.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.program import Program
from dispatch.recourse.switches import Dependents

_MANY_DEPENDENTS = 1_000
_ROUNDING = 1e-11
_MOST_CELLS = 10_000_000
"""Of the dense right-hand sides that are solved at once."""


class Condenser:
    """Variables and rows keep their places. Those that are gone are fixed at zero, or empty."""

    def __init__(self, program: Program, dependents: Dependents) -> None:
        self._program, self._columns, self._rows = program, dependents.columns, dependents.rows
        self._touching: csr_array = program.matrix[:, self._columns]
        self._square = self._touching[self._rows]
        is_other = np.ones(len(program.lower))
        is_other[self._columns] = 0.0
        self._others: csr_array = program.matrix @ diags_array(is_other)
        self._is_touched: Bools = np.diff(self._touching.indptr) > 0
        self._is_equation: Bools = self._is_touched & (program.row_lower == program.row_upper)
        self._is_equation[self._rows] = False
        self._is_limit: Bools = self._is_touched & (program.row_lower < program.row_upper)

    @classmethod
    def if_large(cls, program: Program, dependents: Dependents | None) -> Self | None:
        if dependents is None or len(dependents.columns) < _MANY_DEPENDENTS:
            return None
        return cls(program, dependents)

    @cached_property
    def _factors(self) -> Any:
        return splu(self._square.tocsc())

    @cached_property
    def _blocks(self) -> tuple[Ints, Ints]:
        """Of each equation, and of each dependent variable. In a grid, a block is an interval."""
        graph = block_array([[None, self._square], [self._square.T, None]])
        of_rows, of_columns = np.split(connected_components(graph, directed=False)[1], 2)
        return of_rows, of_columns

    @property
    def most_ties(self) -> int:
        """The most variables of one block that other rows tie to further ones, as ramps do."""
        program = self._program
        free = abs(self._others) @ diags_array(1.0 * (program.lower < program.upper))
        free.eliminate_zeros()
        is_tied = (~self._is_touched & (np.diff(free.indptr) > 1)) @ free > 0
        ties = (free[self._rows] > 0) @ (1.0 * is_tied)
        return int(np.bincount(self._blocks[0], ties).max(initial=0))

    def completed(self, x: Floats) -> Floats:
        """With the values of the dependent variables that follow from the others."""
        whole, left = x.copy(), self._program.row_lower - self._others @ x
        whole[self._columns] = self._factors.solve(left[self._rows])
        return whole

    def with_all_multipliers(self, multipliers: Floats) -> Floats:
        """Those of the equations leave each dependent variable with no reduced cost."""
        whole = multipliers.copy()
        whole[self._rows] = -self._factors.solve(multipliers @ self._touching, "T")
        return whole

    def beyond(self, x: Floats, share: float) -> Bools:
        """The limits of which `x` takes more than this share, once it is completed."""
        program, activity = self._program, self._program.activity(self.completed(x))
        lower, upper = share * program.row_lower - 1e-6, share * program.row_upper + 1e-6
        return self._is_limit & ((activity < lower) | (activity > upper))

    def keeping(self, limits: Bools) -> Program:
        program, rows = self._program, np.flatnonzero(limits | self._is_equation)
        weights = self._weights(rows)
        places = csr_array(
            (np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(limits), len(rows))
        )
        substituted = self._others[rows] - weights @ self._others[self._rows]
        substituted.data[np.abs(substituted.data) < _ROUNDING] = 0.0
        matrix = diags_array(1.0 * ~self._is_touched) @ self._others + places @ substituted
        matrix.eliminate_zeros()
        is_gone = self._is_touched & ~limits & ~self._is_equation
        offset = places @ (weights @ program.row_lower[self._rows])
        return replace(
            program.with_values(self._columns, 0.0),
            matrix=csr_array(matrix),
            row_lower=np.where(is_gone, -np.inf, program.row_lower - offset),
            row_upper=np.where(is_gone, np.inf, program.row_upper - offset),
        )

    def _weights(self, rows: Ints) -> csr_array:
        """The sums of equations that cancel the dependent variables in these rows.

        One solve serves a row of each block.
        """
        wanted = self._touching[rows].tocoo()
        row_blocks, column_blocks = self._blocks
        pieces, piece = np.unique(
            [column_blocks[wanted.col], wanted.row], axis=1, return_inverse=True
        )
        turns = np.arange(pieces.shape[1]) - pieces[0].searchsorted(pieces[0])
        owners = np.full((row_blocks.max() + 1, turns.max(initial=-1) + 1), -1)
        owners[pieces[0], turns] = pieces[1]
        shape = len(self._columns), owners.shape[1]
        sides = csr_array((wanted.data, (wanted.col, turns[piece.ravel()])), shape).tocsc()
        weights, width = csr_array((len(rows), shape[0])), max(_MOST_CELLS // shape[0], 1)
        for first in range(0, shape[1], width):
            solved = self._factors.solve(sides[:, first : first + width].toarray(), "T")
            equation, turn = np.nonzero(np.abs(solved) > _ROUNDING)
            cells = owners[row_blocks[equation], first + turn], equation
            weights += csr_array((solved[equation, turn], cells), weights.shape)
        return weights
