"""The conditional model of wind and solar, and the screening of their histories."""

import numpy as np
import pytest

from tests.estimation.histories import edited, history_of, noisy, said, study
from tests.estimation.weather import (
    DAYS,
    TODAY,
    assert_same,
    band,
    learn,
    plant,
    power_curve,
    solar,
    width,
    wind,
)

WIND, SOLAR = wind(), solar()


def output_band(history, **more):
    """The 5%, 50% and 95% quantiles of the plant's output on the planned day."""
    return history.forecast_mw[TODAY] - band(learn(plants=[plant(history)], **more))[::-1]


@pytest.mark.parametrize("speed", [-1.2, 0.0, 0.7, 1.3])
def test_the_band_is_that_of_the_power_curve_though_the_limit_is_a_placeholder(speed):
    truth = power_curve(speed + 0.25 * np.array([-1.645, 0, 1.645]))
    found = output_band(wind(today=speed))[:, 4:].mean(axis=1)
    np.testing.assert_allclose(found, truth, atol=0.2 * (truth[2] - truth[0]))
    assert found[2] <= 100 + 1e-9


def test_twenty_days_are_enough_to_follow_the_weather():
    settings = study(window_days=20)
    calm, windy = (learn(plants=[plant(wind(today=s))], settings=settings) for s in (-1.4, 0.3))
    assert width(windy).mean() > 2.5 * width(calm).mean()
    assert said(calm, "only 20 past days") == 1


@pytest.mark.parametrize("speed", [-1.5, 0.9])
def test_output_stays_between_zero_and_the_limit(speed):
    history = wind(today=speed)
    output = history.forecast_mw[TODAY, None] - learn(plants=[plant(history, 75)]).samples.values
    assert output.min() >= -1e-9
    assert output.max() <= 75 + 1e-9


def test_the_band_grows_with_the_installed_capacity():
    history, built = wind(today=0.0), np.where(np.arange(DAYS * 24) < 300 * 24, 1, 3)
    grown = history_of(built * history.forecast_mw, built * history.residual_mw)
    small, large = (learn(plants=[plant(one)]) for one in (history, grown))
    assert width(large).mean() == pytest.approx(3 * width(small).mean(), rel=0.15)
    assert not large.warnings


def test_a_plant_of_some_kilowatts_is_estimated_like_a_large_one():
    tiny = history_of(WIND.forecast_mw / 20_000, WIND.residual_mw / 20_000)
    large, small = (learn(plants=[plant(one)], hour=12) for one in (WIND, tiny))
    np.testing.assert_allclose(20_000 * band(small), band(large), atol=0.5)


def test_a_forecast_that_never_errs_is_certain():
    perfect = plant(history_of(WIND.forecast_mw, 0))
    errors = learn(plants=[perfect], predictors={"x": SOLAR.forecast_mw}, hour=12)
    np.testing.assert_allclose(errors.samples.values, 0, atol=1e-6)


@pytest.mark.parametrize("hour", [None, 4, 11, 20])
@pytest.mark.parametrize("date", ["2018-06-20", "2019-01-30"])
def test_solar_errs_by_day_only_and_every_past_day_counts_at_dawn(date, hour):
    errors = learn(plants=[plant(SOLAR)], date=date, hour=hour)
    first = 24 * int((np.datetime64(date) - np.datetime64("2018-01-01")).astype(int))
    forecast = SOLAR.forecast_mw[first - (date < "2019") :][:24]  # the history ignores summer time
    assert not errors.samples.values[forecast == 0].any()
    assert (errors.samples.std[forecast > 1] > 0).all()
    assert np.ptp(errors.samples.counts) <= 1


@pytest.mark.parametrize(
    ("date", "step_minutes", "span", "intervals"),
    [
        ("2018-03-25", 30, {}, 46),
        ("2018-10-28", 15, {}, 100),
        ("2018-10-27", 60, {"days": 2, "look_ahead_hours": 6}, 55),
    ],
)
@pytest.mark.parametrize("hour", [None, 13])
def test_any_horizon_gets_a_sample_for_each_interval(date, step_minutes, span, intervals, hour):
    plants = [plant(wind(DAYS, step_minutes)), plant(solar(DAYS, step_minutes), name="Sun")]
    settings = study(step={60: "1h", 30: "30min", 15: "15min"}[step_minutes], window_days=70)
    errors = learn(
        noisy(DAYS, step_minutes), plants, settings=settings, date=date, hour=hour, **span
    )
    assert len(errors.samples) == intervals
    assert np.isfinite(errors.samples.values).all()
    assert errors.samples.counts.min() > 30
    np.testing.assert_allclose(sum(errors.reasons.values()), errors.samples.mean, atol=1e-9)


