"""A plant's location, scale and past misses, put together into a sample for each interval."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.by_interval import DayEstimate, by_interval
from dispatch.estimation.conditional.intraday import LatestMisses
from dispatch.estimation.conditional.known_days import KnownDays, split_by_day
from dispatch.estimation.conditional.predictors import Predictor, with_predictors
from dispatch.estimation.conditional.weather.levels import Levels
from dispatch.estimation.conditional.weather.regressions import predict_location, predict_scale
from dispatch.estimation.conditional.weather.shape import reshaped
from dispatch.estimation.conditional.weather.update import can_update, updated
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.timeline import Timeline
from dispatch.estimation.weather import KnownPlant

_MIN_REGRESSION_DAYS = 59
_FULL = 0.99
_OFTEN_FULL = 0.005
"""The highest actual is the plant's limit if this share of actuals come within 1% of it."""


def plant_errors(
    plant: KnownPlant, timeline: Timeline, predictors: Sequence[Predictor], regress: bool
) -> Errors:
    """A sample of the plant's actual less its forecast. Its reasons are the predictors' only.

    Without `regress`, it follows the forecast's level and a re-plan's latest misses alone.
    """
    horizon = timeline.horizon
    residual = np.where(plant.held_back, np.nan, plant.error_mw)
    planned_days = split_by_day(
        timeline.grid, residual, plant.forecast_mw, horizon, timeline.settings, np.asarray
    )
    first_day = timeline.grid.first_day + int(timeline.grid.rows[timeline.planned][0])
    estimates = [_predict_day(known, first_day, predictors, regress) for known in planned_days]
    days, values, reasons, gains = by_interval(estimates, horizon)
    past = PastDays.of(days, plant.capped(values))
    samples = past.samples()
    reasons = {reason: np.where(samples.std > 0, part, 0.0) for reason, part in reasons.items()}
    return Errors("conditional", samples, reasons, (), past, predictors=gains)


def _predict_day(
    known: KnownDays, first_day: int, predictors: Sequence[Predictor], regress: bool
) -> DayEstimate:
    """Only the days before the horizon's `first_day` enter the sample."""
    levels = Levels.of(known.forecast)
    known = _by_daylight(known, levels)
    residual, forecast = known.raw_residual, known.forecast
    has_errors = (~np.isnan(residual)).any(axis=1)
    unseen = np.isnan(residual[known.days < first_day]).all(axis=0)
    if unseen.all():
        return DayEstimate(known.days, np.zeros_like(residual), {}, {})

    location = levels.usual_error(forecast, residual)
    scale = levels.usual_miss(forecast, residual - location)
    reasons, gains = {}, {}
    if regress and has_errors.sum() >= _MIN_REGRESSION_DAYS:
        locate = partial(predict_location, known, location, scale)
        informed = with_predictors(known, predictors, locate)
        location = informed.location.values
        reasons, gains = informed.location.reasons, informed.gains
        size = levels.usual_miss(forecast + location, residual - location)
        scale = predict_scale(known, residual - location, size, informed.scale_features)
    if known.news and can_update(latest := LatestMisses(known.news, location, scale)):
        location, scale = updated(known, latest, levels)

    level = levels.share(forecast + location)
    epsilon = reshaped((residual - location) / scale, level, wanted=levels.dark | unseen)
    sample = np.minimum(location[-1] + scale[-1] * epsilon, _headroom(known))
    sample[np.ix_(has_errors, levels.dark[-1])] = 0
    sample[~has_errors] = np.nan
    return DayEstimate(known.days, sample, reasons, gains)


def _by_daylight(known: KnownDays, levels: Levels) -> KnownDays:
    """The same without a solar plant's nights, whose lack of errors says nothing of its days."""
    residual = np.where(levels.dark, np.nan, known.raw_residual)
    news = known.news
    if news:
        news = replace(news, residual=np.where(levels.dark, np.nan, news.residual))
    return replace(known, raw_residual=residual, residual=residual, news=news)


def _headroom(known: KnownDays) -> Floats | float:
    """How far output can exceed the last day's forecast, if the actuals show a limit."""
    actual = known.forecast + known.raw_residual
    actual = actual[~np.isnan(actual)]
    limit = actual.max()
    outgrown = np.nanmax(known.forecast[-1]) * _FULL > limit
    if outgrown or (actual >= _FULL * limit).sum() <= max(_OFTEN_FULL * len(actual), 24):
        return np.inf
    return np.asarray(limit - known.forecast[-1])
