"""The estimates for the load and for each plant, summed into one with its reasons."""

from collections.abc import Mapping

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional import SKEW, spread_warnings
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.joint import joined
from dispatch.estimation.static import AVERAGE
from dispatch.system.horizon import Horizon

_MOST_PLANTS_NAMED = 6


def sum_of(load: Errors | None, plants: Mapping[str, Errors], horizon: Horizon) -> Errors:
    """The load's estimate less the plants' conditional ones."""
    of_plants = {name: errors.by_day() for name, errors in plants.items()}
    past, stand_ins = joined(load.by_day() if load else None, of_plants)
    samples = past.samples()

    reasons = dict(load.reasons) if load else {}
    for errors in plants.values():
        for reason, part in errors.reasons.items():
            reasons[reason] = reasons.get(reason, 0.0) - part
    explained = {name: -sum(errors.reasons.values()) for name, errors in plants.items()}
    reasons |= plant_reasons(past, explained)
    if load:  # skipping the plants' gaps moves the mean of the load's sample a little
        rest = SKEW if load.model == "conditional" else AVERAGE
        reasons[rest] = reasons[rest] + samples.mean - sum(reasons.values())

    warnings = [*(load.warnings if load else spread_warnings(samples, horizon)), *stand_ins]
    if load and load.model == "static":
        warnings.append("Only the load gets the static model. Wind and solar keep their own.")
    gains = _gains([load, *plants.values()] if load else list(plants.values()))
    return Errors("conditional", samples, reasons, tuple(warnings), past, predictors=gains)


def plant_reasons(
    past: PastDays, explained: Mapping[str, Floats | float] | None = None
) -> dict[str, Floats]:
    """The mean of each plant's part, less what other reasons have `explained` of it."""
    means = {
        name: np.nanmean(part, axis=0) - (explained[name] if explained else 0.0)
        for name, part in past.weather.items()
    }
    if len(means) > _MOST_PLANTS_NAMED:
        return {"Expected error of wind and solar": np.sum(list(means.values()), axis=0)}
    return {f"Expected error of '{name}'": mean for name, mean in means.items()}


def _gains(sources: list[Errors]) -> dict[str, float]:
    """Each predictor's gain, as a mean over the sources that is weighted by their spread."""
    spreads = [float(errors.samples.std.mean()) for errors in sources]
    gains: dict[str, float] = {}
    for errors, spread in zip(sources, spreads, strict=True):
        for name, gain in errors.predictors.items():
            gains[name] = gains.get(name, 0.0) + gain * spread / (sum(spreads) or 1.0)
    return gains
