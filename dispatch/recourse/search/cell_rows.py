"""Read from a program's rows what limits the variables of each cell while it is on.

A *cell* is the variables that one sequence switches in one period. Its first variable is the
*lead*, and the others are *followers*. What cannot be put in the simple form below is left out,
which can only lower a bound.

A *situation* is a cell, either on its own or at some distance from a start or a stop, whose
variables may leave it less room.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.program import Program
from dispatch.recourse.switches import Sequences, Switches, first_of_each

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Knapsacks:
    """For each cell one row, `lead·y + Σ weights·followers ≤ limit`, with positive weights."""

    followers: Ints
    """By cell, padded with −1."""
    weights: Floats
    lead: Floats
    is_full: Bools
    """Whether the row is an equation."""
    limit: Floats
    """By situation."""


@dataclass(frozen=True)
class CellRows:
    cell_of: Ints
    """For each variable, or −1."""
    leads: Ints
    situations: Ints
    """By distance and cell: first on its own, then after a start, and then before a stop."""
    start_distances: int
    cells: Ints
    """By situation, as are the bounds of the lead."""
    lower: Floats
    upper: Floats
    knapsacks: list[Knapsacks]
    """No follower is in more than one."""
    enforced: Bools
    """The program's rows that all this keeps in full."""


def read_cells(program: Program, switches: Switches, sequences: Sequences, own: Bools) -> CellRows:
    """`own` marks the rows that hold no variable but those of one sequence."""
    on = sequences.states[:, 1:].ravel()
    cell_of = np.append(places(on, len(program.lower)), -1)[switches.switch_of]
    leads = first_of_each(cell_of)
    is_follower = cell_of >= 0
    is_follower[leads] = False

    first, last = label_range(program.matrix, cell_of)
    local = own & (first == last) & ~program.quadratic_rows
    sides = [np.flatnonzero(local & np.isfinite(e)) for e in (program.row_upper, program.row_lower)]
    origin = np.concatenate(sides)
    rows = vstack([program.matrix[sides[0]], -program.matrix[sides[1]]], "csr")
    limit = np.append(program.row_upper[sides[0]], -program.row_lower[sides[1]])
    cell, count = first[origin], len(origin)
    row = np.repeat(np.arange(count), np.diff(rows.indptr))
    column, factor = rows.indices, rows.data

    def total(values: Floats | Bools) -> Floats:
        return np.asarray(np.bincount(row, values, count), dtype=float)

    # With the cell on, each other variable of its sequence takes the value that leaves most room.
    is_on, follows = column == on[cell[row]], is_follower[column]
    is_other = (cell_of[column] < 0) & ~is_on & (column != sequences.stop.ravel()[cell[row]])
    ends = factor * np.array([program.lower[column], program.upper[column]])
    limit = limit - total(factor * is_on + np.where(is_other, ends.min(axis=0), 0.0))
    lead = total(factor * (column == leads[cell[row]]))
    room = limit - total(np.where(follows, ends.min(axis=0), 0.0))

    is_open = is_other & (ends[0] != ends[1])
    distance, start_distances = _distances(sequences, len(cell_of), column, cell[row])
    tightens = is_open & (distance > 0) & (factor > 0) & (lead[row] != 0)
    less = csr_array(
        (factor[tightens], (distance[tightens], row[tightens])),
        shape=(max(distance[tightens].max(initial=0), start_distances) + 1, count),
    ).toarray()
    differs = np.array([np.bincount(cell, each, len(on)) > 0 for each in less])
    differs[0] = True
    numbers = differs.cumsum().reshape(differs.shape) - 1
    situations = np.where(differs, numbers, numbers[0])
    cells = np.nonzero(differs)[1]

    def tightest(values: Floats, where: Bools, scale: Floats) -> Floats:
        """The least of these rows' values in each situation."""
        least = np.full(len(cells), np.inf)
        scaled = (values[where] - less[:, where]) / scale[where]
        np.minimum.at(least, situations[:, cell[where]].ravel(), scaled.ravel())
        return least

    lower = np.maximum(program.lower, switches.lower_when_on)[leads][cells]
    lower = np.maximum(lower, -tightest(room, lead < 0, -lead))
    upper = np.minimum(program.upper[leads][cells], tightest(room, lead > 0, lead))

    followers = csr_array(rows @ diags_array(1.0 * (is_follower & (program.upper > 0))))
    followers.eliminate_zeros()
    is_full = (program.row_lower == program.row_upper)[origin]
    layers, shared = _share_out(followers, lead, is_full, cell, len(on))
    knapsacks = [
        Knapsacks(columns, weights, leading, full, tightest(limit, alike, np.ones(count)))
        for columns, weights, leading, full, alike in layers
    ]
    most = total(np.where(follows, ends.max(axis=0), 0.0))
    is_idle = (lead == 0) & (most <= limit + _ROUNDING * np.abs(limit))
    is_kept = shared | is_idle | (np.diff(followers.indptr) == 0) & (lead != 0)
    is_kept &= total(is_open & ~tightens) == 0
    enforced = np.bincount(origin, is_kept, len(own)) >= np.maximum(
        np.bincount(origin, np.where(is_full & shared, 0, 1), len(own)), 1
    )
    parts = situations, start_distances, cells, lower, upper, knapsacks, enforced
    return CellRows(cell_of, leads, *parts)


