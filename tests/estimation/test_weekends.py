"""Each country has its own weekend, and some have changed it."""

import numpy as np
import pytest

from dispatch.estimation import known_before
from dispatch.estimation.calendar import day_types, weekdays
from dispatch.estimation.conditional.features import calendar_flags
from dispatch.estimation.conditional.known_days import known_days
from tests.estimation.histories import (
    estimate,
    history_of,
    horizon_of,
    load_shape,
    noisy,
    said,
    study,
)


def days_from(date, count=7):
    return np.datetime64(date).astype(int) + np.arange(count)


@pytest.mark.parametrize(
    ("calendar", "monday", "types"),
    [
        (None, "2024-02-05", "wwwwwor"),
        ("DE-SN", "2024-02-05", "wwwwwor"),
        ("EG", "2024-02-05", "wwwwrow"),
        ("IL", "2024-02-05", "wwwworw"),
        ("ISR", "2024-02-05", "wwwworw"),
        ("SA", "2013-06-17", "wwworww"),
        ("SA", "2013-06-24", "wwworow"),  # the week in which it changed
        ("SA", "2013-07-01", "wwwwrow"),
        ("AE", "2021-02-01", "wwwwrow"),
        ("AE", "2022-02-07", "wwwwwor"),
        ("MY-02", "2024-03-04", "wwwwrow"),
        ("IR", "2024-01-08", "wwworww"),
        ("HK", "2024-03-04", "wwwwwor"),
        ("BN", "2024-03-04", "wwwwrwo"),
    ],
)
def test_day_types_follow_the_weekend_of_the_country_and_the_time(calendar, monday, types):
    """A letter stands for a working day, the other weekend day, or the day of rest."""
    assert "".join("wor"[kind] for kind in day_types(days_from(monday), calendar)) == types


@pytest.mark.parametrize("calendar", [None, "DE", "US", "JP"])
def test_a_week_that_ends_on_saturday_and_sunday_begins_on_monday(calendar):
    np.testing.assert_array_equal(
        weekdays(days_from("1999-12-27", 7 * 1500), calendar), np.tile(np.arange(7), 1500)
    )


@pytest.mark.parametrize("calendar", ["SA", "IL", "EG"])
def test_the_static_sample_of_a_sunday_holds_no_friday(calendar):
    friday = (np.arange(400) % 7 == 4).repeat(24)
    history = history_of(load_shape(400), np.where(friday, -500, 0), zone="UTC")
    settings = study("UTC", holidays=calendar, screen=False, model="static")
    assert np.abs(estimate(history, "2019-02-03", settings).samples.mean).max() < 1e-6
    assert estimate(history, "2019-02-01", settings).samples.mean.max() < -300


@pytest.mark.parametrize(
    ("calendar", "date", "name"),
    [
        ("SA", "2018-03-16", "for Fridays and holidays,"),
        ("SA", "2018-03-17", "for Saturdays,"),
        ("IL", "2018-03-16", "for Fridays,"),
        ("IL", "2018-03-17", "for Saturdays and holidays,"),
        ("DE", "2018-03-18", "for Sundays and holidays,"),
    ],
)
def test_messages_name_the_countrys_own_days(calendar, date, name):
    assert said(estimate(noisy(100), date, study(holidays=calendar, model="static")), name) == 1


def test_the_conditional_models_calendar_follows_the_weekend():
    settings = study(holidays="SA")
    horizon = horizon_of("2019-10-01", settings)
    known = known_before(noisy(640), horizon, settings)
    by_day = next(known_days(known, load_shape(1), horizon, settings))
    dates = by_day.days.astype("datetime64[D]")
    flagged = [
        {f"{date:%a}" for date in dates[flag[:, 0] > 0].tolist()} for flag in calendar_flags(by_day)
    ]
    assert flagged[:4] == [{"Sun"}, {"Thu"}, {"Sat"}, {"Fri"}]
    assert not flagged[4] & {"Fri", "Sat"}  # holidays on working days
    assert np.datetime64("2019-09-22") in dates[by_day.bridge]  # the Sunday before National Day
