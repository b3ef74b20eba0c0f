"""Walk-forward ridge regression for each slot alone, since each has its own lead."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.tables import filled

_HALF_LIFE_DAYS = 200
_FITS = 10
_MIN_DAYS_PER_FIT = 7
_FEATURE_LIMIT = 15.0


def walk_forward_by_slot(
    features: list[Floats], target: Floats, weights: Floats, gap: int, penalty: Floats | float
) -> Floats:
    """Predict each day from days at least `gap` older. The last day gets a fit of its own.

    The penalty is one number or `(slots, features)`, and weighs as much as that many days of data.
    A feature that the last day lacks is left out on all days, so that none is easier to predict.
    """
    days, slots = target.shape
    design = np.empty((slots, len(features) + 1, days))
    for index, feature in enumerate(features):
        design[:, index] = _standardised(feature, gap).T
    design[:, -1] = filled(target).T
    weight = np.where(np.isnan(target), 0.0, weights / weights.mean(axis=0)).T[:, None]
    ridge = np.eye(len(features)) * np.atleast_2d(penalty)[:, None]

    known = days - gap
    stride = max(_MIN_DAYS_PER_FIT, -(-known // _FITS))
    moments = np.zeros((slots, len(features) + 1, len(features) + 1))
    predicted = np.zeros((slots, 1, days))
    for end in reversed(range(known, 0, -stride)):
        new = slice(max(end - stride, 0), end)
        decay = 0.5 ** (np.arange(end - new.start)[::-1] / _HALF_LIFE_DAYS)
        moments *= 0.5 ** (stride / _HALF_LIFE_DAYS)
        moments += (design[..., new] * (weight[..., new] * decay)) @ design[..., new].swapaxes(1, 2)
        coefficients = np.linalg.solve(moments[:, :-1, :-1] + ridge, moments[:, :-1, -1:])
        served = slice(end - 1 + gap, end - 1 + gap + stride)
        predicted[..., served] = coefficients.swapaxes(1, 2) @ design[:, :-1, served]
    return predicted[:, 0].T


def _standardised(feature: Floats, gap: int) -> Floats:
    values = filled(feature)
    size = np.sqrt((values[:-gap] ** 2).mean(axis=0))
    usable = (size > 1e-6) & ~np.isnan(feature[-1])  # a smaller size is rounding error
    return np.clip(values / np.where(usable, size, np.inf), -_FEATURE_LIMIT, _FEATURE_LIMIT)
