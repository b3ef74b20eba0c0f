"""The estimate during the day."""

import numpy as np
import pandas as pd
import pytest

from dispatch.estimation import known_before
from tests.estimation.histories import (
    autoregressive,
    edited,
    estimate,
    history_of,
    horizon_of,
    load_shape,
    noisy,
    replan,
    residuals_only,
    said,
    study,
)

DATE = "2018-07-11"
LAST_HOURS = "Errors of the last hours"
MODELS = pytest.mark.parametrize("model", ["static", "conditional"])


def hours(history, first, after=10_000, date=DATE):
    """Marks the periods that start within these hours from the day's start."""
    since = (history.starts - horizon_of(date, study()).start) / 3600
    return (first <= since) & (since < after)


def shifted(history, where, mw):
    return edited(history, where, actual=history.actual_mw[where] + mw)


def assert_same(one, other):
    np.testing.assert_array_equal(one.samples.values, other.samples.values)
    assert one.warnings == other.warnings


def assert_consistent(errors):
    assert errors.model == "conditional"
    assert np.isfinite(errors.samples.mean).all()
    np.testing.assert_allclose(sum(errors.reasons.values()), errors.samples.mean, atol=1e-9)
    past = errors.by_day()
    assert (~np.isnan(past.values)).all(axis=1).mean() > 0.9
    for index, column in enumerate(past.values.T):
        np.testing.assert_array_equal(np.sort(column[~np.isnan(column)]), errors.samples.row(index))


@pytest.mark.parametrize(("hour", "delay"), [(0, 1), (8, 0), (12, 1), (21, 1)])
def test_it_finds_the_mean_and_spread_of_an_autoregression(hour, delay):
    history, settings = autoregressive(500), study(delay_hours=delay)
    kept = 0.9 ** (delay + 1 + np.arange(8))
    means, spreads = [], []
    for date in pd.date_range("2019-04-04", periods=6, freq="6D").date:
        last = history.residual_mw[hours(history, hour - delay - 1, date=date)][0]
        samples = replan(history, date, hour, settings, look_ahead_hours=5).samples
        means.append(samples.mean[hour : hour + 8] - kept * last)
        spreads.append(samples.std[hour : hour + 8])
    theory = 100 * np.sqrt(1 - kept**2)
    assert np.sqrt(np.mean((means / theory) ** 2)) < 0.35
    np.testing.assert_allclose(np.mean(spreads, axis=0), theory, rtol=0.15)


def test_it_does_no_harm_on_white_noise():
    history = noisy(400)
    dates = pd.date_range("2019-01-07", periods=6, freq="4D").date
    samples = [replan(history, date, 8, study()).samples for date in dates]
    assert np.sqrt(np.mean([one.mean[8:] ** 2 for one in samples])) < 25
    assert np.mean([one.std[8:] for one in samples]) == pytest.approx(100, rel=0.07)


def test_a_restless_morning_widens_the_band():
    sizes = np.random.default_rng(6).choice([0.5, 2], 300).repeat(24)
    history = history_of(load_shape(300), noisy(300).residual_mw * sizes)
    morning = hours(history, -12, 11, "2018-10-17")
    calm, restless = (
        edited(history, morning, history.forecast_mw[morning] + np.resize([mw, -mw, 0], 23))
        for mw in (50, 300)
    )
    narrow, wide = (replan(one, "2018-10-17", 12, study()).samples for one in (calm, restless))
    assert wide.std[12:].mean() > 1.5 * narrow.std[12:].mean()


@MODELS
@pytest.mark.parametrize(
    ("history_step", "step", "hour", "delay"),
    [
        (60, "1h", 11, 1),
        (60, "1h", 0, 30),
        (15, "1h", 35, 0.25),
        (60, "15min", 9.75, 0),
        (30, "30min", 0, 0.25),
    ],
)
def test_nothing_after_the_cut_off_matters(model, history_step, step, hour, delay):
    settings, history = study(step=step, model=model, delay_hours=delay), noisy(90, history_step)
    unsettled = hours(history, hour - delay - history_step / 60 + 1e-6, date="2018-03-24")
    first, *others = (
        replan(one, "2018-03-24", hour, settings, days=2)
        for one in (history, *(edited(history, unsettled, actual=mw) for mw in (np.nan, 1e7)))
    )
    assert first.model == model
    for other in others:
        assert_same(first, other)


