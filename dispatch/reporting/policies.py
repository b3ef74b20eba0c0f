"""How the reports of `score` and `backtest` name, colour and calibrate the policies."""

import datetime as dt
from collections.abc import Iterable, Mapping

from dispatch.analysis.policies import FIXED_SHARE, days_without_predictors
from dispatch.arrays import Floats
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Grid
from dispatch.reporting.words import count, every
from dispatch.system.study import Study
from dispatch.workflows.score import LEVELS

WITH_SPREAD = ("normal", "empirical", "kernel", "conditional")
COLOURS = {
    "forecast": charts.GREY,
    "normal": charts.GOLD,
    "empirical": charts.PURPLE,
    "kernel": charts.ORANGE,
    "corrected": charts.SKY,
    "conditional": charts.BLUE,
    FIXED_SHARE: charts.BROWN,
    "perfect": charts.GREEN,
}
_MEANINGS = {
    "forecast": "Takes the forecast as certain.",
    "normal": "Fits a normal distribution to the past errors at each time of day.",
    "empirical": "Takes those past errors as they are.",
    "kernel": "Smooths those past errors with a kernel: the method of Gröwe and Römisch.",
    "corrected": "Corrects the forecast from recent errors, and takes the result as certain.",
    "conditional": "Corrects the forecast from recent errors, and hedges what is left.",
    FIXED_SHARE: "As conditional, but holds a fixed share of the load as reserve for calls.",
    "perfect": "Knows the actual demand. It is a bound, not a policy that anyone can run.",
}


def glossary(policies: Iterable[str]) -> Grid:
    rows = [(policy, _MEANINGS[policy]) for policy in policies]
    return Grid("The policies", ("Policy", "What it does"), rows, (0, 1))


def calibration_figure(shares_below: Mapping[str, Floats]) -> Figure:
    """Plot each policy's share of outcomes at or below the quantile of each of `LEVELS`."""
    axis = Axis.of_numbers("The estimate's quantile, %", 100 * LEVELS)

    def plot(title: str, unit: str, offset: Floats | float) -> Plot:
        series = [
            Series(policy, 100 * (shares - offset), COLOURS[policy], "marked")
            for policy, shares in shares_below.items()
        ]
        ideal = Series("Ideal", 100 * (LEVELS - offset), charts.INK, "dashed")
        return Plot(axis, unit, [*series, ideal], title)

    return Figure(
        "calibration",
        "An honest estimate lies on the dashed line: demand stays below its 70% quantile 70% of "
        "the time. Above the line, demand was lower than estimated.",
        [
            plot("Demand at or below it", "% of intervals", 0.0),
            plot("Distance from the ideal", "points", LEVELS),
        ],
        columns=2,
    )


def describe_replans(study: Study, every_h: float | None) -> str:
    """A sentence with a space after it, or nothing."""
    if every_h is None:
        return ""
    return (
        f"That is done again at midnight and then {every(every_h)}, with the actuals up to "
        f"{study.settings.estimator.delay_hours:g} h before, and each interval is judged by the "
        "last one made for it. "
    )


def fallback_warnings(days: int) -> list[str]:
    text = (
        "the history was too short or too regular for the conditional model, and the static one "
        "stood in"
    )
    return [f"On {count(days, 'day')} {text}."] if days else []


def predictor_warnings(study: Study, dates: list[dt.date]) -> list[str]:
    return [
        f"The predictor '{name}' has gaps on {count(days, 'day')}, and was not used there."
        for name, days in days_without_predictors(study, dates).items()
    ]
