"""The static model with wind and solar, and what holds for both models."""

from dataclasses import replace

import numpy as np
import pytest

from dispatch.estimation import reasons_for_certainty
from tests.estimation.histories import (
    edited,
    estimate,
    history_of,
    horizon_of,
    load_shape,
    noisy,
    said,
    study,
)
from tests.estimation.weather import (
    DATE,
    DAYS,
    TODAY,
    assert_same,
    learn,
    plant,
    solar,
    sources_for,
    width,
    wind,
)

LOAD, WIND, SOLAR = noisy(DAYS), wind(), solar()
PLAIN = study(model="static", day_types=False, window_days=40)
WINDOW = slice(353 * 24, 393 * 24)
"""The 40 days up to the cut-off."""
both_models = pytest.mark.parametrize("model", ["static", "conditional"])


def by_day(values):
    return values[WINDOW].reshape(40, 24)


def limit(where, max_mw):
    values = np.full(len(WIND), 100.0)
    values[where] = max_mw
    return values


@both_models
def test_a_load_alone_gets_its_own_estimate_in_megawatts_of_demand(model):
    settings = study(model=model, window_days=90)
    own, errors = estimate(LOAD, DATE, settings), learn(LOAD, settings=settings, factor=1.07)
    np.testing.assert_array_equal(errors.samples.values, 1.07 * own.samples.values)
    assert (errors.warnings, errors.history_used) == (own.warnings, own.history_used)


def test_the_static_sample_is_the_joint_error_of_each_time_stamp():
    past = learn(LOAD, [plant(WIND), plant(SOLAR, name="Sun")], settings=PLAIN, factor=2).by_day()
    joint = 2 * LOAD.residual_mw - WIND.residual_mw - SOLAR.residual_mw
    np.testing.assert_allclose(past.values, by_day(joint), atol=1e-9)
    np.testing.assert_allclose(past.weather["Sun"], -by_day(SOLAR.residual_mw))


def test_a_lower_limit_caps_past_forecasts_and_actuals_alike():
    past = learn(plants=[plant(WIND, 30)], settings=PLAIN).by_day()
    capped = np.minimum(WIND.forecast_mw, 30) - np.minimum(WIND.actual_mw, 30)
    np.testing.assert_allclose(past.values, by_day(capped))


def test_a_time_stamp_that_lacks_a_plant_is_skipped():
    gappy = edited(WIND, slice(360 * 24 + 5, 363 * 24), actual=np.nan)
    errors = learn(LOAD, [plant(gappy)], settings=PLAIN)
    expected = by_day(LOAD.residual_mw - gappy.residual_mw)
    np.testing.assert_allclose(errors.by_day().values, np.delete(expected, [8, 9], axis=0))
    assert not errors.warnings


@both_models
def test_errors_that_cancel_leave_little_spread(model):
    follows = history_of(load_shape(DAYS), WIND.residual_mw)
    settings, plants = study(model=model), [plant(wind(today=0.3))]
    together, alone = (learn(load, plants, settings=settings) for load in (follows, None))
    assert width(together).mean() < 0.6 * width(alone).mean()


@both_models
def test_the_parts_add_up_also_for_some_intervals(model):
    plants = [plant(WIND), plant(SOLAR, name="Sun")]
    whole = learn(LOAD, plants, settings=study(model=model, window_days=100), factor=1.1)
    errors = whole.part(slice(9, 15))
    np.testing.assert_allclose(sum(errors.reasons.values()), errors.samples.mean, atol=1e-9)
    assert {"Expected error of 'Wind'", "Expected error of 'Sun'"} <= errors.reasons.keys()
    for name, part in errors.by_day().weather.items():
        np.testing.assert_array_equal(part, whole.by_day().weather[name][:, 9:15])
        np.testing.assert_array_equal(np.isnan(part), np.isnan(errors.by_day().values))


@both_models
def test_an_outage_on_the_planned_day_caps_the_sample(model):
    max_mw = limit(slice(TODAY.start, TODAY.start + 12), np.repeat([0, 25], 6))
    history = wind(today=0.0)
    errors = learn(plants=[plant(history, max_mw)], settings=study(model=model))
    output = np.minimum(history.forecast_mw, max_mw)[TODAY, None] - errors.samples.values
    assert not errors.samples.values[:6].any()
    assert output[6:12].max() == pytest.approx(25)
    assert 0 <= output[6:12].min() < 20
    assert output[12:].max() > 40


