"""Each conflict is named, with its time and amount, and the advice really helps."""

import pytest

import dispatch
from tests.studies import RECOURSE, plan_for, store, unit

A = unit("A", 600, 10, min_mw=200)
OPTIMISE = {"mode": "optimise"}
PIT = {"name": "Pit", "members": "A", "measure": "output_mwh"}
PEAK = [300] * 10 + [580] * 14

CONFLICTS = {
    "quota below the minimums": (
        {"thermal": [A], "quotas": [PIT | {"max": 3000}], "recourse": RECOURSE},
        ["Quota 'Pit' allows 3,000 MWh", "4,800 MWh", "by 1,800 MWh"],
    ),
    "quota above the maximums": (
        {"thermal": [A], "quotas": [PIT | {"min": 15_000}], "recourse": RECOURSE},
        ["'Pit'", "at most 14,400 MWh", "by 600 MWh"],
    ),
    "too much demand": (
        {"thermal": [A], "forecast": [500] * 17 + [650, 700] + [500] * 5},
        ["17:00–19:00", "at 18:00 it is 700 MW", "Add 100 MW"],
    ),
    "too little demand": ({"thermal": [A], "forecast": 150}, ["150 MW", "200 MW", "Take 50 MW"]),
    "headroom": (
        {"thermal": [A], "headroom": {"up_mw": 450}, "recourse": RECOURSE},
        ["headroom", "50 MW less"],
    ),
    "end level out of reach": (
        {"thermal": [A], "storage": [store(pump_mw=5, final_mwh=400)]},
        ["'Lake' must end at 400 MWh", "at most 308 MWh", "by 92 MWh"],
    ),
    "ramp against demand": (
        {"thermal": [A | {"ramp_up_mw_per_h": 200}], "forecast": PEAK},
        ["ramp_up_mw_per_h of 'A' by 80,", "10:00–11:00", "demand"],
    ),
    "ramp against demand, at 15 minutes": (
        {
            "thermal": [A | {"ramp_up_mw_per_h": 200}],
            "forecast": [300] * 48 + [580] * 48,
            "step": "15min",
        },
        ["ramp_up_mw_per_h of 'A' by 920,"],
    ),
    "a surplus beyond what waste could absorb": (
        {"thermal": [A], "storage": [store(initial_mwh=400)], "forecast": 180},
        ["up to 432 MWh above capacity_mwh", "final_mwh of 'Lake' by 432 MWh"],
    ),
    "ramp against a quota": (
        {
            "thermal": [A | {"ramp_down_mw_per_h": 100, "initial_mw": 600}],
            "quotas": [PIT | {"max": 5000}],
            "recourse": RECOURSE,
        },
        ["Raise the max of quota 'Pit' by 400 MWh", "ramp_down_mw_per_h of 'A'"],
    ),
    "a store too small for the peak": (
        {"thermal": [A], "storage": [store()], "forecast": [500] * 10 + [700] * 4 + [500] * 10},
        ["'Lake'", "44.45 MWh", "shortfall"],
    ),
    "minimum down time": (
        {"thermal": [A | {"min_down_h": 5, "initial_hours": -2}], "commitment": OPTIMISE},
        ["min_down_h of 'A' by 3 h", "00:00–03:00"],
    ),
    "must run, but owes time off": (
        {
            "thermal": [A | {"min_down_h": 5, "initial_hours": -4, "must_run": 1}],
            "commitment": OPTIMISE,
            "recourse": RECOURSE,
        },
        ["min_down_h of 'A' by 1 h"],
    ),
    "fixed entries against the minimum up time": (
        {
            "thermal": [A | {"min_up_h": 4}],
            "commitment": OPTIMISE,
            "commitment_table": {"A": [0, 1, 1, 0] + [None] * 20},
            "recourse": RECOURSE,
        },
        ["min_up_h of 'A'", "03:00–"],
    ),
    "demand between off and the minimum": (
        {"thermal": [A], "forecast": [500] * 23 + [30], "commitment": OPTIMISE},
        ["shortfall of up to 30 MW", "23:00–24:00"],
    ),
    "a surplus that only waste could absorb": (
        {"thermal": [A], "storage": [store(initial_mwh=400)], "forecast": 190},
        ["no store charges and discharges at once", "surplus"],
    ),
    "a fuel quota on a curve against demand": (
        {
            "thermal": [A | {"fuel_quadratic": 0.004}],
            "quotas": [PIT | {"measure": "fuel_mwh", "max": 20_000}],
        },
        ["quota 'Pit' by 4,000 MWh of fuel"],
    ),
}


@pytest.mark.parametrize("name", CONFLICTS)
def test_a_conflict_is_explained(tmp_path, name):
    keys, phrases = CONFLICTS[name]
    with pytest.raises(dispatch.InfeasibleError) as failure:
        plan_for(tmp_path, **keys)
    for phrase in phrases:
        assert phrase in str(failure.value)


def test_the_advised_change_is_enough_and_no_smaller_one_is(tmp_path):
    keys, _ = CONFLICTS["ramp against a quota"]
    plan = plan_for(tmp_path, **keys | {"quotas": [PIT | {"max": 5400}]})
    assert plan.quotas["used"].item() == pytest.approx(5400)
    with pytest.raises(dispatch.InfeasibleError):
        plan_for(tmp_path, **keys | {"quotas": [PIT | {"max": 5399}]})
