"""Score the demand estimators on five real histories: `python -m benchmarks.estimates FOLDER`.

The folder holds a CSV file for each area below, with the columns time, actual_mw and forecast_mw,
by the hour. Every day is estimated as a daily run would, from what was known at its cut-off.
"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from dispatch.estimation import demand_from, estimate_errors, known_before
from dispatch.system.horizon import Horizon
from dispatch.system.profiles import History
from dispatch.system.settings import Settings

LEVELS = np.arange(1, 20) / 20
POLICIES = {
    "Forecast": {"model": "none"},
    "Normal": {"model": "static", "distribution": "normal"},
    "Static": {"model": "static"},
    "Conditional": {"model": "conditional"},
}


@dataclass(frozen=True)
class Area:
    name: str
    timezone: str
    holidays: str
    tuning_years: tuple[int, ...]
    """The conditional model's inputs and constants were chosen on these."""
    check_year: int


AREAS = (
    Area("50hertz", "Europe/Berlin", "DE", (2017, 2018), 2019),
    Area("germany", "Europe/Berlin", "DE", (2022, 2023, 2024), 2025),
    Area("spain", "Europe/Madrid", "ES", (2016, 2017), 2018),
    Area("ercot", "America/Chicago", "US", (2017, 2018), 2019),
    Area("new-england", "America/New_York", "US", (2017, 2018), 2019),
)


@dataclass(frozen=True)
class Score:
    days: int
    pinball_mw: float
    held: float
    """The share of hours within the 90% band."""
    milliseconds: float
    """The median time of a day's screening and estimate."""


def read_history(path: Path) -> History:
    table = pd.read_csv(path)
    table = table.set_index(pd.to_datetime(table.time, utc=True)).asfreq("h")
    actual, forecast = table.actual_mw.to_numpy(float), table.forecast_mw.to_numpy(float)
    start = int(table.index[0].timestamp())
    return History(start, 60, actual, forecast, actual - forecast, path.name)


def score(history: History, settings: Settings, years: Sequence[int]) -> Score:
    """Over every day of these years that lacks no hour, screened or not."""
    actuals, forecasts = history.profile(history.actual_mw), history.profile(history.forecast_mw)
    misses, seconds = [], []
    for date in pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31").date:
        horizon = Horizon(date, settings.timezone, settings.step_minutes)
        actual, forecast = actuals.over(horizon), forecasts.over(horizon)
        if np.isnan(actual + forecast).any():
            continue
        began, errors = time.perf_counter(), None
        if settings.estimator.model != "none":
            known = known_before(history, horizon, settings)
            errors = estimate_errors(known, forecast, horizon, settings)
        seconds.append(time.perf_counter() - began)
        scale, shift = np.ones(len(horizon)), np.zeros(len(horizon))
        demand = demand_from(errors, forecast, settings.estimator, scale, shift)
        misses.append(actual[:, None] - demand.marginals.quantile(LEVELS[None]))
    miss = np.vstack(misses)
    return Score(
        days=len(misses),
        pinball_mw=np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean(),
        held=((miss[:, 0] >= 0) & (miss[:, -1] <= 0)).mean(),
        milliseconds=1000 * float(np.median(seconds)),
    )


def table_row(area: Area, history: History, years: Sequence[int]) -> list[str]:
    scores = {
        name: score(
            history, Settings(timezone=area.timezone, holidays=area.holidays, estimator=keys), years
        )
        for name, keys in POLICIES.items()
    }
    static, conditional = scores["Static"], scores["Conditional"]
    return [
        area.name,
        f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0]),
        str(static.days),
        *(f"{one.pinball_mw:.1f}" for one in scores.values()),
        f"{1 - conditional.pinball_mw / static.pinball_mw:.1%}",
        f"{static.held:.1%}, {conditional.held:.1%}",
        f"{static.milliseconds:.1f}, {conditional.milliseconds:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--years", choices=["check", "tuning", "later"], default="check")
    arguments = parser.parse_args()
    header = ["History", "Years", "Days", *POLICIES, "Gain", "90% band held", "ms a day"]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    with threadpool_limits(1):
        for area in AREAS:
            history = read_history(arguments.folder / f"{area.name}.csv")
            years = {
                "check": (area.check_year,),
                "tuning": area.tuning_years,
                "later": (area.check_year + 1,),
            }[arguments.years]
            print("|", " | ".join(table_row(area, history, years)), "|", flush=True)


if __name__ == "__main__":
    main()
