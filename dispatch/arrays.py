"""The array types that the package passes around, and a few steps that it often takes on them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def rows_with(cells: Bools) -> list[int]:
    """The rows in which any cell is marked."""
    rows: list[int] = np.flatnonzero(cells.any(axis=1)).tolist()
    return rows


def runs(marked: Bools) -> Ints:
    """`(first, after)` for each stretch of marked intervals."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def previous(first: ArrayLike, values: Floats | Bools) -> Floats:
    """Each row's value in the interval before, which for the first interval is `first`."""
    return np.column_stack([first, values[:, :-1]])


def sums_by(groups: Ints, rows: Floats | Bools, count: int) -> Floats:
    """For each of `count` groups, the sum of the rows that belong to it."""
    sums = np.zeros((count, rows.shape[1]))
    np.add.at(sums, groups, rows)
    return sums
