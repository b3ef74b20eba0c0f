"""Giving past misses the shape that belongs to the planned day's level of output.

Near zero a plant can only exceed its forecast, and near full output only fall short. So each past
miss keeps just its rank among the misses at its own level, and takes the value of that rank at the
planned level. The ranks carry the correlation between hours, between plants and with the load.
"""

import numpy as np

from dispatch.arrays import Bools, Floats

_MOST_GROUPS = 20
_DAYS_PER_GROUP = 5


def reshaped(epsilon: Floats, level: Floats, wanted: Bools) -> Floats:
    """Each day's ε at the last day's levels.

    A cell that is `wanted` but has no ε, such as one before a winter's dawn, takes the rank of the
    day's nearest slot.
    """
    present = ~np.isnan(epsilon)
    values, levels = epsilon[present], level[present]
    count = int(np.clip(len(values) // (_DAYS_PER_GROUP * epsilon.shape[1]), 1, _MOST_GROUPS))
    size = -(-len(values) // count)
    grid = (np.arange(size) + 0.5) / size
    ranks, centres, curves = np.empty(len(values)), np.empty(count), np.empty((count, size))
    for index, group in enumerate(np.array_split(levels.argsort(), count)):
        ordered = group[values[group].argsort()]
        ranks[ordered] = (np.arange(len(group)) + 0.5) / len(group)
        centres[index] = levels[group].mean()
        curves[index] = np.interp(grid, ranks[ordered], values[ordered])

    table = np.full_like(epsilon, np.nan)
    table[present] = ranks
    table = np.where(wanted, _from_nearest_slot(table), table)
    position = np.interp(level[-1], centres, np.arange(count))
    planned = np.maximum(1 - np.abs(position[:, None] - np.arange(count)), 0) @ curves
    picked = planned[np.arange(len(planned)), (np.nan_to_num(table) * size).astype(int)]
    return np.where(np.isnan(table), np.nan, picked)


def _from_nearest_slot(table: Floats) -> Floats:
    count, present = table.shape[1], ~np.isnan(table)
    slots = np.arange(count)
    before = np.maximum.accumulate(np.where(present, slots, -count), axis=1)
    after = np.minimum.accumulate(np.where(present, slots, 2 * count)[:, ::-1], axis=1)[:, ::-1]
    nearest = np.where(slots - before <= after - slots, before, after)
    return np.take_along_axis(table, nearest.clip(0, count - 1), axis=1)
