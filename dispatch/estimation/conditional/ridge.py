"""Walk-forward ridge regression for each hour, so that every prediction is out of sample."""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.tables import filled, gaussian_weights

_MIN_DAYS_PER_FIT = 7
_FEATURE_LIMIT = 6.0
"""Standardised features are clipped to this, to avoid extrapolating the linear fit."""


@dataclass(frozen=True)
class Feature:
    values: Floats
    """`(days, slots)`, or `(days, 1)` for a whole day. A gap counts as zero."""
    scale: float | None = None
    """The divisor of a unitless feature, in place of its RMS. A smaller one is shrunk less."""


@dataclass(frozen=True)
class Ridge:
    """The settings of a regression. A penalty weighs as much as that many days of data."""

    half_life_days: float
    shared_penalty: float
    """Shrinks the coefficients that all hours share towards zero."""
    hourly_penalty: float
    """Shrinks each hour's own coefficients towards the shared ones."""
    width_h: float
    """An hour also learns from the hours this far around it."""
    fits: int
    """How often it is refitted along the window, at most. This sets the running time."""


@dataclass(frozen=True)
class Prediction:
    values: Floats
    """`(days, slots)`, each day from a fit to earlier days."""
    parts: Floats
    """`(features, slots)`: each feature's share of the last day's value."""


def walk_forward(
    features: list[Feature], target: Floats, weights: Floats, unit: Floats, gap: int, ridge: Ridge
) -> tuple[Prediction, Prediction]:
    """Predict each day from days at least `gap` older, by the hourly fits and by the shared fit.

    `unit` is each slot's usual size of the target, so that all hours weigh alike. The last day gets
    a fit of its own, to all that is known. A feature that it lacks is left out on all days, so that
    the other features compensate and the earlier days are no easier to predict.
    """
    days, slots = target.shape
    used = np.flatnonzero([not np.isnan(feature.values[-1]).all() for feature in features])
    design = np.empty((len(used) + 1, 24, days * slots // 24))
    for column, index in zip(design, used, strict=False):
        column[:] = _by_hour(_standardised(features[index], unit, gap))
    design[-1] = _by_hour(filled(target) / unit)
    columns = design.swapaxes(0, 1)
    per_hour = slots // 24
    weight = _by_hour(np.where(np.isnan(target), 0.0, weights))[:, None] / per_hour

    known = days - gap
    stride = max(_MIN_DAYS_PER_FIT, -(-known // ridge.fits))
    moments = np.zeros((24, len(design), len(design)))
    outputs = np.zeros((24, 2, days * per_hour))
    for end in reversed(range(known, 0, -stride)):
        new = slice(max(end - stride, 0) * per_hour, end * per_hour)
        moments *= 0.5 ** (stride / ridge.half_life_days)
        moments += (columns[..., new] * weight[..., new]) @ columns[..., new].swapaxes(1, 2)
        coefficients = _coefficients(moments, ridge)
        served = slice((end - 1 + gap) * per_hour, (end - 1 + gap + stride) * per_hour)
        outputs[..., served] = coefficients @ columns[:, :-1, served]

    def prediction(which: int) -> Prediction:
        parts = np.zeros((len(features), slots))
        shares = design[:-1, :, -per_hour:] * coefficients[:, which].T[..., None]
        parts[used] = shares.reshape(len(used), slots)
        values = outputs[:, which].reshape(24, days, per_hour).swapaxes(0, 1).reshape(days, slots)
        return Prediction(values * unit, parts * unit)

    return prediction(0), prediction(1)


def _standardised(feature: Feature, unit: Floats, gap: int) -> Floats:
    values = filled(feature.values)
    if feature.scale is not None:
        return np.broadcast_to(values / feature.scale, (len(values), len(unit)))
    values = values / unit
    size = np.linalg.norm(values[:-gap]) / np.sqrt(values[:-gap].size)
    values *= 1 / size if size > 1e-6 else 0.0  # else it never varied, and is rounding error
    return np.clip(values, -_FEATURE_LIMIT, _FEATURE_LIMIT, out=values)


def _by_hour(table: Floats) -> Floats:
    """`(days, slots)` as `(24, cases)`. The quarters of an hour are four cases for its one fit."""
    return table.reshape(len(table), 24, -1).swapaxes(0, 1).reshape(24, -1)


def _coefficients(moments: Floats, ridge: Ridge) -> Floats:
    """`(24, 2, features)`: each hour's own coefficients, and the shared ones."""
    identity = np.eye(moments.shape[1] - 1)

    def solve(sums: Floats, penalty: float, prior: Floats | float) -> Floats:
        gram, cross = sums[..., :-1, :-1] + penalty * identity, sums[..., :-1, -1] + penalty * prior
        return np.asarray(np.linalg.solve(gram, cross[..., None])[..., 0], dtype=float)

    shared = solve(moments.mean(axis=0), ridge.shared_penalty, 0.0)
    nearby = (gaussian_weights(24, ridge.width_h) @ moments.reshape(24, -1)).reshape(moments.shape)
    own = solve(nearby, ridge.hourly_penalty, shared)
    return np.stack([own, np.broadcast_to(shared, own.shape)], axis=1)
