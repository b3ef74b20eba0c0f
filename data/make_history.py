"""Write the example's synthetic load history: `python data/make_history.py`.

Nothing in it was measured. It has the traits of real histories: a daily, weekly and yearly shape,
public holidays, weather, and forecast errors that are skewed, persist for days and drift.
"""

from functools import partial
from pathlib import Path

import holidays
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from dispatch.arrays import Floats

SEED = 1992
TIMEZONE = "Europe/Berlin"
FIRST_DAY, TODAY, END = "2016-12-11", "2019-12-10", "2019-12-12"
"""The last forecast is for tomorrow, a Wednesday. Actuals end with yesterday."""


def make_history(seed: int = SEED) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    times = pd.date_range(FIRST_DAY, END, freq="h", tz=TIMEZONE, inclusive="left")
    hour = times.hour.to_numpy()
    winter = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 15) / 365.25)
    daytime = bump(hour, 11.5, 3.6) + 0.75 * bump(hour, 18.5, 2.6)
    activity = working_share(times)
    wander = partial(red_noise, rng, len(times))

    weather = 220 * wander(120)
    load = 8_700 + 550 * winter + activity * 700 + (1_300 + 1_900 * activity) * daytime
    load += 330 * (1 + winter) * bump(hour, 17.5, 1.8) + weather

    # The forecaster's bias drifts, is larger by day, and overrates the weather and days off.
    bias = 170 + 230 * wander(24 * 70) + 120 * (daytime - 0.5) - 170 * (1 - activity)
    spread = (0.8 + 0.35 * daytime) * (1 + 0.15 * winter) * np.exp(0.2 * wander(24 * 20))
    surprise = 0.65 * wander(60) + 0.7 * wander(7) + 0.2 * rng.standard_normal(len(times))
    skewed = np.expm1(0.18 * surprise) / 0.18
    actual = load + 240 * spread * skewed
    forecast = load - bias + 0.25 * weather + 70 * wander(12)

    return pd.DataFrame(
        {
            "time": [time.isoformat(timespec="minutes") for time in times],
            "actual_mw": pd.Series(actual.round(), dtype="Int64").where(times < TODAY),
            "forecast_mw": forecast.round().astype(int),
        }
    )


def red_noise(rng: np.random.Generator, count: int, steps: float) -> Floats:
    """Noise of unit variance that forgets its past over about this many steps."""
    keep = np.exp(-1 / steps)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(count))


def bump(hour: Floats, peak: float, width: float) -> Floats:
    apart = (hour - peak + 12) % 24 - 12
    return np.exp(-((apart / width) ** 2) / 2)


def working_share(times: pd.DatetimeIndex) -> Floats:
    """How much of the economy is at work: 1 in midweek, 0 on Sundays and holidays."""
    activity = np.array([0.97, 1, 1, 1, 0.92, 0.3, 0])[times.day_of_week]
    christmas = (times.month == 12) & (times.day >= 24)
    public = holidays.country_holidays("DE")
    day_off = np.array([date in public for date in times.date])
    activity = np.where(day_off, 0, np.where(christmas, 0.45 * activity, activity))
    return pd.Series(activity).ewm(halflife=2).mean().to_numpy()  # no jump at midnight


if __name__ == "__main__":
    path = Path(__file__).parent / "example" / "history.csv"
    make_history().to_csv(path, index=False, lineterminator="\n")
