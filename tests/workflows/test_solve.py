import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import dispatch
from dispatch.distributions.measures import l1_distance
from dispatch.inputs.bundled import CONFIGS


def one_tender(demand, shortfall=1, surplus=1, **variable):
    tender = {
        "terms": {"x": 1},
        "shortfall_cost": shortfall,
        "surplus_cost": surplus,
        "demand": demand,
    }
    return {"variables": {"x": {"min": -np.inf, **variable}}, "tenders": {"t": tender}}


def solve(source, **changes):
    return dispatch.solve(dispatch.load_problem(source, changes))


def test_the_aircraft_problem_has_the_papers_optimum():
    answer = solve(None)
    assert answer.expected_cost == pytest.approx(1824.7078, abs=5e-5)
    assert answer.gap <= 1e-8
    assert list(answer.tenders["value"]) == pytest.approx(
        [223.92, 105.75, 173.76, 162.36, 585.85], abs=0.006
    )
    flying = answer.variables.set_index("name")["value"].round(1)
    printed = {
        "t1r1": 10,
        "t2r2": 8.2,
        "t2r4": 10.8,
        "t3r2": 4.8,
        "t3r5": 20.2,
        "t4r1": 7.1,
        "t4r3": 7.9,
    }
    assert flying[flying > 0].to_dict() == printed


def test_dantzigs_discrete_demands():
    assert solve(CONFIGS / "aircraft-discrete.toml").expected_cost == pytest.approx(
        1566.042189, abs=2e-6
    )


def test_kernel_estimates_converge_to_the_exact_optimum():
    def error(size):
        costs = [
            solve(None, estimator={"sample_size": size, "seed": s}).expected_cost for s in range(4)
        ]
        return np.abs(np.subtract(costs, 1824.7078)).mean()

    small, middle, large = map(error, (20, 500, 20_000))
    assert small > middle > large
    assert large < 5


@pytest.mark.parametrize("epsilon", [0.0, 0.1, 0.5, 1.0])
def test_example_3_2_of_the_paper(epsilon):
    """The value is 3/4 − ε/2; the tender is 0, unless the density vanishes around it."""

    def example(weight):
        cells = np.linspace(-1, 1, 2000, endpoint=False) + 0.0005
        mass = np.where(abs(cells) < 0.5, weight, 1 - weight) / 1000
        return dispatch.load_problem(one_tender({"values": cells, "probabilities": mass}))

    answer, recourse = dispatch.solve(example(epsilon)), example(epsilon).recourse()
    assert answer.expected_cost == pytest.approx(0.75 - epsilon / 2, abs=1e-7)
    assert abs(answer.tenders["value"].item()) <= (0.001 if epsilon else 0.501)
    ends = recourse.cost(np.array([[-0.5, 0.5]]))[0] - answer.expected_cost
    assert ends == pytest.approx(epsilon / 4, abs=1e-6)
    assert l1_distance(recourse.demand, example(0.0).recourse().demand) <= epsilon + 1e-9


@given(st.integers(0, 10**6))
def test_the_change_in_cost_is_within_the_bound_of_theorem_3_1(seed):
    rng = np.random.default_rng(seed)
    shortfall = rng.uniform(1, 20)
    costs = {
        "shortfall": shortfall,
        "surplus": rng.uniform(-shortfall, 30),
        "cost": rng.uniform(-5, 15),
    }
    demands = [
        {"sample": rng.gamma(2, 20, rng.integers(2, 50))},
        {"normal": [rng.uniform(20, 60), rng.uniform(1, 30)]},
        {"uniform": [10, rng.uniform(11, 90)]},
        {"values": [5, 50], "probabilities": [0.25, 0.75]},
    ]
    first, second = (
        dispatch.load_problem(one_tender(demands[at], **costs, min=0, max=80, quadratic_cost=0.01))
        for at in rng.choice(4, 2, replace=False)
    )
    change = dispatch.solve(first).expected_cost - dispatch.solve(second).expected_cost
    distance = l1_distance(first.recourse().demand, second.recourse().demand)
    assert abs(change) <= first.recourse().cost_bound(distance) * (1 + 1e-6)


