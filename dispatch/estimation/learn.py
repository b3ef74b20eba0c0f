"""The error of the demand, from all that is known of the load, the plants and the predictors."""

from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.weather import plant_errors
from dispatch.estimation.estimate import check_history, estimate_errors
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.joint import joined
from dispatch.estimation.known import HistoryUsed, Known, known_before
from dispatch.estimation.sources import Sources
from dispatch.estimation.static import AVERAGE, at_clock_times, static_errors
from dispatch.estimation.timeline import Timeline
from dispatch.estimation.weather import KnownPlant, known_plants
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings

_MOST_PLANTS_NAMED = 6


def learn_errors(
    sources: Sources, horizon: Horizon, settings: Settings, at: int | None = None
) -> Errors | None:
    """Estimate `load_factor · (the load's error) − Σ (a plant's actual − its forecast)`.

    `at` is the instant of a re-plan, or None on the eve. None means that nothing is uncertain.
    """
    timeline = Timeline(horizon, settings, at)
    plants, warnings = known_plants(sources.weather, timeline)
    load = None if sources.load is None else known_before(sources.load, horizon, settings, at)
    if load is None and not plants:
        return None
    errors: Errors | None
    if plants and settings.estimator.model == "static":
        errors = _static(load, plants, sources, timeline)
    else:
        errors = None
        if load:
            errors = estimate_errors(load, sources.load_forecast_mw, horizon, settings).scaled(
                sources.load_factor
            )
        if plants:
            past, notes = joined(
                errors.by_day() if errors else None,
                {p.name: plant_errors(p, timeline) for p in plants},
            )
            samples = past.samples()
            reasons = (errors.reasons if errors else {}) | _plant_reasons(past)
            rest = samples.mean - sum(reasons.values())
            skew = "Large errors lean one way"
            reasons[skew] = reasons.get(skew, 0.0) + rest
            errors = Errors(
                "conditional",
                samples,
                reasons,
                (*(errors.warnings if errors else ()), *notes),
                past,
            )
    assert errors is not None
    used = _history_used(load, plants, timeline)
    predictors = dict.fromkeys(sources.predictors, 0.0)
    return replace(
        errors, warnings=(*errors.warnings, *warnings), history_used=used, predictors=predictors
    )


def reasons_for_certainty(
    sources: Sources, horizon: Horizon, settings: Settings, at: int | None = None
) -> list[str]:
    """The warnings to give where `learn_errors` finds nothing uncertain."""
    return known_plants(sources.weather, Timeline(horizon, settings, at))[1]


def _static(
    load: Known | None, plants: list[KnownPlant], sources: Sources, timeline: Timeline
) -> Errors:
    horizon, of_load, of_plants, warnings = timeline.horizon, None, {}, []
    if load:
        load = load.measured_against(sources.load_forecast_mw)
        warnings += check_history(load, sources.load_forecast_mw)
        past, borrowed = at_clock_times(load.history.starts, load.history.residual_mw, horizon)
        of_load = past.mapped(lambda values: values * sources.load_factor)
        warnings += borrowed
    for plant in plants:
        whose = f"The history of '{plant.name}'"
        past, borrowed = at_clock_times(timeline.starts, plant.error_mw, horizon, whose)
        values = np.where(plant.in_outage, plant.capped(past.values), past.values)
        of_plants[plant.name] = replace(past, values=values)
        warnings += borrowed
    past, stand_ins = joined(of_load, of_plants)
    errors = static_errors(past, horizon, timeline.settings)
    reasons = _plant_reasons(errors.by_day())
    if load:
        reasons = {AVERAGE: errors.samples.mean - sum(reasons.values()), **reasons}
    return replace(errors, reasons=reasons, warnings=(*warnings, *stand_ins, *errors.warnings))


def _plant_reasons(past: PastDays) -> dict[str, Floats]:
    means = {name: np.nanmean(part, axis=0) for name, part in past.weather.items()}
    if len(means) > _MOST_PLANTS_NAMED:
        return {"Expected error of wind and solar": np.sum(list(means.values()), axis=0)}
    return {f"Expected error of '{name}'": mean for name, mean in means.items()}


def _history_used(
    load: Known | None, plants: list[KnownPlant], timeline: Timeline
) -> HistoryUsed | None:
    timezone = timeline.horizon.timezone
    if load:
        return load.used(timezone)
    any_error = np.any([~np.isnan(plant.error_mw) for plant in plants], axis=0)
    return HistoryUsed.of(timeline.starts[any_error], timezone)
