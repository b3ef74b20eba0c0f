"""A linear or mixed-integer program in HiGHS, with the status of every call checked."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from dispatch.arrays import Floats, Ints
from dispatch.errors import SolverError
from dispatch.recourse.program import Infeasible, Unbounded

_Status = highspy.HighsModelStatus
_FAILURES: dict[Any, type[Exception]] = {
    _Status.kInfeasible: Infeasible,
    _Status.kUnboundedOrInfeasible: Infeasible,
    _Status.kUnbounded: Unbounded,
}
_ANSWERS = (
    _Status.kOptimal,
    _Status.kTimeLimit,
    _Status.kSolutionLimit,
    _Status.kInterrupt,
    *_FAILURES,
)
_FALLBACKS = (("threads", 0), ("simplex_strategy", 4), ("solver", "ipm"))
"""HiGHS refuses a thread count that differs from an earlier user's in the same process, and its
dual simplex can fail on extreme prices."""


class Basis(NamedTuple):
    statuses: Any
    rows: int


class LinearProgram:
    """Raises if HiGHS refuses a change, which it shows only by a return value."""

    def __init__(self, lower: Floats, upper: Floats, **options: float | str) -> None:
        self.highs = highspy.Highs()
        self.set_options(output_flag=False, threads=1, small_matrix_value=1e-12, **options)
        _require(self.highs.addVars(len(lower), lower, upper))

    def set_options(self, **options: float | str) -> None:
        for name, value in options.items():
            _require(self.highs.setOptionValue(name, value))

    def add_rows(self, rows: csr_array, lower: Floats, upper: Floats) -> None:
        starts, indices = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        _require(self.highs.addRows(len(lower), lower, upper, rows.nnz, starts, indices, rows.data))

    def add_columns(self, columns: csc_array, costs: Floats) -> None:
        """Variables from zero up."""
        starts, indices = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
        entries = columns.nnz, starts, indices, columns.data
        _require(self.highs.addCols(len(costs), costs, *bounds, *entries))

    def delete_columns(self, columns: Ints) -> None:
        _require(self.highs.deleteCols(len(columns), columns.astype(np.int32)))

    def change_costs(self, columns: Ints, costs: Floats) -> None:
        _require(self.highs.changeColsCost(len(costs), columns.astype(np.int32), costs))

    def set_costs(self, costs: Floats, constant: float = 0.0) -> None:
        self.change_costs(np.arange(len(costs)), costs)
        _require(self.highs.changeObjectiveOffset(constant))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        _require(self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def set_integer(self, columns: Ints) -> None:
        kinds = np.ones(len(columns), np.uint8)
        _require(self.highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds))

    def basis(self) -> Basis:
        return Basis(self.highs.getBasis(), self.highs.getNumRow())

    def start_from(self, basis: Basis) -> None:
        """One from before the last rows were added no longer fits, and the present one stays."""
        if basis.rows == self.highs.getNumRow() and basis.statuses.valid:
            _require(self.highs.setBasis(basis.statuses))

    @contextmanager
    def interrupted_if(self, is_stopped: Callable[[], bool]) -> Iterator[None]:
        """Ask in every simplex iteration, which also lets Python hear Ctrl-C."""
        self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(is_stopped()))
        try:
            yield
        finally:
            self.highs.clearCallbacks()

    def run(self) -> bool:
        """Solve, and say whether that ended before the time limit.

        Raises `Infeasible`, `Unbounded` or `SolverError`.
        """
        self.highs.run()
        status = self.highs.getModelStatus()
        for option, value in _FALLBACKS:
            if status not in _ANSWERS:
                self.highs.clearSolver()
                self.highs.setOptionValue(option, value)
                self.highs.run()
                status = self.highs.getModelStatus()
        if status in _FAILURES:
            raise _FAILURES[status]
        if status not in _ANSWERS:
            name = self.highs.modelStatusToString(status)
            raise SolverError(f"The solver HiGHS stopped with the status '{name}'.")
        return bool(status == _Status.kOptimal)

    def values(self) -> Floats | None:
        """The variables after `run`, or None if it found no feasible ones."""
        found = self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return np.array(self.highs.getSolution().col_value) if found else None

    def reduced_costs(self) -> Floats:
        return np.array(self.highs.getSolution().col_dual)


def _require(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("The solver HiGHS refused a number in the problem as out of range.")
