from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from dispatch.distributions import (
    KERNELS,
    Discrete,
    Normal,
    Samples,
    Smoothed,
    Uniform,
    bandwidths,
    fit_samples,
)

DENSITIES = {
    "triangular": lambda t: np.maximum(1 - abs(t), 0),
    "biweight": lambda t: 15 / 16 * np.maximum(1 - t**2, 0) ** 2,
    "epanechnikov": lambda t: 3 / (4 * 5**0.5) * np.maximum(1 - t**2 / 5, 0),
}
VALUES = np.array([-40.0, -3.0, 0.0, 2.5, 9.0, 31.0])


def quadrature(function, low, high, breaks):
    edges = np.unique(np.clip([low, *breaks, high], low, high))
    return sum(integrate.fixed_quad(function, *pair, n=8)[0] for pair in pairwise(edges))


@pytest.mark.parametrize("name", DENSITIES)
@pytest.mark.parametrize("x", [-80, -41, -2, 0.3, 8, 33, 90])
def test_kernel_estimate_agrees_with_quadrature(name, x):
    width, radius = 7.0, KERNELS[name].radius
    estimate = Smoothed(Samples.of([VALUES]), KERNELS[name], np.array([width]))

    def density(t):
        return DENSITIES[name]((np.atleast_1d(t)[:, None] - VALUES) / width).mean(axis=1) / width

    breaks = np.concatenate([VALUES - radius * width, VALUES, VALUES + radius * width])
    assert estimate.pdf(x) == pytest.approx(density(x), abs=1e-13)
    assert estimate.cdf(x) == pytest.approx(quadrature(density, -99, x, breaks), abs=1e-13)
    surplus = quadrature(lambda t: (x - t) * density(t), -99, x, breaks)
    shortfall = quadrature(lambda t: (t - x) * density(t), x, 99, breaks)
    assert estimate.expected_surplus(x) == pytest.approx(surplus, abs=1e-11)
    assert estimate.expected_shortfall(x) == pytest.approx(shortfall, abs=1e-11)


@pytest.mark.parametrize(
    ("ours", "reference"),
    [
        (Normal(np.array([5.0]), np.array([2.0])), stats.norm(5, 2)),
        (Uniform(np.array([1.0]), np.array([8.0])), stats.uniform(1, 7)),
    ],
)
def test_parametric_forms_agree_with_scipy(ours, reference):
    for x in (0.0, 4.0, 7.5, 11.0):
        assert ours.cdf(x) == pytest.approx(reference.cdf(x))
        assert ours.pdf(x) == pytest.approx(reference.pdf(x))
        surplus = integrate.quad(reference.cdf, -20, x, points=[1, 8])[0]
        assert ours.expected_surplus(x) == pytest.approx(surplus, abs=1e-8)
    assert ours.quantile(0.3) == pytest.approx(reference.ppf(0.3))


def test_discrete_distribution_counts_an_atom_on_the_right_side():
    demand = Discrete(Samples.of([np.array([150.0, 50.0])], [np.array([0.7, 0.3])]))
    assert (demand.cdf_below(50), demand.cdf(50)) == (0, pytest.approx(0.3))
    assert demand.quantile([[0, 0.3, 0.31, 1]]).tolist() == [[50, 50, 150, 150]]
    assert demand.expected_shortfall(100) == pytest.approx(35)


@given(st.integers(0, 10**6), st.sampled_from(list(KERNELS)), st.floats(0.01, 500))
def test_quantiles_invert_the_distribution_in_rows_of_any_size(seed, name, width):
    rng = np.random.default_rng(seed)
    rows = [rng.standard_t(3, size).round(1) * 100 + 9000 for size in (1, 7, 300)]
    estimate = fit_samples(Samples.of(rows), "kernel", name, width)
    levels = np.array([[0, 1e-6, 1 / 7, 0.5, 0.93, 1]]).repeat(3, axis=0)
    assert estimate.cdf(estimate.quantile(levels)) == pytest.approx(levels, abs=1e-8)


def test_azzalini_rule():
    expected = 0.5 * VALUES.std(ddof=1) * 6 ** (-1 / 3)
    assert bandwidths(Samples.of([VALUES]), "biweight", "azzalini") == pytest.approx(expected)


@pytest.mark.parametrize("name", DENSITIES)
def test_cross_validation_minimises_the_integrated_leave_one_out_error(name):
    values = np.random.default_rng(3).gamma(2, 10, 25)
    others = Samples.of([np.delete(values, at) for at in range(len(values))])

    def score(width):
        estimate = Smoothed(others, KERNELS[name], np.full(len(values), width))
        below, above = (np.linspace(values, values + side, 1500, axis=1) for side in (-150, 150))
        squared = np.trapezoid((1 - estimate.cdf(above)) ** 2, above)
        return (squared - np.trapezoid(estimate.cdf(below) ** 2, below)).mean()

    (chosen,) = bandwidths(Samples.of([values]), name, "cv")
    assert all(score(chosen) < score(chosen * factor) for factor in (0.2, 0.85, 1.15, 3))


@pytest.mark.parametrize("family", ["kernel", "normal"])
def test_a_row_without_spread_becomes_a_point_mass(family):
    fitted = fit_samples(Samples.of([np.full(40, 0.1), VALUES]), family, "triangular", "cv")
    low, high = fitted.quantile([[0.01, 0.99]]).T
    assert low[0] == high[0] == 0.1
    assert high[1] - low[1] > 60
