import numpy as np
import pytest

from dispatch.estimation import demand_around
from tests.estimation.histories import estimate, history_of, load_shape, noisy, said, study

FORECAST, TWICE = np.linspace(9000, 11_000, 24), np.full(24, 2.0)


def test_without_errors_the_forecast_is_certain():
    demand = demand_around(None, FORECAST, study().estimator)
    for level in (0.01, 0.99):
        np.testing.assert_allclose(demand.marginals.quantile(level), FORECAST)
    assert not demand.bandwidth_mw.any()


@pytest.mark.parametrize("distribution", ["kernel", "empirical", "normal", "mean"])
def test_the_errors_are_fitted_around_the_centre(distribution):
    settings = study(model="static", distribution=distribution)
    errors = estimate(noisy(80), "2018-03-14", settings)
    demand = demand_around(errors.scaled(TWICE), 2 * FORECAST - 50, settings.estimator)
    sample = 2 * (FORECAST[7] + errors.samples.row(7)) - 50
    azzalini = 0.5 * sample.std(ddof=1) * len(sample) ** (-1 / 3)
    assert demand.marginals.mean[7] == pytest.approx(sample.mean())
    assert demand.bandwidth_mw[7] == pytest.approx(azzalini if distribution == "kernel" else 0)


def test_a_numeric_bandwidth_is_in_megawatts_of_demand():
    settings = study(bandwidth=30)
    errors = estimate(noisy(80), "2018-03-14", settings)
    demand = demand_around(errors.scaled(TWICE), 2 * FORECAST, settings.estimator)
    np.testing.assert_allclose(demand.marginals.quantile(1.0), demand.samples.values[:, -1] + 30)


@pytest.mark.parametrize("model", ["static", "conditional"])
@pytest.mark.parametrize("bandwidth", ["azzalini", "cv"])
@pytest.mark.parametrize("error", [0.0, 25.1])
def test_equal_errors_give_a_point_mass_and_say_so(model, bandwidth, error):
    settings = study(model=model, bandwidth=bandwidth)
    residual = np.full(100 * 24, error)
    residual[2 * 24 + 9] += 40
    errors = estimate(history_of(load_shape(100), residual), "2018-04-04", settings)
    demand = demand_around(errors, FORECAST, settings.estimator)
    certain = np.arange(24) != 9
    np.testing.assert_array_equal(demand.bandwidth_mw == 0, certain)
    np.testing.assert_allclose(demand.marginals.quantile(0.99)[certain], FORECAST[certain] + error)
    assert demand.marginals.quantile(0.5)[9] == pytest.approx(FORECAST[9] + error, abs=1)
    assert said(demand, "23 of 24 intervals") == 1


@pytest.mark.parametrize(("factor", "warned"), [(1000, 1), (0.25, 1), (0, 1), (1.3, 0), (0.7, 0)])
def test_an_absurd_forecast_for_the_planned_day_is_pointed_out(factor, warned):
    errors = estimate(noisy(80), "2018-03-14", study(), forecast=factor * load_shape(1))
    assert said(errors, "looks wrong") == warned
    assert np.abs(errors.samples.mean).max() < 500
