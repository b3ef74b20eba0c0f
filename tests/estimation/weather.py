"""Synthetic wind, solar and predictors with known structure, and short ways to learn from them."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from dispatch.estimation import Sources, WeatherPlant, learn_errors
from tests.estimation.histories import history_of, horizon_of, study

DAYS = 400
DATE = "2019-01-30"
"""Day 394 of the histories, which begin on 2018-01-01."""
TODAY = slice(394 * 24, 395 * 24)


def drifting(count, keep, seed):
    """Standard normal values, each of which keeps `keep` of the one before."""
    shocks = np.random.default_rng(seed).normal(0, np.sqrt(1 - keep**2), count)
    return lfilter([1], [1, -keep], shocks)


def power_curve(speed):
    """The output of a farm of 100 MW, for a standardised wind speed."""
    return 100 * np.clip((speed + 1.6) / 3, 0, 1) ** 2


def wind(days=DAYS, step_minutes=60, seed=10, today=None):
    """A farm whose forecast misjudges the speed. `today` sets the forecast speed on `DATE`."""
    count, step_h = days * 24 * 60 // step_minutes, step_minutes / 60
    speed = drifting(count, 0.96**step_h, seed)
    if today is not None:
        speed[TODAY] = today
    forecast = power_curve(speed)
    actual = power_curve(speed + 0.25 * drifting(count, 0.85**step_h, seed + 1))
    return history_of(forecast, actual - forecast, step_minutes=step_minutes)


def solar(days=DAYS, step_minutes=60, seed=20):
    """A park of 50 MW, with days of 8 hours in winter and 16 in summer."""
    hours = (np.arange(days * 24 * 60 // step_minutes) + 0.5) * step_minutes / 60
    height = -np.cos(2 * np.pi * hours / 24) - 0.5 * np.cos(2 * np.pi * hours / 8766)
    clear = 50 * np.maximum(height, 0) / 1.5
    sky, miss = (drifting(len(hours), 0.9 ** (step_minutes / 60), seed + n) for n in (0, 1))
    forecast, actual = (clear / (1 + np.exp(-1.5 * x)) for x in (sky, sky + 0.4 * miss))
    return history_of(forecast, actual - forecast, step_minutes=step_minutes)


def course(values, step_minutes=60):
    history = history_of(values, 0, step_minutes=step_minutes)
    return history.profile(history.forecast_mw).average


def plant(history, max_mw=1e6, name="Wind"):
    """`max_mw` is a number, or has a value for each hour. `learn` fills in the plan's forecast."""
    limit = course(max_mw) if np.ndim(max_mw) else lambda starts, _: np.full(len(starts), max_mw)

    def limit_without_gaps(starts, ends):
        return np.nan_to_num(limit(starts, ends), nan=np.max(max_mw)).astype(float)

    forecast = history.profile(history.forecast_mw).average
    actual = history.profile(history.actual_mw)
    return WeatherPlant(name, forecast, actual, limit_without_gaps, np.empty(0))


def sources_for(horizon, load=None, plants=(), predictors=None, factor=1.0):
    forecast = load.profile(load.forecast_mw).over(horizon) if load else np.zeros(len(horizon))
    weather = [replace(p, forecast_mw=p.forecast(horizon.starts, horizon.ends)) for p in plants]
    courses = {name: course(values) for name, values in (predictors or {}).items()}
    return Sources(load, forecast, np.full(len(horizon), factor), tuple(weather), courses)


def learn(
    load=None,
    plants=(),
    predictors=None,
    settings=None,
    *,
    date=DATE,
    hour=None,
    factor=1.0,
    **span,
):
    """The estimate on the eve, or of a re-plan so many hours after the plan's start."""
    settings = settings or study()
    horizon = horizon_of(date, settings, **span)
    at = None if hour is None else horizon.start + round(hour * 3600)
    return learn_errors(
        sources_for(horizon, load, plants, predictors, factor), horizon, settings, at
    )


def band(errors):
    """The 5%, 50% and 95% quantiles, each for every interval."""
    return errors.samples.quantile(np.tile([0.05, 0.5, 0.95], (len(errors.samples), 1))).T


def width(errors):
    low, _, high = band(errors)
    return high - low


def assert_same(one, other):
    np.testing.assert_array_equal(one.samples.values, other.samples.values)
