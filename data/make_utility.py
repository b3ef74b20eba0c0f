"""Write the utility example's synthetic history and series: `python -m data.make_utility`.

Nothing in them was measured. One made-up weather drives the town's load, its heat demand, its wind
and solar plants, and the country's residual load, which sets the prices.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from data.make_history import TIMEZONE, bump, red_noise, working_share
from dispatch.arrays import Floats

SEED = 149
"""Chosen for its last day, which is mild, with negative prices at noon and a dear evening."""
FIRST_DAY, TODAY, END = "2023-04-01", "2025-04-01", "2025-04-03"
"""The last forecast is for tomorrow, a Wednesday. Actuals end with yesterday."""
LATITUDE, LONGITUDE = 51.0, 11.0
WIND_MW, SOLAR_MW = 60, 45

Noise = Callable[[float], Floats]
"""Draws an hourly series of unit variance that forgets its past over so many hours."""


@dataclass(frozen=True)
class Weather:
    """For each hour. Wind and sun are shares of a plant's rating."""

    temperature_c: Floats
    speed_m_per_s: Floats
    clearness: Floats
    """As log-odds."""
    sun_height: Floats

    @property
    def wind(self) -> Floats:
        speed = self.speed_m_per_s
        return 0.96 * expit((speed - 8.6) / 1.35) * expit(3 * (speed - 3))

    @property
    def sun(self) -> Floats:
        return 0.9 * self.sun_height * (0.15 + 0.85 * expit(self.clearness))