@MODELS
def test_the_last_actual_before_the_cut_off_counts(model):
    history, settings = autoregressive(200), study(model=model)
    changed = shifted(history, hours(history, 10, 11), 50)
    before, after = (replan(one, DATE, 12, settings).samples.mean for one in (history, changed))
    assert (after - before).max() > (20 if model == "conditional" else 0)


@MODELS
@pytest.mark.parametrize("last_actual", [-24, -24 * 5])
def test_with_nothing_new_it_is_the_estimate_of_the_eve(model, last_actual):
    history = edited(noisy(200), [120 * 24, 150 * 24], actual=0)
    history = edited(history, hours(history, last_actual), actual=np.nan)
    settings = study(model=model, window_days=72)
    eve = estimate(history, DATE, settings, days=2)
    assert eve.model == model
    for hour in (0, 13, 47):
        assert_same(replan(history, DATE, hour, settings, days=2), eve)


def test_the_window_ends_with_the_last_actual():
    history, settings = noisy(200), study(window_days=30)
    history, horizon = edited(history, hours(history, 7), np.nan), horizon_of(DATE, settings)
    known = known_before(history, horizon, settings, horizon.start + 12 * 3600)
    assert known.cutoff == horizon.start + 11 * 3600
    assert known.history.start == horizon.start + (7 - 30 * 24) * 3600
    assert len(known.history) == 30 * 24


@MODELS
@pytest.mark.parametrize("in_history", [np.nan, 300, 9000], ids=["none", "older", "wrong"])
def test_todays_errors_are_measured_against_the_plans_forecast(model, in_history):
    history, settings = autoregressive(200), study(model=model)
    today = hours(history, 0, 24)
    forecast = history.forecast_mw[today]
    other = edited(history, today, forecast=forecast + in_history)
    assert_same(replan(other, DATE, 12, settings, forecast), replan(history, DATE, 12, settings))


def test_an_hourly_actual_is_held_against_the_mean_of_a_finer_forecast():
    history, settings = autoregressive(200), study(step="15min")
    horizon, today = horizon_of(DATE, settings), hours(history, 0, 24)
    forecast = history.forecast_mw[today].repeat(4) + np.tile([-90, -30, 30, 90], 24)
    known = known_before(history, horizon, settings, horizon.start + 12 * 3600)
    errors = known.measured_against(forecast).history.residual_mw[-44:]
    np.testing.assert_allclose(errors, history.residual_mw[today][:11].repeat(4))


@pytest.mark.parametrize("make", [noisy, autoregressive])
@pytest.mark.parametrize(
    ("since", "hour", "mw"),
    [(6, 10, 800), (2, 10, -400), (8, 24, 800), (-14, 0, 800), (0, 9, 2500)],
)
def test_a_large_lasting_shift_is_followed_and_widens_the_band(make, since, hour, mw):
    history = make(200)
    usual, moved = (
        replan(one, DATE, hour, study(), days=2)
        for one in (history, shifted(history, hours(history, since), mw))
    )
    soon = slice(hour, hour + 3)
    followed = (moved.samples.mean - usual.samples.mean)[soon] / mw
    assert followed.min() > 0.6
    assert followed.max() < 1.2
    assert (moved.samples.std[soon] > 1.1 * usual.samples.std[soon]).all()
    assert not said(moved, "Screening")


def test_a_constant_offset_today_is_not_stuck():
    history = noisy(200)
    today = hours(history, 0)
    errors = replan(edited(history, today, history.forecast_mw[today] + 400), DATE, 12, study())
    assert errors.warnings == ()
    assert errors.reasons[LAST_HOURS][12:15].min() > 300


@pytest.mark.parametrize("screen", [True, False])
@pytest.mark.parametrize("since", [10, 3])
def test_zeros_in_place_of_the_last_actuals_count_as_gaps(screen, since):
    history, settings = autoregressive(200), study(screen=screen)
    zeros, gaps = (
        replan(edited(history, hours(history, since), actual=mw), DATE, 12, settings)
        for mw in (0, np.nan)
    )
    np.testing.assert_allclose(zeros.samples.mean, gaps.samples.mean, atol=5)
    np.testing.assert_allclose(zeros.samples.std, gaps.samples.std, rtol=0.05)
    assert said(zeros, "Screening left") == screen