def places(columns: Ints, count: int) -> Ints:
    """For each of `count` variables, its place among `columns`, or −1."""
    place = np.full(count, -1)
    place[columns] = np.arange(len(columns))
    return place


def label_range(matrix: csr_array, labels: Ints) -> tuple[Ints, Ints]:
    """The least and the greatest label among each row's variables, where −1 is no label.

    In a row with no label, the first exceeds the second.
    """
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    label = labels[matrix.indices]
    least, greatest = np.full(matrix.shape[0], len(labels)), np.full(matrix.shape[0], -1)
    np.minimum.at(least, row[label >= 0], label[label >= 0])
    np.maximum.at(greatest, row, label)
    return least, greatest


def _distances(sequences: Sequences, count: int, column: Ints, cell: Ints) -> tuple[Ints, int]:
    """Number the starts that are not after a cell from 1, and then the stops that follow it."""
    start, stop = (
        places(each.ravel(), count)[column] for each in (sequences.start, sequences.stop)
    )
    since = np.where((start >= 0) & (start <= cell), cell - start + 1, 0)
    starts = int(since.max(initial=0))
    return np.where(stop > cell, starts + stop - cell, since), starts


def _share_out(
    followers: csr_array, lead: Floats, is_full: Bools, cell: Ints, cells: int
) -> tuple[list[tuple[Ints, Floats, Floats, Bools, Bools]], Bools]:
    """Give each follower to one row: an equation if it can be, and else the longest.

    Return layers of one row for each cell, with the rows that differ from it only in their limit,
    and which rows keep all of their followers.
    """
    sizes = np.diff(followers.indptr)
    row = np.repeat(np.arange(len(lead)), sizes)
    fits = (lead != 0) & (sizes > 0) & (np.bincount(row, followers.data < 0, len(lead)) == 0)
    ranked = np.lexsort((-sizes, ~is_full, cell))
    ranked = ranked[fits[ranked]]
    entries = followers[ranked].tocoo()
    won = np.sort(np.unique(entries.col, return_index=True)[1])
    winners, first, of_entry, kept = np.unique(
        ranked[entries.row[won]], return_index=True, return_inverse=True, return_counts=True
    )
    slot = np.arange(len(won)) - first[of_entry]
    order = first.argsort()
    layer = np.empty(len(winners), dtype=np.int64)
    layer[order] = np.arange(len(order)) - cell[winners[order]].searchsorted(cell[winners[order]])

    layers, shared = [], np.zeros(len(lead), dtype=bool)
    for number in range(layer.max(initial=-1) + 1):
        chosen, inside = winners[layer == number], layer[of_entry] == number
        place = cell[winners[of_entry[inside]]], slot[inside]
        columns = np.full((cells, place[1].max() + 1), -1)
        weights = np.ones(columns.shape)
        columns[place], weights[place] = entries.col[won[inside]], entries.data[won[inside]]
        row_of = np.full(cells, -1)
        row_of[cell[chosen]] = chosen
        peers = np.flatnonzero(fits & (row_of[cell] >= 0))
        models = row_of[cell[peers]]
        alike, is_whole = np.zeros((2, len(lead)), dtype=bool)
        alike[peers] = (abs(followers[peers] - followers[models]).sum(axis=1) == 0) & (
            (lead[peers] == lead[models]) & (is_full[peers] == is_full[models])
        )
        is_whole[winners] = kept == sizes[winners]
        shared |= alike & is_whole[row_of[cell]]
        full = (row_of >= 0) & (is_full & is_whole)[row_of]
        layers.append((columns, weights, np.where(row_of >= 0, lead[row_of], 1.0), full, alike))
    return layers, shared
