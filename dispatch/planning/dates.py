"""Which days a job is about."""

import datetime as dt
import math
import re
from zoneinfo import ZoneInfo

import numpy as np

from dispatch.errors import InputError, Problem
from dispatch.system.horizon import Horizon, describe_instant, local_date, midnight
from dispatch.system.profiles import Profile
from dispatch.system.settings import MAX_DAYS, MAX_PLANT_INTERVALS
from dispatch.system.siting import BUS_LOAD, BUSES, LINES, has_grid
from dispatch.system.study import Study, plant_tables

DateLike = str | dt.date


def parse_date(value: DateLike, key: str = "date") -> dt.date:
    date = value.date() if isinstance(value, dt.datetime) else value
    try:
        date = date if isinstance(date, dt.date) else dt.date.fromisoformat(date.strip())
    except (ValueError, AttributeError):
        date = dt.date.min
    if not 1900 <= date.year < 2200:
        remedy = "Write it as year-month-day, such as 2019-11-13."
        raise InputError(Problem(f"'{value}' is not a date that can be planned.", remedy, key=key))
    return date


def date_range(first: DateLike, last: DateLike) -> list[dt.date]:
    """Both ends are included."""
    start, end = parse_date(first, "--from"), parse_date(last, "--to")
    if end < start:
        raise InputError(Problem(f"{end} comes before {start}.", "Swap the dates.", key="--to"))
    return [start + dt.timedelta(day) for day in range((end - start).days + 1)]


def horizon_for(study: Study, date: DateLike | None, days: int = 1) -> Horizon:
    """Without a date, the last days that have a complete forecast."""
    if not 1 <= days <= MAX_DAYS:
        remedy = f"Plan 1 to {MAX_DAYS} days at once, and chain longer periods with --after."
        raise InputError(Problem(f"{days} days cannot be planned.", remedy, key="--days"))
    settings = study.settings
    first = _last_complete(study, days) if date is None else parse_date(date, "--date")
    horizon = Horizon(
        first, settings.timezone, settings.step_minutes, days, settings.look_ahead_hours
    )
    if np.any(np.diff(horizon.midnights) % (60 * settings.step_minutes)):
        message = f"The clock change near {first} is not a whole number of steps."
        raise InputError(Problem(message, 'Set step = "15min".', study.source, key="step"))
    parts = sum(map(len, [*plant_tables(study), study.tables[BUSES], study.tables[LINES]]))
    if parts * len(horizon) > MAX_PLANT_INTERVALS:
        nouns = "plants, buses and lines" if has_grid(study) else "plants"
        message = (
            f"{parts:,} {nouns} in {len(horizon):,} intervals are too much for one plan; their "
            f"product may be {MAX_PLANT_INTERVALS:,}."
        )
        raise InputError(
            Problem(message, "Plan fewer days at once, or with a longer step.", key="--days")
        )
    return horizon


def _last_complete(study: Study, days: int) -> dt.date:
    """By the zones' forecasts, or without any, by the series of the buses' load."""
    forecasts = [
        zone.forecast for zone in study.by_zone if zone.forecast is None or zone.forecast.source
    ]
    loads = (each for (_, _, column), each in study.series.items() if column == BUS_LOAD)
    if not (dated := forecasts or [each for each in loads if isinstance(each, Profile)]):
        message = "The load is the same every day, so it does not say which day to plan."
        raise InputError(Problem(message, "Name one, such as 2025-01-15.", key="--date"))
    return min(_last_covered(study, profile, days) for profile in dated)


def _last_covered(study: Study, forecast: Profile | None, days: int) -> dt.date:
    timezone = study.settings.timezone
    if forecast is not None and len(forecast.starts):
        breaks = np.flatnonzero(forecast.starts[1:] != forecast.ends[:-1])
        starts, ends = (
            forecast.starts[np.append(0, breaks + 1)],
            forecast.ends[np.append(breaks, -1)],
        )
        for start, end in zip(starts[::-1].tolist(), ends[::-1].tolist(), strict=True):
            first = local_date(end, timezone) - dt.timedelta(days)
            if midnight(first, timezone) >= start:
                return first
    span = forecast.describe_span(timezone) if forecast else "there is none"
    raise InputError(
        Problem(
            f"The forecast covers no {'whole day' if days == 1 else f'{days} whole days in a row'}"
            f" in {timezone}: {span}.",
            "Give a forecast for every interval of the day, as forecast under [demand].",
            forecast.source if forecast else study.source,
            sheet=forecast.sheet if forecast else None,
        )
    )


def first_interval_from(text: str, horizon: Horizon, source: str) -> int:
    """The first of a plan's intervals that starts at or after a local time.

    A time alone will do in a plan of one day. One that the clock repeats needs its offset.
    """
    zone, written = ZoneInfo(horizon.timezone), text.strip()
    begin, end = (describe_instant(at, horizon.timezone) for at in (horizon.start, horizon.end))

    def fault(message: str, remedy: str) -> InputError:
        return InputError(Problem(message, remedy, key="--at"))

    parts = re.fullmatch(r"(?:(\d{4}-\d\d-\d\d)[ T]+)?(\d\d?)(:\d\d.*)", written)
    try:
        if not parts or not (parts[1] or horizon.days == 1):
            raise ValueError
        moment = dt.datetime.fromisoformat(f"{parts[1] or horizon.date} {parts[2]:0>2}{parts[3]}")
        readings = [moment.replace(tzinfo=moment.tzinfo or zone, fold=fold) for fold in (0, 1)]
        earlier, later = (math.ceil(reading.timestamp()) for reading in readings)
    except (ValueError, OverflowError):
        remedy = f'Write the date and the local time, such as "{horizon.date} 11:00".'
        raise fault(f"'{text}' is not a time.", remedy) from None
    if earlier < later:
        both = " or ".join(f'"{reading.isoformat(" ", "minutes")}"' for reading in readings)
        raise fault(f"The clock shows {written} twice that night.", f"Write {both}.")
    if earlier > later:
        remedy = "Give a time before or after the change."
        raise fault(f"The clock skips {written} that night.", remedy)
    if not horizon.start <= earlier <= horizon.starts[-1]:
        last = describe_instant(int(horizon.starts[-1]), horizon.timezone)
        message = f"{written} lies outside the plan in {source}, which runs from {begin} to {end}."
        if horizon.start < earlier < horizon.end:
            message = f"At {written}, the last interval of the plan in {source} has begun."
        raise fault(
            message, f"Give a time from {begin[:16]} to {last[:16]}, or schedule another day."
        )
    return int(horizon.starts.searchsorted(earlier))
