"""Synthetic histories with known structure, and short ways to estimate from them."""

import datetime as dt

import numpy as np
import pandas as pd

from dispatch.estimation import estimate_errors, known_before
from dispatch.system.horizon import Horizon
from dispatch.system.profiles import History
from dispatch.system.settings import Settings

ZONE = "Europe/Berlin"
LEVELS = np.arange(1, 20) / 20


def history_of(forecast, residual, start="2018-01-01", step_minutes=60, zone=ZONE):
    forecast, residual = (np.array(mw, float) for mw in np.broadcast_arrays(forecast, residual))
    first = int(pd.Timestamp(start, tz=zone).timestamp())
    actual = forecast + residual
    return History(first, step_minutes, actual, forecast, actual - forecast, "synthetic.csv")


def load_shape(days, step_minutes=60, seed=0):
    """About 10,000 MW, with a daily and a weekly cycle and a level that varies by day."""
    hours = np.arange(days * 24 * 60 // step_minutes) * step_minutes / 60
    level = np.random.default_rng(seed).normal(0, 200, days + 1)
    cycles = -2000 * np.cos(2 * np.pi * hours / 24) + 600 * np.sin(2 * np.pi * hours / 168)
    return 10_000 + cycles + np.interp(hours / 24, np.arange(days + 1), level)


def noisy(days, step_minutes=60, seed=1, **where):
    """Independent normal errors of 100 MW."""
    forecast = load_shape(days, step_minutes)
    errors = np.random.default_rng(seed).normal(0, 100, len(forecast))
    return history_of(forecast, errors, step_minutes=step_minutes, **where)


def persistent(days, keep=0.9, seed=2):
    """A daily level of 300 MW that keeps `keep` of itself overnight, plus noise of 50 MW."""
    rng = np.random.default_rng(seed)
    level = np.zeros(days)
    for day in range(1, days):
        level[day] = keep * level[day - 1] + rng.normal(0, 300 * np.sqrt(1 - keep**2))
    return history_of(load_shape(days), level.repeat(24) + rng.normal(0, 50, days * 24))


def autoregressive(days, keep=0.9, step_minutes=60, seed=3):
    """Normal errors of 100 MW that keep `keep` of themselves from one hour to the next."""
    forecast, keep = load_shape(days, step_minutes), keep ** (step_minutes / 60)
    errors = np.random.default_rng(seed).normal(0, 100 * np.sqrt(1 - keep**2), len(forecast))
    for index in range(1, len(errors)):
        errors[index] += keep * errors[index - 1]
    return history_of(forecast, errors, step_minutes=step_minutes)


def edited(history, where, actual=None, forecast=None):
    actual_mw, forecast_mw = history.actual_mw.copy(), history.forecast_mw.copy()
    if actual is not None:
        actual_mw[where] = actual
    if forecast is not None:
        forecast_mw[where] = forecast
    columns = actual_mw, forecast_mw, actual_mw - forecast_mw
    return History(history.start, history.step_minutes, *columns, history.source)


def residuals_only(history):
    absent = np.full(len(history), np.nan)
    return History(history.start, history.step_minutes, absent, absent, history.residual_mw, "r")


def study(zone=ZONE, step="1h", holidays="DE", screen=True, **estimator):
    return Settings(
        timezone=zone, step=step, holidays=holidays, demand={"screen": screen}, estimator=estimator
    )


def horizon_of(date, settings, **span):
    return Horizon(
        dt.date.fromisoformat(str(date)), settings.timezone, settings.step_minutes, **span
    )


def estimate(history, date, settings, forecast=None, **span):
    horizon = horizon_of(date, settings, **span)
    if forecast is None:
        forecast = np.nan_to_num(history.profile(history.forecast_mw).over(horizon), nan=10_000)
    return estimate_errors(known_before(history, horizon, settings), forecast, horizon, settings)


def replan(history, date, hour, settings, forecast=None, **span):
    """The estimate of a re-plan, so many hours after the plan's start."""
    horizon = horizon_of(date, settings, **span)
    if forecast is None:
        forecast = np.nan_to_num(history.profile(history.forecast_mw).over(horizon), nan=10_000)
    known = known_before(history, horizon, settings, horizon.start + round(hour * 3600))
    return estimate_errors(known, forecast, horizon, settings)


def score(history, dates, settings):
    """The pinball loss over some days, and the share of errors within the 90% band."""
    misses = []
    for date in dates:
        errors = history.profile(history.residual_mw).over(horizon_of(date, settings))
        samples = estimate(history, date, settings).samples
        misses.append(errors[:, None] - samples.quantile(np.tile(LEVELS, (len(errors), 1))))
    miss = np.vstack(misses)
    miss = miss[~np.isnan(miss[:, 0])]
    loss = np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean()
    return loss, ((miss[:, 0] >= 0) & (miss[:, -1] <= 0)).mean()


def said(result, words):
    """How many of the warnings hold these words."""
    return sum(words in warning for warning in result.warnings)
