"""Outside series that may predict a forecast's error, and the test of whether they do."""

from dispatch.estimation.conditional.predictors.selection import with_predictors
from dispatch.estimation.conditional.predictors.series import (
    WEATHER,
    Predictor,
    given_predictors,
    reason_for,
    weather_predictors,
)

__all__ = [
    "WEATHER",
    "Predictor",
    "given_predictors",
    "reason_for",
    "weather_predictors",
    "with_predictors",
]
