"""What the series of wind and solar mean for the study as a whole."""

from dataclasses import replace

import numpy as np

from dispatch.inputs.findings import Findings
from dispatch.inputs.timeseries.joining import without_gaps
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import Profile
from dispatch.system.study import Study
from dispatch.system.weather import ACTUAL, FORECAST, dated_series
from dispatch.wording import amount

_OWN_USE_SHARE = 0.1
"""Of its highest output: the most that a plant may draw while it stands still."""


def without_impossible_actuals(study: Study, findings: Findings) -> Study:
    """Actuals far below zero, such as −999 for "no data", become gaps in every job."""
    series, forecasts = dict(study.series), dated_series(study, FORECAST)
    for (table, name, column), actual in study.series.items():
        if column != ACTUAL or not isinstance(actual, Profile) or not len(actual.values):
            continue
        highest_mw = max(forecasts.get(name, actual).values.max(), 0.0)
        if (wrong := actual.values < -_OWN_USE_SHARE * highest_mw).any():
            kept = replace(actual, values=np.where(wrong, np.nan, actual.values))
            series[table, name, column] = without_gaps(kept)
            first = describe_instant(int(actual.starts[wrong][0]), study.settings.timezone)
            findings.warnings.append(
                f"{actual.place}, column '{actual.column}': '{name}' cannot give "
                f"{amount(actual.values.min())} MW, so the values that far below zero count as "
                f"gaps: {wrong.sum():,} in all, the first at {first}. Leave missing values empty, "
                "and write output as positive."
            )
    return replace(study, series=series)


def no_load_forecast(study: Study) -> Profile | None:
    """A forecast of zero, for as long as that of wind and solar reaches."""
    forecasts = dated_series(study, FORECAST).values()
    shortest = min(forecasts, key=lambda forecast: int(forecast.ends[-1]), default=None)
    if shortest is None or study.has_load:
        return None
    periods = shortest.starts, shortest.ends, np.zeros(len(shortest.values))
    return Profile(*periods, shortest.source, shortest.column, shortest.sheet)
