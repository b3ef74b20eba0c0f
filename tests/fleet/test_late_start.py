"""A horizon may start at any interval, since the state carries all that the past still binds."""

from dataclasses import replace

import numpy as np
import pytest

from dispatch.planning.check import check_schedule
from dispatch.planning.planner import make_plan, prepare
from tests.studies import RECOURSE, plan_for, store, times, unit


@pytest.fixture(scope="module", params=["2024-01-10", "2024-10-27"])
def whole_day(request, tmp_path_factory):
    """Every rule binds across the day. The second date has 25 hours."""
    date, zone = request.param, "Europe/Berlin"
    hours = int((times(25, date, timezone=zone).strftime("%F") == date).sum())
    rng = np.random.default_rng(0)
    slow = {"min_mw": 60, "min_up_h": 5, "min_down_h": 4, "start_cost": 400, "cost_fixed": 700}
    return plan_for(
        tmp_path_factory.mktemp("study"),
        (420 + 170 * np.sin(np.arange(hours) / 3) + rng.normal(0, 25, hours)).round(),
        date=date,
        timezone=zone,
        thermal=[
            unit("Base", 400, 20, cost_quadratic=0.01, ramp_up_mw_per_h=40, ramp_down_mw_per_h=40),
            unit("Mid", 200, 35, cold_start_cost=900, cold_after_h=6, initial_hours=-2, **slow),
        ],
        storage=[store()],
        contracts=[{"name": "Grid", "max_mw": 300, "price": 70}],
        quotas=[{"name": "Pit", "members": "Base", "measure": "output_mwh", "max": 7000}],
        varying={"Pit.max": [6000] * 10 + [8000] * (hours - 10)},
        headroom={"up_mw": 20},
        recourse=RECOURSE,
        commitment={"mode": "optimise", "gap": 0},
    )._solved


@pytest.mark.parametrize("elapsed", [1, 3, 11, 23])
def test_the_rest_of_the_day_costs_what_it_did_in_the_whole_days_plan(whole_day, elapsed):
    study, state = whole_day.study, whole_day.state_after(elapsed)
    assert whole_day.own_tables["quotas"]["shadow_price"].item() > 1
    inputs = prepare(study, replace(whole_day.horizon, elapsed=elapsed), state)
    rest = make_plan(inputs, inputs.estimate())
    costs = whole_day.plant_costs.sum(axis=0) + whole_day.recourse_costs
    assert rest.expected_cost == pytest.approx(costs[elapsed:].sum(), rel=1e-6)
    joined = {
        key: {name: np.hstack([run[name][:, :elapsed], rest.operation[key][name]]) for name in run}
        for key, run in whole_day.operation.items()
    }
    assert check_schedule(whole_day, joined, None).violations == ()
    assert rest.end_state.carried.keys() == {"units", "levels_mwh"}
