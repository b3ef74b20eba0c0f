"""Location, scale and past misses, put together into a sample for each interval."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.calendar import days_and_slots
from dispatch.estimation.conditional.location import predict_location
from dispatch.estimation.conditional.outlook import Outlook, UnfitError, outlooks
from dispatch.estimation.conditional.scale import predict_scale
from dispatch.estimation.conditional.tables import earlier
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.known import Known
from dispatch.estimation.static import MIN_SAMPLE
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings

_WARM_UP_DAYS = 28
"""The first predictions rest on so little that their misses say nothing of today's."""
_LARGEST_EPSILON = 12.0
"""In mean absolute misses, about 10 σ. Only unscreened faults reach it."""
_CENTRE = 1.0
_SKEW = "Large errors lean one way"


def conditional_errors(
    known: Known, forecast_mw: Floats, horizon: Horizon, settings: Settings
) -> Errors:
    """Raises `UnfitError` if the history is too short or too regular."""
    days, slots = days_and_slots(horizon.starts, horizon.timezone, horizon.step_minutes)
    columns, reasons = [], {}
    for outlook in outlooks(known, forecast_mw, horizon, settings):
        today = days == outlook.days[-1]
        sample, parts = _one_day(outlook)
        past_days = outlook.days[: -outlook.gap]
        columns.append(sample[: -outlook.gap, slots[today]])
        for reason, part in parts.items():
            reasons.setdefault(reason, np.zeros(len(horizon)))[today] = part[slots[today]]

    past = PastDays.of(past_days, np.hstack(columns))
    samples = past.samples()
    reasons[_SKEW] = samples.mean - sum(reasons.values())
    warnings = ()
    if horizon.days > 1:
        warnings = (
            "The history shows only how day-ahead forecasts err. If the forecast for the later "
            "days is less accurate than that, their real spread is wider than estimated.",
        )
    return Errors("conditional", samples, reasons, warnings, past)


def _one_day(outlook: Outlook) -> tuple[Floats, dict[str, Floats]]:
    """The last day's error if it missed as each past day did; and the reasons for its location."""
    counted = _days_to_count(outlook)
    forecast = outlook.forecast
    unusual = forecast - outlook.recent_alike(forecast, outlook.weekday, 21)
    location = predict_location(outlook, unusual)
    scale = predict_scale(outlook, outlook.residual - location.predicted, unusual)
    epsilon = np.where(counted, (outlook.raw_residual - location.predicted) / scale, np.nan)
    # The location is fitted to all that is known. The median of older fits' misses only adds noise.
    ordered = np.sort(epsilon, axis=0)
    count, slots = counted.sum(axis=0), np.arange(epsilon.shape[1])
    epsilon -= _CENTRE * (ordered[(count - 1) // 2, slots] + ordered[count // 2, slots]) / 2
    epsilon = np.clip(epsilon, -_LARGEST_EPSILON, _LARGEST_EPSILON)
    return location.predicted[-1] + scale[-1] * epsilon, location.reasons


def _days_to_count(outlook: Outlook) -> Floats:
    present = ~np.isnan(outlook.residual)
    seen = earlier(present.cumsum(axis=0).astype(float), outlook.gap)
    counted = present & (seen >= _WARM_UP_DAYS)
    if counted.sum(axis=0).min() < MIN_SAMPLE:
        needed = _WARM_UP_DAYS + outlook.gap - 1 + MIN_SAMPLE
        raise UnfitError(
            f"to look {outlook.gap} days ahead it needs errors from about {needed} days at every "
            f"clock time, and the window has {present.sum(axis=0).min()}"
        )
    return counted
