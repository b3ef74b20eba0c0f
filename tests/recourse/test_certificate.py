import numpy as np
import pytest

import dispatch
from dispatch.planning.assemble import assemble
from dispatch.recourse import continuous
from dispatch.recourse.certificate import lagrangian_bound
from dispatch.recourse.conic import SolverSettings
from dispatch.recourse.presolve import reduce
from tests.reference import random_case, scenario_optimum
from tests.studies import plan_for

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def parts(plan):
    work = plan._solved
    model = assemble(work.fleet, work.bare_targets(work.demands))
    return model.program, work.zones[0].recourse(work.demands[0])


@pytest.mark.parametrize("seed", range(12))
def test_random_fleets_agree_with_the_scenario_program(tmp_path, seed):
    case = random_case(seed)
    plan = plan_for(tmp_path, **case, estimator={"distribution": "empirical"})
    truth = scenario_optimum(case, case["forecast"] + case["residuals"])
    assert plan.gap <= 1e-8
    assert plan.expected_cost == pytest.approx(truth, rel=3e-8)
    if "quotas" in case:
        assert plan.quotas["used"].item() == pytest.approx(case["quotas"][0]["max"], rel=1e-6)
        assert plan.quotas["shadow_price"].item() > 0.01


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 8, 9, 11])
def test_the_certificate_of_a_crude_solve_covers_its_true_gap(tmp_path, monkeypatch, seed):
    case = random_case(seed)
    program, recourse = parts(plan_for(tmp_path, **case, estimator={"distribution": "empirical"}))
    truth = scenario_optimum(case, case["forecast"] + case["residuals"])
    crude = {"_MAX_ROUNDS": 1, "_FIRST_SEGMENTS": 2, "_WORST_USEFUL_GAP": 1e9}
    for name, value in {**crude, "_ROUGH": SolverSettings(1e-10, refine=True)}.items():
        monkeypatch.setattr(continuous, name, value)
    solution = continuous.solve_continuous(program, recourse)
    assert solution.gap > 1e-6
    assert solution.bound - 1e-8 * abs(truth) <= truth <= solution.cost + 1e-8 * abs(truth)


@pytest.mark.parametrize("seed", range(4))
def test_any_multipliers_at_all_give_a_lower_bound(tmp_path, seed):
    plan = plan_for(tmp_path, **random_case(seed))
    program, recourse = parts(plan)
    program = reduce(program).program
    best, rng = continuous.solve_continuous(program, recourse), np.random.default_rng(seed)
    for noise in (1e-6, 1e-3, 1.0, 100.0):
        multipliers = best.multipliers + noise * rng.normal(size=len(best.multipliers))
        prices = recourse.clip_prices(-multipliers[program.tender_rows])
        multipliers[program.tender_rows] = -prices
        wanted = recourse.best_tenders(prices)
        part = recourse.cost(wanted).sum() + prices @ wanted
        assert lagrangian_bound(program, best.x, multipliers, part) <= plan.expected_cost + 1e-6


@pytest.mark.parametrize("seed", range(100, 124))
def test_every_distribution_is_certified(tmp_path, seed):
    estimator = {
        "distribution": ["kernel", "normal", "kernel", "mean"][seed // 2 % 4],
        "kernel": ["triangular", "biweight", "epanechnikov"][seed % 3],
    }
    assert plan_for(tmp_path, **random_case(seed), estimator=estimator).gap <= 1e-8


@pytest.mark.parametrize("seed", range(4))
def test_the_shortcut_for_large_programs_changes_no_answer(tmp_path, monkeypatch, seed):
    usual = plan_for(tmp_path, **random_case(seed))
    monkeypatch.setattr(continuous, "_LARGE", 0)
    plan = plan_for(tmp_path, **random_case(seed))
    assert plan.gap <= 1e-8
    assert plan.expected_cost == pytest.approx(usual.expected_cost, rel=2e-8)


def test_a_solver_that_gives_up_is_reported_and_never_trusted(tmp_path, monkeypatch):
    import cvxpy

    solve = cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda self, **k: solve(self, **k, max_iter=2))
    with pytest.raises(dispatch.SolverError, match="No schedule was written"):
        plan_for(tmp_path, **random_case(0))
