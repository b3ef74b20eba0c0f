"""Score the demand estimators on five real histories: `python -m benchmarks.estimates FOLDER`.

The folder holds a CSV file for each area below, with the columns time, actual_mw and forecast_mw,
by the hour. Every day is estimated as a daily run would, from what was known at its cut-off.
With `--replan-every`, each hour is judged by the last estimate that a re-plan made for it.
"""

import argparse
import datetime as dt
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from dispatch.arrays import Floats
from dispatch.estimation import Sources, demand_around, learn_errors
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
    quantity: str = "load"

    def settings(self, estimator: dict[str, str]) -> Settings:
        place = {"timezone": self.timezone, "holidays": self.holidays}
        return Settings(**place, demand={"quantity": self.quantity}, estimator=estimator)


AREAS = (
    Area("50hertz", "Europe/Berlin", "DE", (2017, 2018), 2019),
    Area("germany", "Europe/Berlin", "DE", (2022, 2023, 2024), 2025),
    Area("spain", "Europe/Madrid", "ES", (2016, 2017), 2018),
    Area("ercot", "America/Chicago", "US", (2017, 2018), 2019),
    Area("new-england", "America/New_York", "US", (2017, 2018), 2019),
)


@dataclass(frozen=True)
class Day:
    horizon: Horizon
    actual_mw: Floats
    forecast_mw: Floats
    sources: Sources


@dataclass(frozen=True)
class Trial:
    """One estimate, held against the actuals."""

    misses_mw: Floats
    """The actual less each quantile, as `(hours, levels)`."""
    seconds: float
    """The time that screening and the estimate took."""


@dataclass(frozen=True)
class Score:
    pinball_mw: float
    held: float
    """The share of hours within the 90% band."""

    @classmethod
    def of(cls, misses_mw: Sequence[Floats]) -> "Score":
        miss = np.vstack(misses_mw)
        return cls(
            pinball_mw=np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean(),
            held=((miss[:, 0] >= 0) & (miss[:, -1] <= 0)).mean(),
        )


def read_history(path: Path) -> History:
    table = pd.read_csv(path)
    table = table.set_index(pd.to_datetime(table.time, utc=True)).asfreq("h")
    actual, forecast = table.actual_mw.to_numpy(float), table.forecast_mw.to_numpy(float)
    start = int(table.index[0].timestamp())
    return History(start, 60, actual, forecast, actual - forecast, path.name)


def whole_days(history: History, timezone: str, dates: Sequence[dt.date]) -> Iterator[Day]:
    """The days that lack no hour, screened or not."""
    actuals, forecasts = history.profile(history.actual_mw), history.profile(history.forecast_mw)
    for date in dates:
        horizon = Horizon(date, timezone, history.step_minutes)
        actual, forecast = actuals.over(horizon), forecasts.over(horizon)
        if not np.isnan(actual + forecast).any():
            yield Day(horizon, actual, forecast, Sources(history, forecast, np.ones(len(horizon))))


def trial(day: Day, settings: Settings, at: int | None = None) -> Trial:
    began, errors = time.perf_counter(), None
    if settings.estimator.model != "none":
        errors = learn_errors(day.sources, day.horizon, settings, at)
    seconds = time.perf_counter() - began
    demand = demand_around(errors, day.forecast_mw, settings.estimator)
    return Trial(day.actual_mw[:, None] - demand.marginals.quantile(LEVELS[None]), seconds)


def compare_models(area: Area, days: list[Day]) -> dict[str, str]:
    """A row of the table for the estimates on the eve."""
    scores, times = {}, {}
    for name, keys in POLICIES.items():
        settings = area.settings(keys)
        trials = [trial(day, settings) for day in days]
        scores[name] = Score.of([one.misses_mw for one in trials])
        times[name] = median_ms(trials)
    static, conditional = scores["Static"], scores["Conditional"]
    return {
        **{name: f"{score.pinball_mw:.1f}" for name, score in scores.items()},
        "Gain": f"{1 - conditional.pinball_mw / static.pinball_mw:.1%}",
        "90% band held": f"{static.held:.1%}, {conditional.held:.1%}",
        "ms a day": f"{times['Static']:.1f}, {times['Conditional']:.0f}",
    }


def compare_replanning(area: Area, days: list[Day], every_hours: list[int]) -> dict[str, str]:
    """A row of the table for the conditional model, re-planned at each of these intervals."""
    settings = area.settings(POLICIES["Conditional"])
    misses = {"On the eve": [trial(day, settings).misses_mw for day in days]}
    trials: dict[int, Trial] = {}
    for hours in every_hours:
        judged = misses[f"Every {hours} h"] = []
        for day in days:
            blocks = day.horizon.blocks(hours)
            for block in np.unique(blocks):
                at = int(day.horizon.starts[blocks == block][0])
                if at not in trials:
                    trials[at] = trial(day, settings, at)
                judged.append(trials[at].misses_mw[blocks == block])
    scores = {name: Score.of(rows) for name, rows in misses.items()}
    return {
        **{name: f"{score.pinball_mw:.1f} ({score.held:.1%})" for name, score in scores.items()},
        "ms a re-plan": f"{median_ms(list(trials.values())):.0f}",
    }


def median_ms(trials: list[Trial]) -> float:
    return 1000 * float(np.median([one.seconds for one in trials]))


def chosen_days(area: Area, history: History, arguments: argparse.Namespace) -> list[Day]:
    years = {
        "check": (area.check_year,),
        "tuning": area.tuning_years,
        "later": (area.check_year + 1,),
    }[arguments.years]
    dates = pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31").date[:: arguments.stride]
    return list(whole_days(history, area.timezone, dates))


def span_of(days: list[Day]) -> dict[str, str]:
    first, last = days[0].horizon.date.year, days[-1].horizon.date.year
    return {"Years": f"{first}–{last}" if last > first else str(first), "Days": str(len(days))}


def table_row(area: Area, arguments: argparse.Namespace) -> dict[str, str]:
    days = chosen_days(area, read_history(arguments.folder / f"{area.name}.csv"), arguments)
    row = {"History": area.name} | span_of(days)
    if arguments.replan_every:
        return row | compare_replanning(area, days, arguments.replan_every)
    return row | compare_models(area, days)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--years", choices=["check", "tuning", "later"], default="check")
    parser.add_argument("--replan-every", type=int, nargs="+", metavar="HOURS")
    parser.add_argument("--stride", type=int, default=1, metavar="N", help="score every Nth day")


def print_rows(rows: Iterator[dict[str, str]]) -> None:
    """Print a Markdown table, each row as soon as it is measured on one thread."""
    with threadpool_limits(1):
        for index, row in enumerate(rows):
            if not index:
                print("|", " | ".join(row), "|\n" + "|---" * len(row) + "|")
            print("|", " | ".join(row.values()), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    add_options(parser)
    arguments = parser.parse_args()
    print_rows(table_row(area, arguments) for area in AREAS)


if __name__ == "__main__":
    main()
