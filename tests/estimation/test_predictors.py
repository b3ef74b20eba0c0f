"""Predictors with a planted effect must be found, and useless ones must change nothing."""

from dataclasses import replace

import numpy as np
import pytest

from tests.estimation.histories import history_of, load_shape, said, study
from tests.estimation.weather import (
    DAYS,
    TODAY,
    assert_same,
    drifting,
    learn,
    plant,
    solar,
    width,
    wind,
)

HOURS = np.arange(DAYS * 24)
FORECAST, NOISE = load_shape(DAYS), 50 * drifting(len(HOURS), 0.5, seed=30)
CELSIUS = 14 - 3 * np.cos(2 * np.pi * HOURS / 24) + 7 * drifting(len(HOURS), 0.97, seed=31)
MISSED = 200 * drifting(len(HOURS), 0.9, seed=32)
"""What our forecast misses and a second vendor's does not."""
VENDOR = FORECAST + MISSED
STRIKE = np.isin(HOURS // 24, [*range(5, DAYS, 17), 394]).astype(float)
COMFORT = 30 * np.abs(CELSIUS - 14)
WIND = wind()


def load_with(effect):
    return history_of(FORECAST, NOISE + effect)


def changed(values, where, value):
    values = values.copy()
    values[where] = value
    return values


def distance(errors, effect):
    """How far the expected error lies from the planted one."""
    return np.abs(errors.samples.mean - effect[TODAY]).mean()


@pytest.mark.parametrize(
    ("values", "effect"),
    [
        pytest.param(CELSIUS, COMFORT, id="heating and cooling"),
        pytest.param(CELSIUS, 25 * (CELSIUS - np.roll(CELSIUS, 24)), id="change since yesterday"),
        pytest.param(VENDOR, MISSED, id="second vendor"),
        pytest.param(VENDOR / 1e9, MISSED, id="in a huge unit"),
        pytest.param(changed(VENDOR, slice(7, 9000, 301), 0), MISSED, id="with drop-outs"),
        pytest.param(changed(CELSIUS, slice(7, 9000, 41), -9999), COMFORT, id="with wild values"),
        pytest.param(changed(VENDOR, slice(270 * 24), np.nan), MISSED, id="of four months"),
        pytest.param(STRIKE, -400 * STRIKE, id="rare flag"),
    ],
)
def test_a_planted_effect_is_found(values, effect):
    plain, errors = (learn(load_with(effect), predictors=given) for given in ({}, {"x": values}))
    assert distance(errors, effect) < min(50, distance(plain, effect) / 2)
    assert errors.predictors["x"] > 0.05
    assert np.abs(errors.reasons["Predictor 'x'"]).mean() > 30
    np.testing.assert_allclose(sum(errors.reasons.values()), errors.samples.mean, atol=1e-9)


def test_useless_predictors_change_nothing():
    useless = {f"noise {n}": drifting(len(HOURS), 1 - 0.4**n, seed=40 + n) for n in range(10)}
    useless |= {"constant": np.full(len(HOURS), 0.1), "our own": FORECAST}
    useless["wild"] = np.random.default_rng(0).standard_cauchy(len(HOURS)) ** 3
    useless["wild"][TODAY] = 1
    load = load_with(MISSED)
    errors = learn(load, [plant(WIND)], useless)
    assert_same(errors, learn(load, [plant(WIND)]))
    assert errors.predictors == dict.fromkeys([*useless, "wind and solar forecast"], 0.0)
    assert not errors.reasons["Predictor 'constant'"].any()
    assert not errors.warnings


def test_each_of_two_effects_gets_its_credit_and_a_duplicate_none():
    load, given = load_with(MISSED + COMFORT), {"vendor": VENDOR, "celsius": CELSIUS}
    errors = learn(load, predictors=given | {"fahrenheit": 32 + 1.8 * CELSIUS})
    assert_same(errors, learn(load, predictors=given))
    assert errors.predictors["vendor"] > errors.predictors["celsius"] > 0
    assert errors.predictors["fahrenheit"] == 0


@pytest.mark.parametrize("others", [0, 4])
def test_the_forecast_of_a_plant_without_actuals_predicts_the_load(others):
    effect = -5 * WIND.forecast_mw
    plants = [plant(WIND), *(plant(solar(seed=n), name=f"Sun {n}") for n in range(others))]
    errors = learn(load_with(effect), [replace(one, actual=None) for one in plants])
    assert distance(errors, effect) < 30
    assert errors.predictors["wind and solar forecast"] > 0.3


def test_a_second_vendor_of_wind_forecasts_narrows_the_band():
    vendor = WIND.actual_mw + 2 * drifting(len(HOURS), 0.8, seed=33)
    plain, errors = (learn(plants=[plant(WIND)], predictors=p) for p in ({}, {"vendor": vendor}))
    assert width(errors).mean() < 0.6 * width(plain).mean()
    assert distance(errors, -WIND.residual_mw) < 0.6 * distance(plain, -WIND.residual_mw)
    assert np.corrcoef(errors.reasons["Predictor 'vendor'"], -WIND.residual_mw[TODAY])[0, 1] > 0.8


def test_a_predictor_acts_in_a_replan_too():
    plain, errors = (learn(load_with(MISSED), predictors=p, hour=8) for p in ({}, {"x": VENDOR}))
    assert width(errors)[12:].mean() < 0.5 * width(plain)[12:].mean()


def test_values_after_the_planned_day_do_not_count():
    later = changed(VENDOR, slice(TODAY.stop, None), 1e5)
    assert_same(*(learn(load_with(MISSED), predictors={"x": x}) for x in (VENDOR, later)))


@pytest.mark.parametrize(
    ("where", "value", "words"),
    [
        (TODAY, np.nan, "no plausible value for 00:00–24:00"),
        (TODAY.start + 5, 1e9, "no plausible value for 05:00–06:00"),
        (slice(370 * 24), np.nan, "needs values from 59 days of the window and has 23"),
        (slice(None), np.nan, "and has 0"),
    ],
)
def test_a_predictor_that_lacks_values_is_left_out_with_a_warning(where, value, words):
    load, settings = load_with(MISSED), study(window_days=160)
    errors = learn(load, predictors={"x": changed(VENDOR, where, value)}, settings=settings)
    assert_same(errors, learn(load, settings=settings))
    assert said(errors, words) == len(errors.warnings) == 1
    assert errors.predictors == {"x": 0}


def test_a_predictor_serves_the_days_that_it_covers():
    today_only = changed(VENDOR, slice(TODAY.stop, None), np.nan)
    part = learn(load_with(MISSED), predictors={"x": today_only}, days=2).reasons["Predictor 'x'"]
    assert part[:24].all()
    assert not part[24:].any()


@pytest.mark.parametrize("settings", [study(model="static"), study(window_days=40)])
def test_the_static_model_says_that_it_ignores_predictors(settings):
    errors = learn(load_with(MISSED), predictors={"a": VENDOR, "b": CELSIUS}, settings=settings)
    assert_same(errors, learn(load_with(MISSED), settings=settings))
    assert said(errors, "predictor") == said(errors, "'a' and 'b' had no effect") == 1
