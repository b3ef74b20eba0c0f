"""Ridge regression for each hour, refitted along the history so that it never sees its answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.tables import filled, neighbours

_REFIT_DAYS = 28
_INPUT_REACH = 6.0
"""Inputs are cut off at this many times their usual size: a line is not trusted further out."""


@dataclass(frozen=True)
class Input:
    reason: str
    """The planner's name for the cause that this input stands for."""
    values: Floats
    """`(days, slots)`, or `(days, 1)` for a whole day. A gap counts as zero: nothing unusual."""
    size: float | None = None
    """What counts as a usual size, if not the root mean square. Flags have no unit, and set it."""


@dataclass(frozen=True)
class Ridge:
    """How firmly coefficients are held back; the pulls are in days' worth of evidence."""

    half_life_days: float
    pull_to_zero: float
    """On the coefficients that all hours share."""
    pull_to_shared: float
    """On each hour's own."""
    width_h: float
    """An hour also learns from the hours this far around it."""


@dataclass(frozen=True)
class Fit:
    predicted: Floats
    """For every day, from earlier days alone."""
    shared: Floats
    """The same, from the coefficients that all hours share."""
    parts: list[tuple[str, Floats]]
    """Each input's reason, and its share of the last day's prediction."""


def walk_forward(
    inputs: Sequence[Input], target: Floats, weights: Floats, unit: Floats, gap: int, ridge: Ridge
) -> Fit:
    """Predict each row of `target` from a fit to rows at least `gap` days older.

    `unit` is each slot's usual size of the target, so that all hours weigh alike. The last row
    gets a fit of its own, to all that is known.
    """
    days, slots = target.shape
    fits = -(-(days - gap) // _REFIT_DAYS)
    # Pad in front, so that the last block of training days ends with the last known day.
    lead_in = fits * _REFIT_DAYS - (days - gap)
    inputs = [one for one in inputs if not np.isnan(one.values[-1]).all()]
    cube = np.zeros((len(inputs) + 1, slots, lead_in + days + _REFIT_DAYS - 1))
    table = cube[..., lead_in : lead_in + days]
    for column, one in zip(table, inputs, strict=False):
        _standardise(one, unit, gap, out=column)
    table[-1] = (filled(target) / unit).T
    weight = np.zeros(cube.shape[1:])
    weight[:, lead_in : lead_in + days] = filled(np.where(np.isnan(target), 0.0, weights)).T

    training = _blocks(cube, 0, fits)
    moments = (training * _blocks(weight[None], 0, fits)) @ training.swapaxes(-1, -2)
    moments = moments.reshape(24, slots // 24, *moments.shape[1:]).mean(axis=1)
    shared, own = _coefficients(moments, ridge)

    # The fit to the blocks up to one serves until the next block's last day is known.
    serves_from = _REFIT_DAYS - 1 + gap
    both = np.stack([own, np.broadcast_to(shared, own.shape)], axis=2).repeat(slots // 24, axis=0)
    outputs = both @ _blocks(cube[:-1], serves_from, fits)
    predicted = np.zeros((2, serves_from + fits * _REFIT_DAYS, slots))
    predicted[:, serves_from:] = outputs.transpose(2, 1, 3, 0).reshape(2, -1, slots) * unit
    parts = table[:-1, :, -1] * both[:, -1, 0].T * unit
    return Fit(
        predicted[0, lead_in : lead_in + days],
        predicted[1, lead_in : lead_in + days],
        [(one.reason, part) for one, part in zip(inputs, parts, strict=True)],
    )


def _standardise(one: Input, unit: Floats, gap: int, out: Floats) -> None:
    out[:] = filled(one.values).T
    size = one.size
    if size is None:
        out /= unit[:, None]
        past = out[:, :-gap]
        size = float(np.sqrt(np.einsum("ij,ij", past, past) / past.size))
    out *= 1 / size if size > 1e-6 else 0.0  # else it never varied, and is rounding error
    np.clip(out, -_INPUT_REACH, _INPUT_REACH, out=out)


def _blocks(cube: Floats, start: int, count: int) -> Floats:
    """A view of `(columns, slots, days)` as `(slots, blocks, columns, days of a block)`."""
    days = cube[..., start : start + count * _REFIT_DAYS]
    return days.reshape(*cube.shape[:2], count, _REFIT_DAYS).transpose(1, 2, 0, 3)


def _coefficients(moments: Floats, ridge: Ridge) -> tuple[Floats, Floats]:
    """The shared `(blocks, inputs)` and hourly `(24, blocks, inputs)` fits up to each block."""
    keep = 0.5 ** (_REFIT_DAYS / ridge.half_life_days)
    for block in range(1, moments.shape[1]):
        moments[:, block] += keep * moments[:, block - 1]

    def solve(sums: Floats, pull: float, towards: Floats | float) -> Floats:
        gram, cross = sums[..., :-1, :-1], sums[..., :-1, -1] + pull * towards
        np.einsum("...ii->...i", gram)[:] += pull
        return np.asarray(np.linalg.solve(gram, cross[..., None])[..., 0], dtype=float)

    shared = solve(moments.mean(axis=0), ridge.pull_to_zero, 0.0)
    nearby = np.tensordot(neighbours(24, ridge.width_h), moments, axes=1)
    return shared, solve(nearby, ridge.pull_to_shared, shared)
