"""The checker notices each kind of damage to a valid schedule."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

import dispatch
from dispatch.fleet.contracts import CONTRACTS
from dispatch.fleet.headroom import HEADROOM
from dispatch.fleet.quotas import QUOTAS
from dispatch.fleet.storage import STORAGE
from dispatch.fleet.thermal import THERMAL
from dispatch.planning.check import check_schedule
from dispatch.planning.planner import make_plan
from tests.studies import RECOURSE, plan_for, store, unit

RULES = {"min_mw": 100, "ramp_up_mw_per_h": 50, "ramp_down_mw_per_h": 50, "initial_mw": 300}
RULES |= {"start_mw": 150, "stop_mw": 150, "min_up_h": 4, "min_down_h": 4}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return plan_for(
        tmp_path_factory.mktemp("study"),
        300,
        thermal=[unit("A", 400, 20, **RULES)],
        storage=[store()],
        contracts=[{"name": "Grid", "max_mw": 50, "price": 90}],
        quotas=[{"name": "Pit", "members": "A", "measure": "output_mwh", "max": 7220}],
        headroom={"up_mw": 80, "down_mw": 150},
        recourse=RECOURSE,
        commitment={"mode": "optimise"},
    )._solved


def damaged(solved, at=5, **values):
    operation = deepcopy(solved.operation)
    for name, value in values.items():
        (run,) = (run for run in operation.values() if len(run.get(name, ())))
        run[name][0, at] = value
    return " ".join(check_schedule(solved, operation, None).violations)


@pytest.mark.parametrize(
    ("values", "rules"),
    [
        (
            {"net_mw": 401},
            ["A: max_mw", "ramp up", "ramp down", "upward headroom", "Quota 'Pit'"],
        ),
        ({"net_mw": 99}, ["A: min_mw", "downward headroom"]),
        ({"net_mw": np.nan}, ["A: max_mw"]),
        ({"net_mw": 0, "online": False}, ["start_mw", "stop_mw", "min_down_h"]),
        ({"at": 0, "net_mw": 0, "online": False}, ["above its stop_mw"]),
        ({"at": 0, "net_mw": 351}, ["ramp up is broken by 1, 00:00–01:00"]),
        ({"turbine_mw": 101}, ["turbine_mw", "level balance"]),
        ({"turbine_mw": 8.1, "pump_mw": 10}, ["charging while discharging"]),
        ({"spill_mw": 1}, ["inflow"]),
        ({"level_mwh": 401}, ["capacity_mwh"]),
        ({"level_mwh": -1}, ["min_mwh"]),
        ({"at": 23, "level_mwh": 199}, ["final_mwh"]),
        ({"traded_mw": 51}, ["Grid: max_mw"]),
        ({"traded_mw": -1}, ["Grid: min_mw"]),
    ],
)
def test_damage_is_named(solved, values, rules):
    assert damaged(solved) == ""
    for rule in rules:
        assert rule in damaged(solved, **values)


def test_exact_demand_must_be_met(solved):
    verdict = check_schedule(solved, solved.operation, np.full(24, 300.01))
    assert "balance with demand" in verdict.violations[0]
    assert verdict.generation_cost == pytest.approx(24 * 300 * 20)


def test_a_model_with_a_wrong_cost_is_caught_before_anything_is_returned(tmp_path, monkeypatch):
    from dispatch.recourse.builder import Builder

    add_cost = Builder.add_cost
    monkeypatch.setattr(Builder, "add_cost", lambda b, x, linear, *_: add_cost(b, x, linear))
    with pytest.raises(dispatch.SolverError, match="failed the independent check"):
        plan_for(tmp_path, thermal=[unit("A", 600, 10, cost_quadratic=0.01)])


@pytest.mark.parametrize(
    ("kind", "slip", "words"),
    [
        (THERMAL, lambda units: {"max_mw": 2 * units.max_mw}, "A: max_mw is broken"),
        (THERMAL, lambda units: {"other_cost": units.other_cost.times(0.9)}, "generation costs"),
        (CONTRACTS, lambda grid: {"price": grid.price - 1}, "generation costs"),
        (STORAGE, lambda lake: {"pump_efficiency": lake.pump_efficiency + 0.05}, "level balance"),
        (QUOTAS, lambda quotas: {"most": quotas.most + 10}, "Quota 'Pit' is broken by 10"),
        (HEADROOM, lambda room: {"asked_mw": 0 * room.asked_mw}, "upward headroom"),
    ],
)
def test_a_slip_in_resolving_the_study_is_caught(tmp_path, kind, slip, words):
    plan = plan_for(
        tmp_path,
        [100] * 12 + [600] * 12,
        thermal=[unit("A", 400, 20)],
        storage=[store()],
        contracts=[{"name": "Grid", "max_mw": 500, "price": 90}],
        quotas=[{"name": "Pit", "members": "Lake", "measure": "output_mwh", "max": 100}],
        headroom={"up_mw": 30},
    )._solved
    wrong = replace(plan.fleet[kind], **slip(plan.fleet[kind]))
    fleet = replace(plan.fleet, arrays={**plan.fleet.arrays, kind.key: wrong})
    with pytest.raises(dispatch.SolverError, match=words):
        make_plan(replace(plan, fleet=fleet), plan.demands)


def test_a_result_that_the_check_does_not_book_is_caught(tmp_path, monkeypatch):
    accounts = CONTRACTS.accounts
    monkeypatch.setitem(vars(CONTRACTS), "accounts", lambda *args: {**accounts(*args), "co2_t": 1})
    with pytest.raises(dispatch.SolverError, match="Its co2_t is not"):
        plan_for(tmp_path, contracts=[{"name": "Grid", "max_mw": 500, "price": 90}])
