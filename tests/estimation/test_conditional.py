import numpy as np
import pandas as pd
import pytest

from dispatch.estimation import known_before
from dispatch.estimation.conditional.known_days import known_days
from dispatch.estimation.conditional.ridge import Feature, Ridge, walk_forward
from dispatch.estimation.conditional.tables import ewma
from tests.estimation.histories import (
    edited,
    estimate,
    history_of,
    horizon_of,
    load_shape,
    noisy,
    persistent,
    residuals_only,
    said,
    score,
    study,
)

SUMMER = pd.date_range("2018-08-01", periods=30, freq="3D").date


def test_moving_means_agree_with_pandas_across_gaps():
    table = np.random.default_rng(0).normal(size=(300, 3))
    table[:5, 0] = table[100:130] = np.nan
    expected = pd.DataFrame(table).ewm(halflife=7).mean()
    np.testing.assert_allclose(ewma(table, 7), expected, atol=1e-12)


@pytest.mark.parametrize("slots", [24, 96])
def test_the_regression_finds_each_hours_slope_and_never_sees_its_answer(slots):
    feature = np.random.default_rng(0).normal(size=(100, slots))
    target = feature * np.arange(24).repeat(slots // 24)

    def predict(target):
        ones, ridge = np.ones_like(target), Ridge(100, 1e-9, 1e-9, 0.01, fits=20)
        return walk_forward([Feature(feature)], target, ones, ones[0], 3, ridge)[0].values

    np.testing.assert_allclose(predict(target)[15:], target[15:], atol=1e-6)
    for day in range(50, 58):
        changed = np.where(np.arange(100)[:, None] >= day, 1e3, target)
        np.testing.assert_array_equal(predict(changed)[: day + 3], predict(target)[: day + 3])


@pytest.mark.parametrize("draw", ["standard_normal", "standard_exponential"])
def test_it_does_no_harm_on_white_noise(draw):
    noise = 100 * getattr(np.random.default_rng(3), draw)(310 * 24)
    history = history_of(load_shape(310), noise)
    loss, held = score(history, SUMMER, study())
    assert loss < 1.02 * score(history, SUMMER, study(model="static", day_types=False))[0]
    assert held == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize("view", [lambda history: history, residuals_only], ids=["all", "residual"])
def test_it_learns_persistent_errors(view):
    history = view(persistent(310, keep=0.95))
    assert (
        score(history, SUMMER, study())[0] < 0.7 * score(history, SUMMER, study(model="static"))[0]
    )


def test_it_learns_that_a_forecast_overreacts_and_says_why():
    truth = noisy(300)
    overreaction = np.random.default_rng(4).normal(0, 400, 300).repeat(24)
    history = edited(truth, slice(None), forecast=truth.forecast_mw + overreaction)
    usual = load_shape(300)[24 * 289 - 1 : 24 * 290 - 1]
    low, high = (estimate(history, "2018-10-17", study(), usual + mw) for mw in (-500, 500))
    assert (high.samples.mean - low.samples.mean).mean() == pytest.approx(-900, abs=150)
    change = {reason: (part - low.reasons[reason]).mean() for reason, part in high.reasons.items()}
    assert min(change, key=change.get) == "Forecast unlike recent days"


def days_of_2018(settings):
    horizon = horizon_of("2019-01-03", settings)
    known = known_before(noisy(370), horizon, settings)
    return next(known_days(known, load_shape(1), horizon, settings))


def test_bridge_days_lie_between_a_holiday_and_a_weekend_or_at_the_year_end():
    by_day = days_of_2018(study())
    assert by_day.days[by_day.bridge].astype("datetime64[D]").astype(str).tolist() == [
        f"2018-{day}" for day in ("04-30", "05-11", "12-24", "12-27", "12-28", "12-31")
    ]
    alike = days_of_2018(study(day_types=False))
    assert not (alike.bridge | alike.year_end).any()


def test_bridge_days_are_no_guide_to_their_weekday():
    by_day = days_of_2018(study())
    table = np.where(by_day.bridge[:, None], 1000.0, np.zeros_like(by_day.residual))
    assert np.nanmax(by_day.recent_in_group(table, by_day.weekday, 21)) == 0


def test_it_learns_that_a_forecast_overlooks_bridge_days():
    history, by_day = noisy(520), days_of_2018(study())
    dip = np.zeros((520, 24))
    dip[np.flatnonzero(by_day.bridge)] = 400
    history = history_of(history.forecast_mw, history.residual_mw - dip.ravel())
    bridge, friday = (estimate(history, date, study()) for date in ("2019-05-31", "2019-05-24"))
    assert bridge.reasons["Weekday and holidays"].mean() < -100
    assert abs(friday.samples.mean.mean()) < 30


def test_the_spread_follows_the_errors():
    calm = noisy(300)
    stormy = history_of(calm.forecast_mw, calm.residual_mw * np.repeat([1, 3], [240 * 24, 60 * 24]))
    for history, spread in ((calm, 100), (stormy, 300)):
        std = estimate(history, "2018-10-24", study()).samples.std.mean()
        assert std == pytest.approx(spread, rel=0.2)


def test_later_days_widen_as_theory_says():
    errors = estimate(persistent(760), "2020-01-07", study(), days=14, look_ahead_hours=6)
    ahead = np.arange(14) + 2
    theory = np.sqrt(300**2 * (1 - 0.9 ** (2 * ahead)) + 50**2)
    spread = errors.samples.std[:-6].reshape(14, 24).mean(axis=1)
    np.testing.assert_allclose(spread, theory, rtol=0.25)
    assert spread[-4:].mean() > 1.3 * spread[0]
    assert said(errors, "later days") == 1


def test_a_day_is_estimated_alike_whatever_follows_it():
    alone = estimate(persistent(120), "2018-04-20", study())
    longer = estimate(persistent(120), "2018-04-20", study(), days=2, look_ahead_hours=5)
    first = longer.part(slice(24))
    np.testing.assert_array_equal(first.by_day().values, alone.by_day().values)
    np.testing.assert_array_equal(first.by_day().dates, alone.by_day().dates)
    np.testing.assert_allclose(sum(first.reasons.values()), alone.samples.mean)
    np.testing.assert_allclose(first.samples.mean, alone.samples.mean)


def test_missing_recent_days_act_as_a_longer_lead():
    history = persistent(200)
    stale = edited(history, history.starts >= horizon_of("2018-06-30", study()).start, np.nan)
    errors = estimate(stale, "2018-07-11", study())
    early = estimate(history, "2018-07-11", study(lead_hours=11 * 24))
    np.testing.assert_allclose(errors.samples.values, early.samples.values)
    assert errors.samples.std.mean() > estimate(history, "2018-07-11", study()).samples.std.mean()
    assert said(errors, "10 days before the cut-off") == 1


@pytest.mark.parametrize(
    ("date", "options"),
    [
        ("2018-03-25", {}),
        ("2018-03-26", {"lead_hours": 0}),
        ("2018-10-28", {"step": "15min", "window_days": 100}),
        ("2018-10-29", {"step": "30min", "lead_hours": 11.75, "window_days": 150}),
        ("2018-10-03", {"day_types": False, "holidays": None}),
        ("2018-10-03", {"lead_hours": 24 * 60, "window_days": 36_600}),
    ],
)
def test_samples_reasons_and_past_days_agree_on_a_gappy_history(date, options):
    settings = study(**options)
    history = noisy(310, settings.step_minutes)
    history = edited(history, np.random.default_rng(5).random(len(history)) < 0.05, np.nan, np.nan)
    errors = estimate(history, date, settings, look_ahead_hours=3)
    assert errors.model == "conditional"
    assert len(errors.samples) == len(horizon_of(date, settings, look_ahead_hours=3))
    assert errors.samples.std.mean() == pytest.approx(100, rel=0.2)
    np.testing.assert_allclose(sum(errors.reasons.values()), errors.samples.mean, atol=1e-9)
    assert np.abs(errors.reasons["Large errors lean one way"]).max() < 15
    past = errors.by_day()
    assert past.dates.max() < np.datetime64(date)
    for index, column in enumerate(past.values.T):
        np.testing.assert_array_equal(np.sort(column[~np.isnan(column)]), errors.samples.row(index))


def test_unscreened_faults_hardly_move_it():
    settings, shifts, widths = study(screen=False), [], []
    for seed in range(2, 10):  # the effect varies widely from one history to another
        history = persistent(300, seed=seed)
        faulty = edited(history, slice(287 * 24 + 5, 287 * 24 + 8), forecast=500_000)
        faulty = edited(faulty, slice(200 * 24, 202 * 24), actual=0)
        clean, moved = (estimate(one, "2018-10-17", settings).samples for one in (history, faulty))
        shifts.append(np.abs(moved.mean - clean.mean).mean() / clean.std.mean())
        widths.append(moved.std.mean() / clean.std.mean())
    assert np.mean(shifts) < 0.4
    assert np.mean(widths) < 1.6


def test_a_short_history_falls_back_and_says_so():
    errors = estimate(noisy(60), "2018-02-14", study())
    static = estimate(noisy(60), "2018-02-14", study(model="static"))
    assert errors.model == "static"
    assert said(errors, "from 59 days at every clock time, and the window has 43") == 1
    np.testing.assert_array_equal(errors.samples.values, static.samples.values)
    assert estimate(noisy(70), "2018-03-02", study()).model == "conditional"
