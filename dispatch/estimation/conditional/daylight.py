"""Telling a solar plant from others by its forecast, since a study need not say which it is."""

import numpy as np

from dispatch.arrays import Floats

DARK = 1e-3
"""A solar forecast below this share of the highest one means night."""
_NIGHT_H = 3
_NIGHTS = 0.95
"""A plant is solar if at least `_NIGHT_H` of the day are dark on this share of days."""


def is_solar(forecast: Floats) -> bool:
    """Whether a table of forecasts is dark at the same hours on nearly every day."""
    dark = forecast <= DARK * np.nanmax(forecast)
    nights = dark.sum(axis=0) > _NIGHTS * (~np.isnan(forecast)).sum(axis=0)
    return bool(nights.mean() >= _NIGHT_H / 24 and not nights.all())
