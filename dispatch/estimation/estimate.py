"""The choice of estimator for the load, and the checks that hold for either."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InputError, Problem
from dispatch.estimation.calendar import DAY
from dispatch.estimation.conditional import UnfitError, conditional_errors
from dispatch.estimation.conditional.predictors import Predictor
from dispatch.estimation.forecast_errors import Errors
from dispatch.estimation.known import STALE_DAYS, Known
from dispatch.estimation.outliers import LoadRange, Quantity
from dispatch.estimation.static import at_clock_times, static_errors
from dispatch.system.horizon import Horizon, describe_instant
from dispatch.system.settings import Settings


def estimate_errors(
    known: Known,
    forecast_mw: Floats,
    horizon: Horizon,
    settings: Settings,
    predictors: Sequence[Predictor] = (),
) -> Errors:
    """Estimate how the load's forecast will err, from nothing but what was known."""
    known = known.measured_against(forecast_mw)
    warnings = check_history(known, forecast_mw)
    errors = None
    if settings.estimator.model == "conditional":
        try:
            errors = conditional_errors(known, forecast_mw, horizon, settings, predictors)
        except UnfitError as cause:
            warnings.append(f"The static model is used instead of the conditional one: {cause}.")
    if errors is None:
        past, borrowed = at_clock_times(known.history.starts, known.history.residual_mw, horizon)
        errors = static_errors(past, horizon, settings)
        warnings += borrowed
    used = known.used(horizon.timezone)
    return replace(errors, warnings=(*warnings, *errors.warnings), history_used=used)


def check_history(known: Known, forecast_mw: Floats) -> list[str]:
    """Warnings about the load's history and forecast. A history with no error is refused."""
    horizon, settings = known.horizon, known.settings
    usable = np.flatnonzero(~np.isnan(known.history.residual_mw))
    if not usable.size:
        raise InputError(_no_history(known, settings))
    return [
        *known.warnings,
        *_stale_history(known, int(usable[-1]), horizon.timezone),
        *_implausible_forecast(known, forecast_mw, horizon, settings.demand.quantity),
    ]


def _no_history(known: Known, settings: Settings) -> Problem:
    remedies = "Add history for that time, plan a later date, raise estimator.window_days"
    if known.screened:
        remedies += ", set demand.screen = false"
    return known.history.problem(
        f"The {settings.estimator.window_days} days up to the cut-off, "
        f"{describe_instant(known.cutoff, settings.timezone)}, hold no usable interval with both "
        "an actual and a forecast, or with a residual.",
        f'{remedies}, or set estimator.model = "none" to take the forecast as certain.',
    )


def _stale_history(known: Known, last_usable: int, timezone: str) -> list[str]:
    end = known.history.start + (last_usable + 1) * known.history.step_minutes * 60
    days = ((known.cutoff if known.has_news else known.eve_cutoff) - end) // DAY
    if days < STALE_DAYS:
        return []
    return [
        f"The usable history ends at {describe_instant(end, timezone)}, {days} days before the "
        "cut-off. Add the latest actuals for a sharper estimate."
    ]


def _implausible_forecast(
    known: Known, forecast_mw: Floats, horizon: Horizon, quantity: Quantity
) -> list[str]:
    """Warn of an implausible forecast. It cannot be screened out, as nothing could replace it."""
    usual = LoadRange.of(known.history.forecast_mw, quantity)
    if usual is None:
        return []
    suspect = usual.excludes(forecast_mw, floor_share=0.4, margin=1)
    if not suspect.any():
        return []
    worst = max(forecast_mw[suspect], key=lambda value: abs(value - usual.low))
    return [
        f"The forecast for {horizon.describe(suspect)} looks wrong: it reaches {worst:,.0f} MW, "
        f"where most past forecasts lie between {usual.low:,.0f} and {usual.high:,.0f} MW. It is "
        "planned for as given, so check its values and unit."
    ]
