"""Which days a job is about."""

import datetime as dt

import numpy as np

from dispatch.errors import InputError, Problem
from dispatch.system.horizon import Horizon, local_date, midnight
from dispatch.system.settings import MAX_DAYS, MAX_PLANT_INTERVALS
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
    plants = sum(map(len, plant_tables(study)))
    if plants * len(horizon) > MAX_PLANT_INTERVALS:
        message = (
            f"{plants:,} plants in {len(horizon):,} intervals are too much for one plan; their "
            f"product may be {MAX_PLANT_INTERVALS:,}."
        )
        raise InputError(
            Problem(message, "Plan fewer days at once, or with a longer step.", key="--days")
        )
    return horizon


def _last_complete(study: Study, days: int) -> dt.date:
    forecast, timezone = study.forecast, study.settings.timezone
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
