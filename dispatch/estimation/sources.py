"""All that an estimate may learn from: the load, wind and solar, and outside predictors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from dispatch.arrays import Floats, Ints
from dispatch.system.profiles import History, Profile

Course = Callable[[Ints, Ints], Floats]
"""A series' mean from each of some starts to its end, or NaN unless all of that is covered."""


@dataclass(frozen=True)
class WeatherPlant:
    """A wind or solar plant that has a forecast. With actuals too, it is uncertain."""

    name: str
    forecast: Course
    actual: Profile | None
    """As the files have it, so also after the cut-off."""
    max_mw: Course
    """With outages. It caps the forecast and the actual alike, and has no gaps."""
    forecast_mw: Floats
    """For the plan's intervals, before that cap, and with no gaps."""


@dataclass(frozen=True)
class Sources:
    load: History | None
    """Without a history, the load's forecast is certain."""
    load_forecast_mw: Floats
    """For the plan's intervals, as the files have it."""
    load_factor: Floats
    """The MW of demand for each MW of load in the files."""
    weather: tuple[WeatherPlant, ...] = ()
    predictors: Mapping[str, Course] = field(default_factory=dict)
    """By name. Each is known for a day by the time that the day is planned."""
