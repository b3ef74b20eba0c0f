"""A plant's location, scale and past misses, put together into a sample for each interval."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.known_days import KnownDays, split_by_day
from dispatch.estimation.conditional.weather.levels import Levels
from dispatch.estimation.conditional.weather.shape import reshaped
from dispatch.estimation.forecast_errors import PastDays
from dispatch.estimation.timeline import Timeline
from dispatch.estimation.weather import KnownPlant


def plant_errors(plant: KnownPlant, timeline: Timeline) -> PastDays:
    """A sample of the plant's actual less its forecast."""
    grid, horizon = timeline.grid, timeline.horizon
    errors = np.where(plant.held_back, np.nan, plant.error_mw)
    planned_days = list(
        split_by_day(grid, errors, plant.forecast_mw, horizon, timeline.settings, np.asarray)
    )
    past_days = planned_days[0].days[:-1]
    days, slots = grid.first_day + grid.rows[timeline.planned], grid.slots[timeline.planned]
    columns = [
        _predict_day(known)[: len(past_days), slots[days == known.days[-1]]]
        for known in planned_days
    ]
    return PastDays.of(past_days, plant.capped(np.hstack(columns)))


def _predict_day(known: KnownDays) -> Floats:
    levels = Levels.of(known.forecast)
    residual = np.where(levels.dark, np.nan, known.raw_residual)
    if np.isnan(residual).all():
        return np.zeros_like(residual)
    location = levels.usual_error(known.forecast, residual)
    scale = levels.usual_miss(known.forecast, residual - location)
    wanted = levels.dark | np.isnan(residual).all(axis=0)
    epsilon = reshaped((residual - location) / scale, levels.share(known.forecast), wanted)
    return np.where(levels.dark[-1], 0.0, location[-1] + scale[-1] * epsilon)
