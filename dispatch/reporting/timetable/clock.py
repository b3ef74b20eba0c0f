"""Times of day as the timetable writes them."""

from dispatch.system.horizon import Horizon


def times_of_day(horizon: Horizon) -> list[str]:
    """Each interval's start. In the hour that a clock change repeats, it comes with its zone."""
    times = horizon.times
    repeated = times.tz_localize(None).tz_localize(times.tz, ambiguous="NaT").isna()
    return [
        f"{time:%H:%M %Z}" if is_repeated else f"{time:%H:%M}"
        for time, is_repeated in zip(times, repeated, strict=True)
    ]
