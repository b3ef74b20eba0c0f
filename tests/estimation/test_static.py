import holidays
import numpy as np
import pandas as pd
import pytest

from dispatch.errors import InputError
from dispatch.estimation.calendar import days_and_slots
from dispatch.system.horizon import to_times
from tests.estimation.histories import edited, estimate, horizon_of, noisy, said, study


def naive_sample(history, horizon, settings):
    """The definition, read word by word."""
    estimator, step = settings.estimator, pd.Timedelta(minutes=horizon.step_minutes)
    residuals = history.to_frame(horizon.timezone).residual_mw.resample(step).mean().dropna()
    cutoff = horizon.times[0] - pd.Timedelta(hours=estimator.lead_hours)
    opening = cutoff - pd.Timedelta(hours=24 * estimator.window_days)
    residuals = residuals[(residuals.index >= opening) & (residuals.index + step <= cutoff)]
    public = holidays.country_holidays(settings.holidays)

    def day_type(time):
        if time.day_name() == "Sunday" or time.date() in public:
            return "off"
        return "Saturday" if time.day_name() == "Saturday" else "working"

    clock = residuals.index.time
    for time in horizon.times:
        sample = residuals[clock == time.time()]
        alike = sample[[day_type(past) == day_type(time) for past in sample.index]]
        yield np.sort(alike if estimator.day_types and len(alike) >= 30 else sample)


@pytest.mark.parametrize(
    ("date", "history_step", "options"),
    [
        ("2019-11-13", 60, {}),
        ("2019-03-31", 60, {}),
        ("2019-10-27", 60, {}),
        ("2019-10-03", 60, {"window_days": 365}),
        ("2019-04-01", 60, {"window_days": 100, "lead_hours": 13.5}),
        ("2019-10-28", 60, {"window_days": 40, "lead_hours": 0, "day_types": False}),
        ("2019-10-27", 15, {"step": "15min", "window_days": 210}),
        ("2019-11-13", 15, {"step": "30min", "window_days": 60}),
        ("2019-11-13", 5, {"window_days": 50, "lead_hours": 0.25}),
        ("2019-11-03", 60, {"zone": "America/Chicago", "holidays": "US"}),
        ("2019-11-13", 15, {"zone": "Asia/Kathmandu", "window_days": 70}),
        ("2019-09-08", 60, {"zone": "America/Santiago", "holidays": "CL"}),
    ],
)
def test_the_sample_follows_its_definition(date, history_step, options):
    settings = study(model="static", screen=False, **options)
    history = noisy(700, history_step, zone=settings.timezone)
    horizon = horizon_of(date, settings, days=2)
    samples = estimate(history, date, settings, days=2).samples
    for index, expected in enumerate(naive_sample(history, horizon, settings)):
        np.testing.assert_allclose(samples.row(index), expected, atol=1e-9)
    assert len(samples) == len(horizon)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Australia/Lord_Howe", "America/Havana", "UTC"])
def test_clock_times_agree_with_pandas(zone):
    instants = 1_500_000_300 + 900 * np.arange(100_000)
    days, slots = days_and_slots(instants, zone, 15)
    local = to_times(instants, zone).tz_localize(None)
    np.testing.assert_array_equal(days.astype("datetime64[D]"), local.normalize())
    np.testing.assert_array_equal(slots, local.hour * 4 + local.minute // 15)


def test_both_occurrences_of_the_autumn_hour_count_and_keep_their_day():
    errors = estimate(
        noisy(330), "2018-11-10", study(model="static", window_days=60, day_types=False)
    )
    assert errors.samples.counts[2] == errors.samples.counts[3] + 1
    past = errors.by_day()
    assert (past.dates == np.datetime64("2018-10-28")).sum() == 2
    assert (np.diff(past.dates).astype(int) >= 0).all()


def test_a_row_of_past_days_is_that_days_errors():
    history = noisy(100)
    past = estimate(history, "2018-03-21", study(model="static")).by_day()
    (row,) = past.values[past.dates == np.datetime64("2018-01-03")]
    np.testing.assert_array_equal(row, history.residual_mw[48:72])


def test_pooling_is_said_once_and_only_where_needed():
    settings = study(model="static")
    assert said(estimate(noisy(100), "2018-03-17", settings), "Saturdays") == 1
    assert estimate(noisy(100), "2018-03-16", settings).warnings == ()


def test_gaps_are_skipped_and_never_read_as_zero():
    settings = study(model="static", day_types=False)
    whole = estimate(noisy(80), "2018-03-15", settings).samples
    gappy = estimate(edited(noisy(80), slice(240, 480), actual=np.nan), "2018-03-15", settings)
    np.testing.assert_array_equal(gappy.samples.counts, whole.counts - 10)
    assert np.isin(gappy.samples.values, whole.values).all()


def test_a_clock_time_without_history_borrows_the_nearest():
    history = edited(noisy(70), slice(5, None, 24), actual=np.nan)
    errors = estimate(history, "2018-03-07", study(model="static"))
    np.testing.assert_array_equal(errors.samples.row(5), errors.samples.row(4))
    assert said(errors, "05:00–06:00") == 1


@pytest.mark.parametrize("date", ["2017-06-01", "2018-01-01", "2018-01-02", "2024-01-01"])
def test_no_usable_history_is_refused_with_a_remedy(date):
    with pytest.raises(InputError, match=r'synthetic\.csv.*estimator\.model = "none"'):
        estimate(noisy(50), date, study())