@pytest.mark.parametrize("step", ["1h", "15min"])
def test_one_odd_last_value_that_passes_screening_is_hardly_followed(step):
    settings = study(step=step)
    history = autoregressive(200, step_minutes=settings.step_minutes)
    last = hours(history, 11 - settings.step_minutes / 60, 11)
    usual, odd = (
        replan(one, DATE, 12, settings) for one in (history, shifted(history, last, -2000))
    )
    assert not said(odd, "Screening")
    assert np.abs(odd.samples.mean - usual.samples.mean).max() < 300


def test_old_unscreened_faults_hardly_move_the_next_hours():
    history, settings = autoregressive(200), study(screen=False)
    faulty = edited(history, slice(150 * 24 + 4, 150 * 24 + 12), forecast=500_000)
    faulty = edited(faulty, slice(100 * 24, 102 * 24), actual=0)
    clean, moved = (replan(one, DATE, 12, settings).samples for one in (history, faulty))
    np.testing.assert_allclose(moved.mean[12:16], clean.mean[12:16], atol=40)
    assert (moved.std / clean.std)[12:16].max() < 2


def test_late_actuals_act_as_a_longer_delay():
    history = autoregressive(200)
    late = replan(edited(history, hours(history, 6), actual=np.nan), DATE, 12, study())
    assert_same(late, replan(history, DATE, 12, study(delay_hours=6)))
    assert late.samples.std[12] > 1.2 * replan(history, DATE, 12, study()).samples.std[12]


@pytest.mark.parametrize(
    ("date", "hour", "history_step", "options"),
    [
        ("2018-03-25", 3, 60, {}),
        ("2018-03-25", 2, 30, {"step": "30min", "delay_hours": 0}),
        ("2018-10-28", 3.25, 15, {"step": "15min", "delay_hours": 0, "window_days": 120}),
        ("2018-10-28", 24, 60, {"window_days": 200}),
        ("2018-05-09", 10.25, 60, {"step": "15min", "delay_hours": 0.25}),
        ("2018-05-09", 10, 15, {"delay_hours": 0.25, "day_types": False}),
        ("2018-05-09", 24, 60, {"delay_hours": 0}),
        ("2018-05-09", 37, 60, {"lead_hours": 0}),
        ("2018-05-09", 49, 60, {"lead_hours": 24 * 30}),
    ],
)
def test_the_next_interval_is_sharper_than_on_the_eve(date, hour, history_step, options):
    settings = study(**options)
    history = autoregressive(pd.Timestamp(date).day_of_year + 3, step_minutes=history_step)
    errors = replan(history, date, hour, settings, days=2, look_ahead_hours=3)
    assert_consistent(errors)
    assert errors.by_day().dates.max() < np.datetime64(date)
    assert 10 < errors.samples.std.min() <= errors.samples.std.max() < 160
    assert errors.samples.std[round(hour * 60 / settings.step_minutes)] < 80


@pytest.mark.parametrize("view", [lambda history: history, residuals_only], ids=["all", "residual"])
@pytest.mark.parametrize("gap", [(0, 10), (9, 10), (-24, 8), (-100, 10)])
def test_gaps_before_the_last_actual_do_not_hide_it(view, gap):
    history = autoregressive(200)
    history = view(edited(history, hours(history, *gap), actual=np.nan))
    errors = replan(history, DATE, 12, study())
    assert_consistent(errors)
    last = history.residual_mw[hours(history, 10)][0]
    assert errors.samples.mean[12] == pytest.approx(0.9**2 * last, abs=35)
    assert errors.samples.std[12] < 75


def test_a_short_history_falls_back_as_on_the_eve():
    errors = replan(noisy(60), "2018-02-14", 12, study())
    assert errors.model == "static"
    assert said(errors, "The static model is used") == 1
    assert LAST_HOURS in replan(noisy(70), "2018-03-02", 12, study()).reasons


def test_a_history_that_begins_within_the_plan_gets_the_static_model():
    errors = replan(noisy(3, start="2018-07-12"), DATE, 40, study(), days=2)
    assert errors.model == "static"
    assert len(errors.samples) == 48
