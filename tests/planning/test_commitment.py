"""The commitment against exhaustive search, and its rules one by one."""

from itertools import product

import numpy as np
import pytest

import dispatch
from tests.enumeration import exhaustive_optimum
from tests.studies import DAY, RECOURSE, plan_for, skewed_residuals, unit

OPTIMISE = {"mode": "optimise", "gap": 1e-7}


def tiny_fleet(rng):
    rows = []
    for index in range(3):
        size, hot = int(rng.integers(10, 30)) * 10, int(rng.integers(0, 800))
        rows.append(
            unit(
                f"G{index}",
                size,
                int(rng.integers(15, 45)),
                min_mw=size // 10 * int(rng.integers(2, 6)),
                cost_fixed=int(rng.integers(100, 1500)),
                cost_quadratic=round(rng.uniform(0.01, 0.08), 3),
                start_cost=hot,
                cold_start_cost=hot + int(rng.integers(0, 2500)),
                cold_after_h=int(rng.integers(1, 4)),
                min_up_h=int(rng.integers(0, 5)),
                min_down_h=int(rng.integers(0, 4)),
                initial_hours=float(rng.choice([-4, -1, 1, 3, np.nan])),
            )
        )
    return rows


@pytest.mark.parametrize(("step", "uncertain"), list(product(["1h", "30min"], [False, True])))
@pytest.mark.parametrize("seed", range(3))
def test_tiny_fleets_agree_with_exhaustive_search(tmp_path, seed, step, uncertain):
    rng, parts = np.random.default_rng([seed, uncertain]), 1 if step == "1h" else 2
    rows = tiny_fleet(rng)
    capacity = sum(row["max_mw"] for row in rows)
    forecast = (capacity * rng.uniform(0.3, 0.8, 8 * parts).repeat(3)).round()
    residuals = skewed_residuals(9, seed) if uncertain else np.zeros((1, 24))
    demand = forecast + residuals.repeat(parts, axis=1)
    truth = exhaustive_optimum(rows, demand, 1 / parts, RECOURSE if uncertain else None)
    keys = {"step": step, "commitment": OPTIMISE}
    keys["thermal"] = [{k: v for k, v in row.items() if v == v} for row in rows]
    if uncertain:
        keys |= {
            "residuals": residuals,
            "recourse": RECOURSE,
            "estimator": {"distribution": "empirical"},
        }
    if np.isinf(truth):
        with pytest.raises(dispatch.InfeasibleError):
            plan_for(tmp_path, forecast, **keys)
        return
    assert plan_for(tmp_path, forecast, **keys).expected_cost == pytest.approx(truth, rel=2e-7)
    loose = plan_for(tmp_path, forecast, **keys | {"commitment": {"mode": "optimise", "gap": 0.05}})
    assert loose.expected_cost * (1 - loose.gap) <= truth * (1 + 1e-8)


BACKUP = unit("Backup", 1000, 100)


@pytest.mark.parametrize("mode", ["given", "optimise"])
def test_a_start_limit_binds_alone_and_in_the_first_interval(tmp_path, mode):
    thermal = [unit("A", 500, 10, min_mw=50, start_mw=80, initial_hours=-5, start_cost=7), BACKUP]
    plan = plan_for(tmp_path, thermal=thermal, commitment={"mode": mode, "gap": 1e-7})
    assert list(plan.schedule["A"][:2]) == pytest.approx([80, 500])
    assert plan.plants["start_cost"].sum() == 7


def test_a_stop_limit_binds_alone_and_forbids_stopping_from_a_high_initial_output(tmp_path):
    thermal = [unit("Dear", 500, 200, min_mw=50, stop_mw=80, initial_mw=300), BACKUP]
    assert list(
        plan_for(tmp_path, thermal=thermal, commitment=OPTIMISE).commitment["Dear"][:2]
    ) == [1, 0]
    thermal = [unit("A", 500, 10, min_mw=50, stop_mw=80), BACKUP]
    plan = plan_for(tmp_path, thermal=thermal, commitment_table={"A": [1] * 10 + [0] * 14})
    assert list(plan.schedule["A"][8:11]) == pytest.approx([500, 80, 0])


def test_fixed_entries_and_must_run_units_are_kept_and_the_rest_is_decided(tmp_path):
    dear = {"min_mw": 50, "min_down_h": 3, "min_up_h": 3}
    plan = plan_for(
        tmp_path,
        thermal=[
            unit("Fixed", 100, 300, **dear),
            unit("Must", 100, 300, must_run="yes", **dear),
            BACKUP,
        ],
        commitment=OPTIMISE,
        commitment_table={"Fixed": [None] * 9 + [0, 1] + [None] * 13},
        outages=[{"name": "Must", "start": f"{DAY} 05:00", "end": f"{DAY} 06:00"}],
    )
    assert list(np.flatnonzero(plan.commitment["Fixed"])) == [10, 11, 12]
    assert list(np.flatnonzero(plan.commitment["Must"] == 0)) == [5, 6, 7]