def make_tables(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """By file name."""
    rng = np.random.default_rng(seed)
    hours = pd.date_range(FIRST_DAY, END, freq="h", tz=TIMEZONE, inclusive="left")
    noise = partial(red_noise, rng, len(hours))
    weather, fuels = _weather(hours, noise), _fuel_prices(hours, noise)
    series = _heat_series(hours, weather, noise).join(_prices(hours, weather, fuels, noise))
    history = _load(hours, weather, noise, rng)
    forecasts = _renewables(hours, weather, "forecast_mw").join(_vendor(hours, history, noise))
    actuals = _actuals(hours, weather, noise, rng).loc[lambda table: table.index < TODAY]
    history.loc[history.index >= TODAY, "actual_mw"] = np.nan
    return {
        "history.csv": _stamped(history.round(1)),
        "series.csv": _stamped(series),
        "weather.csv": _stamped(forecasts.round(1)),
        "weather-actuals.csv": _stamped(actuals.round(1)),
        "fuel-prices.csv": _stamped(fuels.join(_call_prices(fuels))[hours.hour == 0]),
        "cold-snap.csv": _coldest_working_day(series),
    }


def _weather(hours: pd.DatetimeIndex, noise: Noise) -> Weather:
    """As it is forecast."""
    winter = _winter(hours)
    breeze = 0.9 * _smoothed(noise(40), 2) + 0.4 * _smoothed(noise(6), 1)
    clearness = 0.4 - 0.7 * winter - 0.3 * breeze + 1.4 * _smoothed(noise(30), 2)
    afternoon = np.cos(2 * np.pi * (hours.hour.to_numpy() - 15) / 24)
    temperature_c = 10 - 9 * winter + 3.6 * _smoothed(noise(130), 6)
    temperature_c += (1.2 + 4.5 * expit(clearness)) * afternoon + 1.2 * breeze * np.maximum(
        winter, 0
    )
    speed_m_per_s = (6.2 + 0.9 * winter) * np.exp(0.4 * breeze)
    return Weather(temperature_c, speed_m_per_s, clearness, _sun_height(hours))


def _renewables(hours: pd.DatetimeIndex, weather: Weather, column: str) -> pd.DataFrame:
    plants = {"Wind farm": WIND_MW * weather.wind, "Rooftop solar": SOLAR_MW * weather.sun}
    return pd.DataFrame(plants, hours).add_suffix(f".{column}")


def _actuals(
    hours: pd.DatetimeIndex, forecast: Weather, noise: Noise, rng: np.random.Generator
) -> pd.DataFrame:
    """By the quarter hour. The weather errs, so output errs most where its curve is steep."""
    actual = replace(
        forecast,
        speed_m_per_s=forecast.speed_m_per_s * np.exp(0.05 * noise(14) + 0.04 * noise(3) - 0.01),
        clearness=forecast.clearness + 0.6 * noise(8),
    )
    output = _renewables(hours, actual, "actual_mw").reindex(_quarters(), method="ffill")
    gusts = [1 + 0.015 * red_noise(rng, len(output), 2) for _ in output]
    return (output * np.transpose(gusts)).clip(upper=[WIND_MW, SOLAR_MW])


def _vendor(hours: pd.DatetimeIndex, history: pd.DataFrame, noise: Noise) -> pd.Series:
    """Another forecast of the load. It is no better, but errs in its own way."""
    load = history.reindex(hours)
    blend = 0.5 * load["actual_mw"] + 0.5 * load["forecast_mw"]
    return (blend + 1.6 * noise(30) + 1.2 * noise(5)).rename("predictors.second_vendor")


def _quarters() -> pd.DatetimeIndex:
    return pd.date_range(FIRST_DAY, END, freq="15min", tz=TIMEZONE, inclusive="left")


def _heat_series(hours: pd.DatetimeIndex, weather: Weather, noise: Noise) -> pd.DataFrame:
    hour = hours.hour.to_numpy()
    felt_c = 0.4 * weather.temperature_c + 0.6 * _smoothed(weather.temperature_c, 18)
    heating_mw = 9.5 * 1.5 * np.logaddexp(0, (15 - felt_c) / 1.5)
    habit = 0.92 + 0.28 * bump(hour, 7, 1.8) + 0.14 * bump(hour, 19, 2.5) - 0.1 * bump(hour, 1, 2)
    heat_mw = (26 + heating_mw) * habit * (1 + 0.02 * noise(8))
    columns = {
        "District heating.demand_mw": heat_mw.round().astype(int),
        "Heat pump.efficiency": (2.6 + 0.035 * _smoothed(weather.temperature_c, 72)).round(1),
    }
    return pd.DataFrame(columns, hours)


def _fuel_prices(hours: pd.DatetimeIndex, noise: Noise) -> pd.DataFrame:
    """Each is fixed for a day."""
    columns = {
        "fuels.gas.price": (36 + 3 * _winter(hours)) * np.exp(0.14 * noise(24 * 60)),
        "co2_price": 72 * np.exp(0.1 * noise(24 * 90)),
    }
    return pd.DataFrame(columns, hours).groupby(hours.date).transform("first").round(1)


def _call_prices(fuels: pd.DataFrame) -> pd.DataFrame:
    """Upward, what the least efficient member costs; downward, what the most efficient saves."""
    gas = fuels["fuels.gas.price"] + 0.2 * fuels["co2_price"]
    columns = {"Own up.energy_price": gas / 0.44 + 8, "Own down.energy_price": gas / 0.63 + 2}
    return pd.DataFrame(columns).round(1)


def _prices(
    hours: pd.DatetimeIndex, weather: Weather, fuels: pd.DataFrame, noise: Noise
) -> pd.DataFrame:
    """The spot price climbs a merit order, on which a modern gas plant stands at 0.65."""
    load = _usual_load(hours, weather)
    wind = 0.7 * _smoothed(weather.wind, 2) + 0.3 * expit(noise(30) - 1)
    residual = load / load.mean() - 0.85 * wind - 1.45 * weather.sun + 0.03 * noise(5)
    gas_plant = (fuels["fuels.gas.price"] + 0.2 * fuels["co2_price"]) / 0.55
    merit_order = {-0.5: -0.7, 0.0: -0.08, 0.15: 0.05, 0.35: 0.6, 0.65: 1, 1.0: 1.4, 1.5: 3.2}
    spot = gas_plant * np.interp(residual, list(merit_order), list(merit_order.values()))

    # A block is traded before the spot price is known. FCR is dear when few large plants run.
    block = spot + 2 + 5 * noise(6)
    fcr = (11 + 22 * np.maximum(0.5 - residual, 0)) * np.exp(0.3 * noise(48))
    in_blocks = pd.DataFrame({"Four-hour block.price": block, "FCR.price": fcr})
    in_blocks = in_blocks.groupby([hours.date, hours.hour // 4]).transform("mean")
    intraday = {"Intraday buy.energy_price": spot + 14, "Intraday sell.energy_price": spot - 12}
    prices = spot.to_frame("Spot market.price").join(in_blocks).assign(**intraday)
    return prices.round(1) + 0.0  # no "-0.0"


def _load(
    hours: pd.DatetimeIndex, weather: Weather, noise: Noise, rng: np.random.Generator
) -> pd.DataFrame:
    """For each quarter of an hour. An estimator can learn the bias, and how errors persist."""
    load, daytime = _usual_load(hours, weather), bump(hours.hour.to_numpy(), 13, 4.5)
    bias = 1.2 + 1.5 * noise(24 * 60) + 1.6 * (daytime - 0.5) - 1.5 * (1 - working_share(hours))
    spread = (0.8 + 0.5 * daytime) * (1 + 0.15 * _winter(hours)) * np.exp(0.2 * noise(24 * 20))
    surprise = 0.7 * noise(70) + 0.7 * noise(6)
    actual = load + 2.4 * spread * np.expm1(0.18 * surprise) / 0.18
    hourly = pd.DataFrame({"actual_mw": actual, "forecast_mw": load - bias}, hours)

    history = hourly.reindex(_quarters()).interpolate()
    history["actual_mw"] += 0.6 * red_noise(rng, len(history), 2)
    return history


def _usual_load(hours: pd.DatetimeIndex, weather: Weather) -> Floats:
    hour, working, winter = hours.hour.to_numpy(), working_share(hours), _winter(hours)
    daytime = bump(hour, 11, 3.4) + 0.8 * bump(hour, 18.5, 2.6)
    lighting = 6 * (1 + winter) * bump(hour, 18, 1.8)
    heating = 0.7 * np.maximum(14 - weather.temperature_c, 0)
    cooling = 0.9 * np.maximum(weather.temperature_c - 22, 0)
    return 72 + 6 * working + (26 + 26 * working) * daytime + lighting + heating + cooling


def _winter(hours: pd.DatetimeIndex) -> Floats:
    """1 in mid-January, and −1 in mid-July."""
    return np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 18) / 365.25)


def _sun_height(hours: pd.DatetimeIndex) -> Floats:
    """The sine of the sun's elevation in the middle of each hour, or 0 at night."""
    utc, latitude = hours.tz_convert("UTC"), np.radians(LATITUDE)
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (utc.day_of_year.to_numpy() + 10) / 365)
    angle = np.radians(15 * (utc.hour.to_numpy() + 0.5 - 12) + LONGITUDE)
    height = np.sin(latitude) * np.sin(declination)
    return np.maximum(height + np.cos(latitude) * np.cos(declination) * np.cos(angle), 0)


def _smoothed(values: Floats, half_life_h: float) -> Floats:
    return pd.Series(values).ewm(halflife=half_life_h).mean().to_numpy()


def _coldest_working_day(series: pd.DataFrame) -> pd.DataFrame:
    """By the hour, so that a scenario can put it in the place of any day."""
    heat_mw = series.loc[series.index.day_of_week < 5, "District heating.demand_mw"]
    day = series[series.index.date == heat_mw.groupby(heat_mw.index.date).mean().idxmax()]
    return day.set_axis(day.index.hour).reset_index(names="hour")


def _stamped(table: pd.DataFrame) -> pd.DataFrame:
    stamps = [time.isoformat(timespec="minutes") for time in table.index]
    return table.set_axis(stamps).reset_index(names="time")


if __name__ == "__main__":
    for name, table in make_tables().items():
        path = Path(__file__).parent / "utility" / name
        table.to_csv(path, index=False, lineterminator="\n", float_format="%g")
