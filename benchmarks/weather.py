"""Score wind, solar and predictors in Germany: `python -m benchmarks.weather LOAD WEATHER`.

Each file has the columns time, actual_mw and forecast_mw, by the hour: one for the load, and one
for all wind and solar. Days are estimated and scored as in `benchmarks.estimates`.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.estimates import (
    AREAS,
    Area,
    Day,
    Score,
    add_options,
    chosen_days,
    compare_replanning,
    median_ms,
    print_rows,
    read_history,
    span_of,
    trial,
)
from dispatch.arrays import Floats, Ints
from dispatch.estimation import Sources, WeatherPlant
from dispatch.system.profiles import History

GERMANY = next(area for area in AREAS if area.name == "germany")
ONE_SERIES = "Net load, as one series"


def no_limit(starts: Ints, _ends: Ints) -> Floats:
    return np.full(len(starts), 1e6)


def variants(days: list[Day], load: History, weather: History) -> dict[str, list[Day]]:
    """The same days, for each way to use the wind and solar history."""
    forecasts, actuals = weather.profile(weather.forecast_mw), weather.profile(weather.actual_mw)
    noise = load.profile(np.random.default_rng(0).normal(size=len(load)))
    net = difference(load, weather)

    def with_predictor(day: Day, name: str) -> Day:
        course = {"weather": forecasts, "noise": noise}[name].average
        return replace(day, sources=replace(day.sources, predictors={name: course}))

    def net_of_weather(day: Day, apart: bool) -> Day:
        planned = forecasts.over(day.horizon)
        forecast = day.forecast_mw - planned
        plant = WeatherPlant("Wind and solar", forecasts.average, actuals, no_limit, planned)
        sources = replace(day.sources, weather=(plant,))
        if not apart:
            sources = Sources(net, forecast, day.sources.load_factor)
        return Day(day.horizon, day.actual_mw - actuals.over(day.horizon), forecast, sources)

    return {
        "Load": days,
        "Load, with noise as a predictor": [with_predictor(day, "noise") for day in days],
        "Load, with wind and solar as a predictor": [
            with_predictor(day, "weather") for day in days
        ],
        ONE_SERIES: [net_of_weather(day, apart=False) for day in days],
        "Load less wind and solar, known apart": [net_of_weather(day, apart=True) for day in days],
    }


def difference(load: History, weather: History) -> History:
    """The net load, on the load's grid."""
    starts = load.starts
    actual, forecast = (
        weather.profile(mw).average(starts, starts + 60 * load.step_minutes)
        for mw in (weather.actual_mw, weather.forecast_mw)
    )
    actual, forecast = load.actual_mw - actual, load.forecast_mw - forecast
    return replace(load, actual_mw=actual, forecast_mw=forecast, residual_mw=actual - forecast)


def on_the_eve(area: Area, days: list[Day], thirds: list[Ints]) -> dict[str, str]:
    trials = [trial(day, area.settings({})) for day in days]
    score = Score.of([one.misses_mw for one in trials])
    held = [Score.of([trials[index].misses_mw for index in third]).held for third in thirds]
    return {
        "Pinball loss": f"{score.pinball_mw:.1f}",
        "90% band held": f"{score.held:.1%}",
        "In the low, middle and high third": ", ".join(f"{share:.1%}" for share in held),
        "ms a day": f"{median_ms(trials):.0f}",
    }


def rows(arguments: argparse.Namespace) -> Iterator[dict[str, str]]:
    load, weather = read_history(arguments.load), read_history(arguments.weather)
    errors, forecasts = weather.profile(weather.residual_mw), weather.profile(weather.forecast_mw)
    days = chosen_days(GERMANY, load, arguments)
    days = [day for day in days if not np.isnan(errors.over(day.horizon)).any()]
    thirds = np.array_split(np.argsort([forecasts.over(day.horizon).mean() for day in days]), 3)
    for name, variant in variants(days, load, weather).items():
        row = {"Demand": name} | span_of(days)
        area = replace(GERMANY, quantity="net_load") if name == ONE_SERIES else GERMANY
        if arguments.replan_every:
            yield row | compare_replanning(area, variant, arguments.replan_every)
        else:
            yield row | on_the_eve(area, variant, thirds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("load", type=Path)
    parser.add_argument("weather", type=Path)
    add_options(parser)
    print_rows(rows(parser.parse_args()))


if __name__ == "__main__":
    main()
