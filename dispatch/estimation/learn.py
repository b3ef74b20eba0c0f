"""The error of the demand, from all that is known of the load, the plants and the predictors."""

from dataclasses import replace

import numpy as np

from dispatch.estimation.conditional.predictors import (
    WEATHER,
    given_predictors,
    reason_for,
    weather_predictors,
)
from dispatch.estimation.conditional.weather import plant_errors
from dispatch.estimation.estimate import check_history, estimate_errors
from dispatch.estimation.forecast_errors import Errors
from dispatch.estimation.history_used import HistoryUsed
from dispatch.estimation.joint import joined
from dispatch.estimation.known import Known, known_before
from dispatch.estimation.sources import Sources
from dispatch.estimation.static import AVERAGE, at_clock_times, static_errors
from dispatch.estimation.summing import plant_reasons, sum_of
from dispatch.estimation.timeline import Timeline
from dispatch.estimation.weather import KnownPlant, known_plants
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings
from dispatch.wording import named

_MOST_REGRESSED = 6
"""Only the plants with the largest errors get the regressions, which take most of the time."""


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
    estimate = _conditional if settings.estimator.model == "conditional" else _static
    errors = estimate(load, plants, sources, timeline)
    if errors.model == "static" and sources.predictors:
        warnings.append(
            f"The static model ignores predictors, so {named(sources.predictors)} had no effect. "
            'They need estimator.model = "conditional", and enough history for it.'
        )
    return replace(
        errors,
        warnings=(*errors.warnings, *warnings),
        history_used=errors.history_used or _history_used(load, plants, timeline),
        predictors=dict.fromkeys(sources.predictors, 0.0) | errors.predictors,
    )


def reasons_for_certainty(
    sources: Sources, horizon: Horizon, settings: Settings, at: int | None = None
) -> list[str]:
    """The warnings to give where `learn_errors` finds nothing uncertain."""
    return known_plants(sources.weather, Timeline(horizon, settings, at))[1]


def _static(
    load: Known | None, plants: list[KnownPlant], sources: Sources, timeline: Timeline
) -> Errors:
    """The plain joint error of each past time stamp."""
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
    reasons = plant_reasons(errors.by_day())
    if load:
        reasons = {AVERAGE: errors.samples.mean - sum(reasons.values()), **reasons}
    return replace(errors, reasons=reasons, warnings=(*warnings, *stand_ins, *errors.warnings))


def _conditional(
    load: Known | None, plants: list[KnownPlant], sources: Sources, timeline: Timeline
) -> Errors:
    """Each source by its own model, and their misses of one past day together."""
    horizon, settings = timeline.horizon, timeline.settings
    predictors, warnings = given_predictors(sources.predictors, timeline)
    names, of_load = list(sources.predictors), None
    if load:
        of_weather = weather_predictors(sources.weather, timeline)
        names += [WEATHER] if of_weather else []
        forecast_mw, candidates = sources.load_forecast_mw, [*of_weather, *predictors]
        of_load = estimate_errors(load, forecast_mw, horizon, settings, candidates)
        of_load = of_load.scaled(sources.load_factor)
    by_size = sorted(plants, key=lambda plant: -np.nanmean(np.abs(plant.error_mw)))
    regressed = {plant.name for plant in by_size[:_MOST_REGRESSED]}
    of_plants = {
        plant.name: plant_errors(plant, timeline, predictors, plant.name in regressed)
        for plant in plants
    }
    errors = of_load if of_load and not plants else sum_of(of_load, of_plants, horizon)
    if errors.model == "static":
        return errors
    unused = [reason for reason in map(reason_for, names) if reason not in errors.reasons]
    return replace(
        errors,
        reasons=errors.reasons | {reason: np.zeros(len(horizon)) for reason in unused},
        warnings=(*errors.warnings, *warnings),
        predictors=dict.fromkeys(names, 0.0) | errors.predictors,
    )


def _history_used(
    load: Known | None, plants: list[KnownPlant], timeline: Timeline
) -> HistoryUsed | None:
    timezone = timeline.horizon.timezone
    if load:
        return load.used(timezone)
    any_error = np.any([~np.isnan(plant.error_mw) for plant in plants], axis=0)
    return HistoryUsed.of(timeline.starts[any_error], timezone)
