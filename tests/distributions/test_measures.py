import numpy as np
import pytest
from scipy import signal, stats

from dispatch.distributions import Discrete, Normal, Samples
from dispatch.distributions.bootstrap import interval_of_sum
from dispatch.distributions.measures import crps, l1_distance, pinball_loss


def test_crps_of_a_normal_has_its_closed_form():
    z = np.array([-2.0, 0.0, 0.7])
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi)
    assert crps(Normal(np.full(3, 100.0), np.full(3, 9.0)), 100 + 9 * z) == pytest.approx(
        9 * exact, rel=1e-3
    )


@pytest.mark.parametrize("size", [1, 5, 700])
def test_crps_of_a_sample_is_its_energy_form(size):
    values = np.random.default_rng(0).gamma(2, 50, size) + 9000
    exact = np.abs(values - 9080).mean() - np.abs(values - values[:, None]).mean() / 2
    assert crps(Discrete(Samples.of([values])), np.array([9080.0])) == pytest.approx(
        exact, rel=1e-3
    )


def test_pinball_loss_weighs_the_two_sides():
    loss = pinball_loss(np.array([[10.0, 30.0]]), np.array([0.1, 0.8]), np.array([20.0]))
    assert loss == pytest.approx((0.1 * 10 + 0.2 * 10) / 2)


def test_l1_distance_is_wassersteins():
    rng = np.random.default_rng(1)
    first, second = rng.normal(0, 50, 300), rng.gamma(2, 30, 80) - 60
    distance = l1_distance(Discrete(Samples.of([first])), Discrete(Samples.of([second])))
    assert distance == pytest.approx(stats.wasserstein_distance(first, second), rel=1e-3)


@pytest.mark.parametrize("persistence", [0.0, 0.7])
def test_the_interval_of_a_sum_covers_at_about_its_stated_rate(persistence):
    noise = np.random.default_rng(2).gamma(4, 1, (300, 220)) - 4
    series = signal.lfilter([1], [1, -persistence], noise)[:, 20:]
    covered = [low < 0 < high for low, high in map(interval_of_sum, series)]
    assert 0.91 <= np.mean(covered) <= 0.98