def test_coupled_quadratic_costs_agree_with_a_general_minimiser():
    problem = one_tender({"normal": [10, 2]}, 30, 2)
    problem["variables"] = {"x": {"quadratic_cost": 1}, "y": {"quadratic_cost": 2, "cost": 1}}
    problem["tenders"]["t"]["terms"] = {"x": 1, "y": 1}
    problem["products"] = [{"of": ["x", "y"], "cost": 1.5}]

    def cost(point):
        (x, y), z = point, (point.sum() - 10) / 2
        surplus = 2 * (z * stats.norm.cdf(z) + stats.norm.pdf(z))
        return x**2 + 2 * y**2 + 1.5 * x * y + y + 30 * (10 - x - y) + 32 * surplus

    answer = solve(problem)
    assert answer.expected_cost == pytest.approx(optimize.minimize(cost, [5, 5]).fun, rel=1e-8)
    assert answer.gap <= 1e-8
    problem["products"][0]["cost"] = 3
    with pytest.raises(dispatch.InputError, match="non-convex"):
        solve(problem)


@pytest.mark.parametrize("gain", [1e-9, 1e-6, 1])
def test_however_slowly_the_cost_falls_without_limit_it_is_refused(gain):
    problem = one_tender({"uniform": [0, 100]}, 300, 20, cost=50)
    problem["variables"] |= {"sale": {"cost": -gain}}
    with pytest.raises(dispatch.InputError, match="without limit along 'sale'"):
        solve(problem)
    problem["variables"] |= {"sale": {"cost": -1 - gain}, "purchase": {"cost": 1}}
    problem["constraints"] = {"flow": {"terms": {"sale": 1, "purchase": -1}, "max": 0}}
    with pytest.raises(dispatch.InputError, match="along 'sale', 'purchase'"):
        solve(problem)


@pytest.mark.parametrize("huge", [1e6, 1e7, 1e8, 1e9, 1e11])
@pytest.mark.parametrize("cost", [2, 20_000])
def test_a_huge_maximum_is_as_good_as_none(huge, cost):
    def answer(**limit):
        problem = one_tender({"uniform": [50, 150]}, 10_000, 1, cost=3, quadratic_cost=0.01)
        problem["variables"]["y"] = {"cost": cost, **limit}
        problem["tenders"]["t"]["terms"]["y"] = 1
        return solve(problem)

    assert answer(max=huge).expected_cost == pytest.approx(answer().expected_cost, rel=1e-6)


def test_a_small_gain_up_to_a_distant_limit_is_counted():
    problem = one_tender({"uniform": [0, 100]}, 300, 20, cost=50)
    alone = solve(problem).expected_cost
    problem["variables"] |= {"sale": {"cost": -1e-6}}
    problem["constraints"] = {"market": {"terms": {"sale": 1}, "max": 1e7}}
    assert solve(problem).expected_cost == pytest.approx(alone - 10, rel=1e-7)


def test_failures_are_explained():
    with pytest.raises(dispatch.InputError, match="without limit"):
        solve(one_tender({"uniform": [0, 1]}, cost=-2))
    conflict = one_tender({"uniform": [0, 1]}, max=3) | {
        "constraints": {"floor": {"terms": {"x": 1}, "min": 5}}
    }
    with pytest.raises(dispatch.InfeasibleError, match="Lower the limit of 'floor' by 2"):
        solve(conflict)
    with pytest.raises(dispatch.InputError, match=r"sum to 0\.9"):
        solve(one_tender({"values": [1, 2], "probabilities": [0.4, 0.5]}))


def test_the_command_reads_a_sample_and_draws_the_papers_figures(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("dispatch.workflows.solve._REPEATS", 2)
    (tmp_path / "sales.csv").write_text("day;sold\n1;10,5\n2;20,5\n3;30,5\n4;40,5\n5;50,5\n")
    (tmp_path / "papers.toml").write_text(
        'estimator.distribution = "empirical"\nvariables.x.cost = 1\n'
        "[tenders.t]\nterms.x = 1\nshortfall_cost = 4\n"
        'demand = { file = "sales.csv", column = "sold" }'
    )
    assert cli("solve", "papers.toml", "--convergence", "--out", "out")[0] == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["expected_cost"], *summary["tenders"]) == pytest.approx((48.5, 40.5))
    assert len(list((tmp_path / "out" / "figures").glob("*.png"))) == 3
