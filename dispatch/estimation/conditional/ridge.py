"""Ridge regression for each hour, refitted along the history so that it never sees its answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.tables import filled, neighbours

_FEWEST_DAYS_A_FIT = 7
_INPUT_REACH = 6.0
"""Inputs are cut off at this many times their usual size: a line is not trusted further out."""


@dataclass(frozen=True)
class Input:
    values: Floats
    """`(days, slots)`, or `(days, 1)` for a whole day. A gap counts as zero: nothing unusual."""
    size: float | None = None
    """For an input without a unit, in place of its root mean square. Smaller is held back less."""


@dataclass(frozen=True)
class Ridge:
    """How firmly coefficients are held back. The pulls are in days' worth of evidence."""

    half_life_days: float
    pull_to_zero: float
    """On the coefficients that all hours share."""
    pull_to_shared: float
    """On each hour's own."""
    width_h: float
    """An hour also learns from the hours this far around it."""
    fits: int
    """How often it is refitted along the window, at most. This sets the running time."""


@dataclass(frozen=True)
class Prediction:
    values: Floats
    """`(days, slots)`, each day from a fit to earlier days."""
    parts: Floats
    """`(inputs, slots)`: each input's share of the last day's value."""


def walk_forward(
    inputs: Sequence[Input], target: Floats, weights: Floats, unit: Floats, gap: int, ridge: Ridge
) -> tuple[Prediction, Prediction]:
    """Predict each day from days at least `gap` older: by each hour's own fit, and by the shared.

    `unit` is each slot's usual size of the target, so that all hours weigh alike. The last day
    gets a fit of its own, to all that is known. An input that it lacks is left out altogether,
    so that the other inputs take over its work and the earlier days are no easier to predict.
    """
    days, slots = target.shape
    used = [index for index, one in enumerate(inputs) if not np.isnan(one.values[-1]).all()]
    cube = np.empty((len(used) + 1, 24, days * slots // 24))
    for column, index in zip(cube, used, strict=False):
        column[:] = _by_hour(_standardised(inputs[index], unit, gap))
    cube[-1] = _by_hour(filled(target) / unit)
    columns = cube.swapaxes(0, 1)
    per_hour = slots // 24
    weight = _by_hour(np.where(np.isnan(target), 0.0, weights))[:, None] / per_hour

    known = days - gap
    stride = max(_FEWEST_DAYS_A_FIT, -(-known // ridge.fits))
    moments = np.zeros((24, len(cube), len(cube)))
    outputs = np.zeros((24, 2, days * per_hour))
    for end in reversed(range(known, 0, -stride)):
        new = slice(max(end - stride, 0) * per_hour, end * per_hour)
        moments *= 0.5 ** (stride / ridge.half_life_days)
        moments += (columns[..., new] * weight[..., new]) @ columns[..., new].swapaxes(1, 2)
        coefficients = _coefficients(moments, ridge)
        served = slice((end - 1 + gap) * per_hour, (end - 1 + gap + stride) * per_hour)
        outputs[..., served] = coefficients @ columns[:, :-1, served]

    def prediction(which: int) -> Prediction:
        parts = np.zeros((len(inputs), slots))
        shares = cube[:-1, :, -per_hour:] * coefficients[:, which].T[..., None]
        parts[used] = shares.reshape(len(used), slots)
        values = outputs[:, which].reshape(24, days, per_hour).swapaxes(0, 1).reshape(days, slots)
        return Prediction(values * unit, parts * unit)

    return prediction(0), prediction(1)


def _standardised(one: Input, unit: Floats, gap: int) -> Floats:
    if one.size is not None:
        return np.broadcast_to(filled(one.values) / one.size, (len(one.values), len(unit)))
    values = filled(one.values) / unit
    size = np.linalg.norm(values[:-gap]) / np.sqrt(values[:-gap].size)
    values *= 1 / size if size > 1e-6 else 0.0  # else it never varied, and is rounding error
    return np.clip(values, -_INPUT_REACH, _INPUT_REACH, out=values)


def _by_hour(table: Floats) -> Floats:
    """`(days, slots)` as `(24, cases)`. The quarters of an hour are four cases for its one fit."""
    return table.reshape(len(table), 24, -1).swapaxes(0, 1).reshape(24, -1)


def _coefficients(moments: Floats, ridge: Ridge) -> Floats:
    """`(24, 2, inputs)`: each hour's own, and the shared ones that they are pulled towards."""
    identity = np.eye(moments.shape[1] - 1)

    def solve(sums: Floats, pull: float, towards: Floats | float) -> Floats:
        gram, cross = sums[..., :-1, :-1] + pull * identity, sums[..., :-1, -1] + pull * towards
        return np.asarray(np.linalg.solve(gram, cross[..., None])[..., 0], dtype=float)

    shared = solve(moments.mean(axis=0), ridge.pull_to_zero, 0.0)
    nearby = (neighbours(24, ridge.width_h) @ moments.reshape(24, -1)).reshape(moments.shape)
    own = solve(nearby, ridge.pull_to_shared, shared)
    return np.stack([own, np.broadcast_to(shared, own.shape)], axis=1)