def test_many_plants_under_one_weather_err_together_and_share_a_reason():
    history, settings = wind(today=0.0), study(window_days=100)
    one = learn(plants=[plant(history)], settings=settings)
    many = learn(plants=[plant(history, name=f"W{n}") for n in range(12)], settings=settings)
    assert width(many).mean() == pytest.approx(12 * width(one).mean(), rel=0.1)
    assert list(many.reasons) == ["Expected error of wind and solar"]
    assert len(many.by_day().weather) == 12


def test_a_replan_follows_the_latest_misses_and_lets_them_fade():
    history = wind(today=0.0)
    ahead = edited(history, TODAY, actual=power_curve(0.4) + 0.1 * np.arange(24))
    # The last known hour begins at 10:00, and the speed's error keeps 0.85 of itself each hour.
    expected = power_curve(0.42 * 0.85 ** np.array([2, 12]))
    np.testing.assert_allclose(output_band(ahead, hour=12)[1, [12, 22]], expected, atol=4)


def test_a_replan_narrows_the_band_of_the_next_hour_most():
    dates = np.datetime64("2018-11-01") + 10 * np.arange(8)
    eve, later = (
        sum(width(learn(plants=[plant(WIND)], date=date, hour=hour)) for date in dates)
        for hour in (None, 12)
    )
    assert later[11] / eve[11] < 0.8 < later[23] / eve[23]


def test_a_replan_follows_a_farm_that_has_tripped():
    tripped = edited(wind(today=0.8), TODAY, actual=0)
    assert output_band(tripped, hour=12)[1, 12] < 15


FAULT = slice(380 * 24, 385 * 24)


@pytest.mark.parametrize("history", [WIND, SOLAR], ids=["wind", "solar"])
@pytest.mark.parametrize("fault", ["stuck", "copy", "kW", "GW"])
def test_faulty_actuals_do_not_shape_the_estimate(history, fault):
    days = slice(170 * 24, 175 * 24)
    real, forecast = history.actual_mw[days], history.forecast_mw[days]
    values = {"stuck": 23.4, "copy": forecast, "kW": 1000 * real, "GW": real / 1000}[fault]
    settings = study(model="static", day_types=False)
    errors, expected = (
        learn(plants=[plant(edited(history, days, actual=actual))], settings=settings)
        for actual in (values, np.nan)
    )
    np.testing.assert_allclose(errors.samples.std, expected.samples.std, atol=0.1)
    assert said(errors, "history of 'Wind' out of the estimate") == 1


def test_actuals_in_another_unit_throughout_leave_the_plant_certain():
    quarters = edited(WIND, slice(None), actual=WIND.actual_mw / 4)
    errors = learn(noisy(DAYS), [plant(quarters)], settings=study(model="static"))
    assert not errors.by_day().weather
    assert said(errors, "Screening left") == said(errors, "taken as certain") == 1


@pytest.mark.parametrize("history", [WIND, SOLAR], ids=["wind", "solar"])
@pytest.mark.parametrize("max_mw", [10, 1e6])
def test_calms_nights_full_output_and_outages_are_no_faults(history, max_mw):
    limit = np.full(len(history), float(max_mw))
    limit[FAULT] = 0
    metered = edited(history, slice(None), actual=np.minimum(history.actual_mw, limit).round(1))
    screened, plain = (
        learn(plants=[plant(metered, limit)], settings=study(model="static", screen=screen))
        for screen in (True, False)
    )
    assert_same(screened, plain)


def test_an_absurd_forecast_for_the_planned_day_is_pointed_out():
    slipped = edited(WIND, TODAY, forecast=1000 * WIND.forecast_mw[TODAY] + 1000)
    assert said(learn(plants=[plant(slipped)]), "'Wind' looks wrong") == 1


def test_solar_that_has_only_been_metered_at_night_has_no_errors_to_show():
    nights = edited(SOLAR, SOLAR.forecast_mw > 0, actual=np.nan)
    until_dawn = edited(nights, TODAY, actual=SOLAR.actual_mw[TODAY])
    errors = learn(plants=[plant(until_dawn)], hour=14, days=2)
    assert not errors.samples.values.any()
