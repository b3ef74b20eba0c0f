import json

import numpy as np
import pytest
from scipy import signal, stats

import dispatch
from dispatch.distributions import Samples, fit_samples
from dispatch.distributions.bootstrap import Blocks
from dispatch.recourse.exact import Recourse
from dispatch.workflows.stability import stability
from tests.studies import RECOURSE, unit, write_study

SCORE = stats.norm.ppf(100 / 140)
"""A plant at 50 with shortfall at 150 and surplus sold at 10 covers this quantile."""


def newsvendor(folder, residuals, **keys):
    return write_study(
        folder, thermal=[unit("A", 2000, 50)], residuals=residuals, recourse=RECOURSE, **keys
    )


def optimal_costs(samples):
    """The one-plant optimum of each row, from the quantile condition and with no solver."""
    demand = fit_samples(Samples.of(samples), "kernel", "triangular", "azzalini")
    recourse = Recourse(demand, np.full(len(demand), 150.0), np.full(len(demand), -10.0))
    tenders = recourse.best_tenders(np.full(len(demand), 50.0))
    return 50 * tenders + recourse.cost(tenders)


@pytest.mark.parametrize("persistence", [0.0, 0.6])
def test_the_cost_interval_covers_the_true_cost_at_about_its_stated_rate(persistence):
    rng, covered = np.random.default_rng(0), []
    truth = 50 * 500 + 140 * 40 * stats.norm.pdf(SCORE)
    for _ in range(200):
        noise = rng.normal(0, 40 * np.sqrt(1 - persistence**2), 220)
        days = 500 + signal.lfilter([1], [1, -persistence], noise)[20:]
        blocks = Blocks.for_series(days)
        estimate, *resampled = optimal_costs([days, *days[blocks.draw(rng, 60)]])
        low, high = blocks.interval(estimate, np.array(resampled))
        covered.append(low <= truth <= high)
    assert 0.90 <= np.mean(covered) <= 0.99


def test_the_analysis_of_a_newsvendor_agrees_with_its_theory(tmp_path):
    days = 40 * stats.norm.ppf((np.random.default_rng(0).permutation(300) + 0.5) / 300)
    result = stability(
        dispatch.load_study(newsvendor(tmp_path, days[:, None].repeat(24, 1))), resamples=100
    )
    drawn = result.blocks.draw(np.random.default_rng(0), 100)
    assert list(result.bootstrap["expected_cost"]) == pytest.approx(
        24 * optimal_costs(500 + days[drawn]), rel=1e-7
    )
    perfect_gain = 24 * 140 * 40 * stats.norm.pdf(SCORE)
    assert abs(result.information_value[0] - perfect_gain) < 2 * result.information_value[1]
    mean_plan = 24 * 140 * 40 * stats.norm.pdf(0)
    assert result.stochastic_value == pytest.approx(mean_plan - perfect_gain, rel=0.02)
    assert all(-0.8 < rate < -0.25 for rate in result.rates.values())
    assert (result.distances["cost_change"].abs() <= result.distances["cost_bound"]).all()
    assert (
        result.bands["scheduled_mw"].between(result.bands["low_mw"], result.bands["high_mw"]).all()
    )
    assert not result.bands["thin_density"].any()


def test_a_schedule_in_a_hole_of_the_density_is_flagged_and_the_seed_decides(cli, tmp_path):
    rng = np.random.default_rng(0)
    residuals = rng.normal(0, 30, (70, 24))
    residuals[:, 9] = rng.permutation([-100] * 50 + [100] * 20) + rng.normal(0, 2, 70)
    study = newsvendor(tmp_path, residuals, estimator={"bandwidth": 20})

    def summary(seed, out, *options):
        assert (
            cli("stability", study, "--seed", seed, "--resamples", 10, "--out", out, *options)[0]
            == 0
        )
        return json.loads((tmp_path / out / "summary.json").read_text())

    first = summary(1, "a")
    assert first["thin_density_times"] == ["2024-01-10T09:00:00+00:00"]
    assert first["cost_interval"][0] < first["expected_cost"] < first["cost_interval"][1]
    assert summary(1, "b", "--no-report")["cost_interval"] == first["cost_interval"]
    assert summary(2, "c", "--no-report")["cost_interval"] != first["cost_interval"]
