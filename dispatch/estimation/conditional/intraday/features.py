"""The features of a re-plan. Each is a column, or has a value for each slot after the origin."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.features import seasons
from dispatch.estimation.conditional.intraday.latest_misses import LatestMisses
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.tables import day_mean, ewma, neighbours
from dispatch.estimation.runs import SAME_MW

_BIAS_DAYS = 60
_LARGEST_RATIO = 6.0


def location_features(known: KnownDays, latest: LatestMisses) -> list[Floats]:
    """The features that predict the misses of the hours ahead, beside the last miss."""
    return [
        *_course_of_misses(known, latest),
        *_persistence(known, latest),
        *_load_ramps(known, latest),
        *_earlier_correction(known, latest),
    ]


def scale_features(latest: LatestMisses) -> list[Floats]:
    """The features that predict how far the updated location will miss."""
    sizes = [
        latest.scale[:, latest.ahead],
        np.abs(latest.last),
        day_mean(np.abs(np.diff(latest.hourly, axis=1))),
    ]
    ratios = [(size + SAME_MW) / (ewma(size, 45) + SAME_MW) for size in sizes]
    return [np.minimum(ratio, _LARGEST_RATIO) - 1 for ratio in ratios]


def _course_of_misses(known: KnownDays, latest: LatestMisses) -> list[Floats]:
    """Where the misses have been heading, and where they went from here on recent days."""
    last, hourly = latest.last, latest.hourly
    return [
        hourly[:, [0]] - last,
        hourly[:, [1]] - hourly[:, [0]],
        hourly[:, [2]] - hourly[:, [1]],
        day_mean(hourly[:, :6]) - last,
        day_mean(hourly),
        latest.since_origin(known.latest(latest.capped_miss)),
        latest.since_origin(known.recent(latest.capped_miss, 5)),
    ]


def _persistence(known: KnownDays, latest: LatestMisses) -> list[Floats]:
    """How much of the last miss stays depends on the predicted scale, the day and the season."""
    growth = latest.since_origin(latest.scale) / latest.at_origin(latest.scale)
    day_off = (known.day_type > 0)[:, None].astype(float)
    return [latest.last * factor for factor in (growth, day_off, *seasons(known)[:2])]


def _load_ramps(known: KnownDays, latest: LatestMisses) -> list[Floats]:
    """The predicted load's ramp from the origin, against the ramps that load really took.

    Load keeps its daily shape better than forecasts do, so an unusual ramp is partly an error.
    """
    predicted, actual = known.forecast + latest.location, known.forecast + known.residual
    anomaly = predicted - known.recent_in_group(actual, known.day_type, 7)
    tables = [
        anomaly,
        _kinks(anomaly),
        predicted - known.recent_in_group(actual, known.weekday, 21),
        predicted - known.latest(actual),
    ]
    return [latest.since_origin(table) for table in tables]


def _earlier_correction(known: KnownDays, latest: LatestMisses) -> list[Floats]:
    """What the location made of older errors, which the latest ones may supersede."""
    correction = latest.location - known.recent(known.residual, _BIAS_DAYS)
    return [correction[:, latest.ahead], latest.at_origin(correction)]


def _kinks(table: Floats) -> Floats:
    """Each value, less the mean of those an hour before and after it."""
    before, after = neighbours(table)
    return table - (before + after) / 2