def test_an_outage_ends_the_time_that_a_unit_owes(tmp_path):
    thermal = [unit("A", 100, 300, min_mw=50, min_up_h=8, initial_hours=1), BACKUP]
    outages = [{"name": "A", "start": f"{DAY} 02:00", "end": f"{DAY} 03:00"}]
    plan = plan_for(tmp_path, thermal=thermal, outages=outages, commitment=OPTIMISE)
    assert list(np.flatnonzero(plan.commitment["A"])) == [0, 1]


def test_a_given_commitment_pays_for_its_starts_and_is_warned_of_short_spells(tmp_path):
    starts = {"start_cost": 100, "cold_start_cost": 1000, "cold_after_h": 2, "min_down_h": 3}
    online = [1, 0, 0, 1, 0, 0, 0] + [1] * 17
    plan = plan_for(
        tmp_path, thermal=[unit("A", 500, 100, **starts), BACKUP], commitment_table={"A": online}
    )
    assert plan.expected_cost == pytest.approx(24 * 50_000 + 1100)
    assert len(plan.warnings) == 1
    assert "'A' starts at 03:00 on 2024-01-10 after 2 h off" in plan.warnings[0]


def test_at_the_time_limit_the_best_schedule_so_far_is_returned_with_a_true_gap(tmp_path):
    rng = np.random.default_rng(5)
    rows = [
        row | {"name": f"U{n}", "initial_hours": -9}
        for n in range(4)
        for row in tiny_fleet(rng)[:1]
    ]
    keys = {"thermal": rows, "recourse": RECOURSE, "forecast": rng.uniform(150, 600, 24)}
    hurried = plan_for(tmp_path, **keys, commitment=OPTIMISE | {"time_limit_s": 1e-6})
    best = plan_for(tmp_path, **keys, commitment=OPTIMISE)
    assert "time limit" in hurried.warnings[-1]
    assert (
        hurried.expected_cost * (1 - hurried.gap)
        <= best.expected_cost
        <= hurried.expected_cost * (1 + 1e-7)
    )


def test_a_fuel_quota_on_curves_holds_under_an_optimised_commitment(tmp_path):
    curve = {"fuel": "gas", "fuel_fixed": 60, "fuel_linear": 1.5, "fuel_quadratic": 0.002}
    plan = plan_for(
        tmp_path,
        thermal=[
            unit("A", 400, 0, min_mw=150, **curve),
            unit("B", 400, 1, min_mw=150, **curve),
            BACKUP,
        ],
        fuels={"gas": {"price": 10}},
        quotas=[{"name": "Gas", "members": "gas", "measure": "fuel_mwh", "max": 9000}],
        commitment={"mode": "optimise"},
    )
    assert plan.quotas["used"].item() == pytest.approx(9000)
    assert plan.gap <= 1e-3
    best_yield = 1 / (1.5 + 2 * np.sqrt(60 * 0.002))  # MWh per MWh of fuel, at 173 MW
    assert plan.expected_cost == pytest.approx(
        90_000 + 100 * (12_000 - 9000 * best_yield), rel=2e-3
    )


def test_another_user_of_highs_in_the_process_does_no_harm(tmp_path):
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 3)
    other.run()
    try:
        plan = plan_for(tmp_path, thermal=[BACKUP, unit("A", 600, 10)], commitment=OPTIMISE)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    assert plan.expected_cost == pytest.approx(120_000)


@pytest.mark.parametrize("seed", range(4))
def test_with_no_time_at_all_every_unit_that_may_run_does_and_the_gap_is_true(
    tmp_path, monkeypatch, seed
):
    rng = np.random.default_rng(seed)
    rows = [{k: v for k, v in row.items() if v == v} for row in tiny_fleet(rng)]
    rows[0] |= {"initial_hours": -1, "min_down_h": 3}
    keys = {"thermal": rows, "recourse": RECOURSE, "forecast": rng.uniform(150, 450, 4).repeat(6)}
    best = plan_for(tmp_path, **keys, commitment=OPTIMISE)
    plan = plan_for(tmp_path, **keys, commitment=OPTIMISE | {"time_limit_s": 1e-9})
    assert list(plan.commitment["G0"]) == [0, 0] + [1] * 22
    assert 0.5 * best.expected_cost < plan.expected_cost * (1 - plan.gap) <= best.expected_cost


def test_a_plant_of_some_kw_reaches_a_narrow_gap_too(tmp_path):
    plan = plan_for(
        tmp_path,
        0.03 + 0.015 * np.sin(np.arange(24) / 3),
        thermal=[unit("Engine", 0.09, 100, cost_fixed=0.45)],
        commitment_table={"Engine": [1] * 22 + [None] * 2},
        residuals=skewed_residuals() * 6e-5,
        recourse=RECOURSE,
        commitment={"mode": "optimise", "gap": 1e-6},
    )
    assert plan.gap <= 1e-6
