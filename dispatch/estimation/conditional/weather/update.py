"""A re-plan's update for a plant, whose misses persist for hours."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.intraday import LatestMisses, updated_location, updated_scale
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.tables import day_mean, slope
from dispatch.estimation.conditional.weather.levels import Levels

_MIN_ORIGINS = 10
_LARGEST_GROWTH = 4.0


def can_update(latest: LatestMisses) -> bool:
    """Whether a slot is ahead, the origin is not at night, and enough past days have one."""
    known = ~np.isnan(latest.at_origin(latest.miss)[:, 0])
    ahead = ~np.isnan(latest.miss[known][:, latest.ahead])
    return bool(known[-1] and ahead.any(axis=1).sum() >= _MIN_ORIGINS)


def updated(known: KnownDays, latest: LatestMisses, levels: Levels) -> tuple[Floats, Floats]:
    """The location and the scale of every day, as a re-plan at this clock time would have had them.

    A day that lacks its origin keeps the first step's, so that the sample loses no day.
    """
    ahead = latest.ahead
    location, doubt = updated_location(known, latest, _features(known, latest))
    miss = latest.capped(known.raw_residual - location)
    # The misses' size follows the level that is now expected, which may be far from the forecast.
    size = levels.usual_miss(known.forecast + location, miss)
    scale = latest.scale.copy()
    scale[:, ahead] = np.hypot(size[:, ahead] * updated_scale(known, latest, miss / size), doubt)
    lacking = np.isnan(location)
    return np.where(lacking, latest.location, location), np.where(lacking, latest.scale, scale)


def _features(known: KnownDays, latest: LatestMisses) -> list[Floats]:
    last, hourly = latest.last, latest.hourly
    growth = latest.scale[:, latest.ahead] / latest.at_origin(latest.scale)
    return [
        last * (np.minimum(growth, _LARGEST_GROWTH) - 1),
        hourly[:, [0]] - last,
        hourly[:, [1]] - hourly[:, [0]],
        day_mean(hourly[:, :6]) - last,
        latest.since_origin(known.forecast),
        latest.since_origin(slope(known.forecast)),
        latest.since_origin(known.recent(latest.capped_miss, 5)),
    ]