@both_models
def test_a_plant_without_capacity_is_no_plant(model):
    settings = study(model=model, window_days=90)
    assert_same(learn(LOAD, [plant(WIND, 0)], settings=settings), learn(LOAD, settings=settings))
    assert learn(plants=[plant(WIND, 0)], settings=settings) is None


@both_models
def test_a_short_history_does_not_cost_the_load_its_own(model):
    new, settings = edited(WIND, slice(373 * 24), actual=np.nan), study(model=model)
    errors, alone = learn(LOAD, [plant(new)], settings=settings), learn(LOAD, settings=settings)
    past = errors.by_day()
    np.testing.assert_allclose(past.values - past.weather["Wind"], alone.by_day().values, atol=1e-9)
    assert np.nanstd(past.weather["Wind"]) > 2
    assert said(errors, "'Wind' is short or has gaps") == 1


def test_wind_keeps_its_conditional_model_beside_a_short_load():
    short = edited(LOAD, slice(353 * 24), actual=np.nan)
    calm, windy = (learn(short, [plant(wind(today=speed))]) for speed in (-1.4, 0.5))
    assert np.nanstd(windy.by_day().weather["Wind"]) > 3 * np.nanstd(calm.by_day().weather["Wind"])
    assert said(calm, "Only the load gets the static model") == 1
    np.testing.assert_allclose(sum(calm.reasons.values()), calm.samples.mean, atol=1e-9)


def test_a_plant_with_no_usable_actual_is_certain_and_says_so():
    plants = [plant(edited(WIND, WINDOW, actual=np.nan))]
    errors = learn(LOAD, plants, settings=PLAIN)
    assert_same(errors, learn(LOAD, settings=PLAIN))
    assert said(errors, "'Wind' is taken as certain") == 1
    horizon = horizon_of(DATE, PLAIN)
    assert learn(plants=plants, settings=PLAIN) is None
    alone = reasons_for_certainty(sources_for(horizon, plants=plants), horizon, PLAIN)
    assert alone == list(errors.warnings)


def test_a_plant_without_actuals_is_certain_without_a_warning():
    errors = learn(LOAD, [replace(plant(WIND), actual=None)], settings=PLAIN)
    assert not errors.warnings
    assert not errors.by_day().weather


@both_models
def test_stale_actuals_are_used_with_a_warning(model):
    stale = edited(WIND, slice(200 * 24 - 1, None), actual=np.nan)
    errors = learn(plants=[plant(stale)], settings=study(model=model))
    assert said(errors, "history of 'Wind' ends") == 1
    assert errors.history_used.days == 200


@both_models
@pytest.mark.parametrize(("hour", "cutoff"), [(None, -24), (10.5, 9)])
def test_nothing_after_the_cutoff_counts(model, hour, cutoff):
    """The actuals are hourly and the plan is not, so a cut-off can fall within one."""
    settings, first = study(step="15min", model=model, window_days=70), TODAY.start + cutoff
    later = edited(edited(WIND, slice(first, None), actual=7), slice(TODAY.stop, None), forecast=9)
    known = edited(WIND, first - 1, actual=WIND.actual_mw[first - 1] + 1)
    errors, changed, informed = (
        learn(plants=[plant(history)], settings=settings, hour=hour)
        for history in (WIND, later, known)
    )
    assert_same(changed, errors)
    assert not np.array_equal(informed.samples.mean, errors.samples.mean)
    assert said(errors, "longer step") == 1


@both_models
def test_a_replan_that_knows_nothing_new_gets_the_estimate_of_the_eve(model):
    load, farm = (edited(one, slice(393 * 24, None), actual=np.nan) for one in (LOAD, WIND))
    settings = study(model=model, window_days=90)
    eve, later = (learn(load, [plant(farm)], settings=settings, hour=hour) for hour in (None, 14))
    assert_same(later, eve)
    assert later.warnings == eve.warnings
