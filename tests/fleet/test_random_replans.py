"""Re-plans of tiny random fleets, with every kind of plant, against the plan and a plain model."""

import numpy as np
import pytest

import dispatch
from dispatch.planning.check import check_schedule
from dispatch.planning.planner import prepare
from dispatch.reporting.replan import replan_report
from tests.fleet.plain_replan import replanned_optimum, with_trip
from tests.fleet.random_fleets import random_fleet
from tests.replanning import Day

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
DATES = ("2024-01-10", "2024-03-31", "2024-10-27")


def add_calls(keys, rng):
    """Energy prices for most reserves, others to hold some more, and errors to call them for."""
    for row in keys.setdefault("reserves", []):
        if row["direction"] != "both" and rng.random() < 0.8:
            row["energy_price"] = rng.integers(0, 160)
    for direction in ("up", "down"):
        own = {"name": f"Own {direction}", "minutes": 15, "sustain_h": rng.choice([0, 1])}
        bought = {"name": f"Bought {direction}", "external": 1, "max_mw": rng.integers(1, 12)}
        for row in (own, bought | {"price": rng.choice([0, -2])}):
            terms = {"energy_price": rng.integers(0, 160), "block_h": rng.choice([1, 4])}
            keys["reserves"].append(row | terms | {"direction": direction})
    keys.setdefault("recourse", {"shortfall_cost": 200, "surplus_cost": 5})
    keys["residuals"] = rng.normal(2, 12, (12, 24)).round(1)
    keys["estimator"] = {"distribution": rng.choice(["kernel", "empirical", "normal"])}


def random_day(folder, seed, commitment, days=1, notice=True, band=True, ahead=0, calls=False):
    """The first fleet from this seed on that has a schedule, with some trades firm."""
    for attempt in range(20):
        rng = np.random.default_rng([seed, attempt])
        keys = random_fleet(seed + 1000 * attempt, commitment, date=DATES[seed % 3], days=days)
        if calls:
            add_calls(keys, np.random.default_rng([seed, attempt, 1]))
        for row in (*keys["contracts"], *keys.get("reserves", ())):
            row["firm"] = bool(rng.random() < 0.3)
        for row in keys["thermal"][1:] if not notice else keys["thermal"]:
            row["notice_h"] = rng.choice([0, 0, 1.5, 4])
        if not band:
            keys.get("recourse", {}).pop("stay_within", None)
        keys["look_ahead_hours"] = ahead
        if commitment == "all":  # a plan that a search left within its gap stands too
            keys["commitment"]["gap"] = 1e-3
        file_format = ("csv", "csv", "parquet", "xlsx")[seed % 4]
        try:
            return Day(folder / str(attempt), days, file_format, **keys), rng
        except dispatch.InfeasibleError:
            continue
    raise AssertionError("No fleet has a schedule.")


def check_nothing_new(folder, seed, calls=False):
    commitment = ("few", "none", "given", "all", "none")[seed % 5]
    day, rng = random_day(
        folder, seed, commitment, days=1 + (seed % 5 == 4), ahead=6 * (seed % 3 == 1), calls=calls
    )
    count, result = len(day.plan.horizon), None
    for first in sorted({0, *rng.integers(count, size=2).tolist(), count - 1}):
        result = day.replan(first, of=result if rng.random() < 0.5 else None)
        plan = result.plan
        assert plan.expected_cost == pytest.approx(day.plan.expected_cost, rel=1e-7, abs=0.01)
        costs = day.plan.generation_costs + day.plan.recourse_costs
        assert plan.rest.expected_cost == pytest.approx(costs[first:].sum(), rel=1e-7, abs=0.01)
        assert (plan.misses, len(plan.changes)) == ((), 0)


def check_trip(folder, seed):
    day, rng = random_day(
        folder, seed, ("few", "none", "given")[seed % 3], notice=False, band=False
    )
    first = int(rng.integers(1, len(day.plan.horizon) - 1))
    outages = day.outage("G0", first, rng.choice([3, 24]))
    plan = day.replan(first, outages=outages).plan
    keys = with_trip(day.keys | {"outages": outages}, "G0", first)
    least = replanned_optimum(keys, day.plan, first)
    assert bool(plan.misses) == np.isinf(least)
    np.testing.assert_allclose(
        plan.accounts["net_mw"][:, :first], day.plan.accounts["net_mw"][:, :first], atol=1e-5
    )
    if not plan.misses:
        assert plan.expected_cost == pytest.approx(least, rel=1e-6, abs=0.2)
        whole = prepare(day.study(**keys), plan.horizon, None)
        verdict = check_schedule(whole, plan.operation, None)
        assert verdict.generation_cost == pytest.approx(plan.generation_cost, abs=0.01)
        assert verdict.violations == ()


def check_disaster(folder, seed, calls=False):
    day, rng = random_day(folder, seed, ("few", "none", "all")[seed % 3], calls=calls)
    first, names = int(rng.integers(len(day.plan.horizon))), day.plan.fleet.names
    outages = list(day.keys.get("outages", []))
    for name in rng.choice(names, 3).tolist():
        outages += day.outage(name, first, rng.choice([1, 4, 24]), rng.choice([0, 0, 10]))[-1:]
    readings = [
        {"name": row["name"], "output_mw": rng.choice([0, 0.05, 0.5, 1]) * row["max_mw"]}
        for row in day.keys["thermal"]
        if rng.random() < 0.5
    ] + [
        {"name": row["name"], "level_mwh": rng.choice([0, 0.5, 1.1]) * row["capacity_mwh"]}
        for row in (*day.keys.get("storage", ()), *day.keys.get("heat_stores", ()))
    ]
    result = day.replan(first, readings, outages=outages)
    report = replan_report(result)
    assert report.warnings[: len(result.plan.misses)][1:] == list(result.plan.misses[1:10])
    assert np.isfinite([report.summary["remaining_cost"], report.summary["expected_cost"]]).all()
    again = day.replan(first, of=result, outages=outages).plan
    assert again.expected_cost == pytest.approx(result.plan.expected_cost, rel=1e-5, abs=0.5)


@pytest.mark.parametrize("seed", range(10))
def test_with_nothing_new_a_replan_costs_what_the_plan_did_and_changes_nothing(tmp_path, seed):
    check_nothing_new(tmp_path, seed)


@pytest.mark.parametrize("seed", [*range(10), 55, 90])
def test_after_a_trip_it_equals_a_plain_solve_with_the_past_fixed(tmp_path, seed):
    check_trip(tmp_path, seed)


@pytest.mark.parametrize("seed", range(9))
def test_a_day_that_has_gone_wrong_in_any_way_gets_an_answer(tmp_path, seed):
    check_disaster(tmp_path, seed)


@pytest.mark.parametrize("seed", [*range(5), 13])
def test_nothing_changes_either_where_reserves_are_called(tmp_path, seed):
    check_nothing_new(tmp_path, seed, calls=True)


@pytest.mark.parametrize("seed", [*range(5), 12])
def test_a_day_that_calls_reserves_gets_an_answer_too(tmp_path, seed):
    check_disaster(tmp_path, seed, calls=True)
