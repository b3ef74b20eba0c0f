"""The checker notices each rule of heat, reserves and markets when it is broken on purpose."""

from copy import deepcopy
from dataclasses import replace

import pytest

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.planning.check import check_schedule
from dispatch.planning.planner import make_plan
from tests.fleet.utility import utility
from tests.studies import plan_for


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return plan_for(tmp_path_factory.mktemp("study"), **utility())._solved


def damaged(solved, changes):
    """Each key names a table, a row, an amount and perhaps an interval other than the sixth."""
    operation, reserves = deepcopy(solved.operation), solved.fleet[TABLES["reserves"]]
    pairs = zip(reserves.holdings.reserve, reserves.holdings.names, strict=True)
    holdings = [f"{reserves.names[row]}/{name}" for row, name in pairs]
    for key, value in changes.items():
        table, name, amount, *at = key.split()
        names = holdings if table == "reserves" else solved.fleet[TABLES[table]].names
        operation[table][amount][names.index(name), int(at[0]) if at else 5] = value
    return " ".join(check_schedule(solved, operation, None).violations)


def ccgt(power, heat, at=5):
    return {f"thermal CCGT net_mw {at}": power, f"thermal CCGT heat_mw {at}": heat}


DAMAGE = {
    "CCGT: max_heat_mw": ccgt(100, 61),
    "CCGT: power_to_heat": ccgt(45, 60),
    "CCGT: max_mw is broken by 2,": ccgt(140, 60),
    "CCGT: the ramp up is broken by 1, 00:00": ccgt(149, 60, at=0),
    "Engine: power_to_heat": {"thermal Engine net_mw": 20, "thermal Engine heat_mw": 20},
    "Engine: max_heat_mw": {"thermal Engine online": False, "thermal Engine heat_mw": 1},
    "Quota 'Wear' is broken by 1 starts": {"thermal Engine online": False},
    "Block: block_h": {"contracts Block traded_mw": 7},
    "Wind: the forecast or max_mw is broken by 1,": {"renewables Wind net_mw": 26},
    "Wind: the limit on curtailment is broken by 1,": {"renewables Wind net_mw": 4},
    "Boiler: max_heat_mw": {"boilers Boiler heat_mw": 41},
    "Pump: max_heat_mw": {"boilers Pump heat_mw": -1},
    "Town: the heat balance": {"boilers Boiler heat_mw": 39.9},
    "Town: the limit on dumping heat": {"heat_networks Town dumped_mw": 1},
    "Town: the limit on a shortage of heat": {"heat_networks Town shortage_mw": 500},
    "Tank: discharge_mw": {"heat_stores Tank heat_mw": 21},
    "Tank: charge_mw": {"heat_stores Tank heat_mw": -26},
    "Tank: capacity_mwh": {"heat_stores Tank level_mwh": 101},
    "Tank: the lowest level": {"heat_stores Tank level_mwh": -1},
    "Tank: the level balance": {"heat_stores Tank level_mwh": 12.3},
    "Tank: final_mwh": {"heat_stores Tank level_mwh 23": 49},
    "Battery: its limit in 'FCR'": {"reserves FCR/Battery held_mw": 6.1},
    "Battery: the least holding": {"reserves FCR/Battery held_mw": -1},
    "FCR: max_mw": {"reserves FCR/Battery held_mw": 6, "reserves FCR/CCGT held_mw": 3},
    "FCR: block_h": {"reserves FCR/Battery held_mw": 0.1, "reserves FCR/CCGT held_mw": 0},
    "Spin: the required reserve": {
        f"reserves Spin/{name} held_mw": 2 for name in ("CCGT", "Engine", "Wind", "Market")
    },
    "Engine: its room for upward reserve": {"reserves Spin/Engine held_mw": 1},
    "Engine: its room for downward reserve": {"reserves FCR/Engine held_mw": 1},
    "CCGT: its room for upward reserve is broken by 1,": ccgt(140, 0)
    | {"reserves FCR/CCGT held_mw": 4, "reserves Spin/CCGT held_mw": 7},
    "CCGT: its room for downward reserve is broken by 1,": ccgt(50, 60)
    | {"reserves FCR/CCGT held_mw": 3},
    "CCGT: the ramp up within 5 minutes is broken by 1,": {"reserves FCR/CCGT held_mw": 6},
    "CCGT: the ramp down within 5 minutes is broken by 1,": {"reserves FCR/CCGT held_mw": 6},
    "CCGT: the ramp that it shares with reserve is broken by 1,": ccgt(50, 0, at=4)
    | ccgt(100, 0)
    | {"reserves Spin/CCGT held_mw": 11},
    "Wind: its room for upward reserve": {"reserves Spin/Wind held_mw": 21},
    "Market: its room for upward reserve": {"reserves Spin/Market held_mw": 401},
    "Battery: its room for upward reserve": {
        "storage Battery turbine_mw": 18,
        "storage Battery pump_mw": 0,
        "reserves FCR/Battery held_mw": 3,
    },
    "Battery: sustain_h of upward reserve is broken by 0.5,": {
        "storage Battery level_mwh 22": 20,
        "storage Battery level_mwh 23": 5,
        "reserves FCR/Battery held_mw 23": 5,
    },
    "Battery: sustain_h of downward reserve": {
        "storage Battery level_mwh 4": 39,
        "storage Battery level_mwh": 20,
        "reserves FCR/Battery held_mw": 5,
    },
}


@pytest.mark.parametrize("words", DAMAGE)
def test_damage_is_named(solved, words):
    assert damaged(solved, {}) == ""
    assert words in damaged(solved, DAMAGE[words])


def _steeper(curve):
    return replace(curve, steeper=1.1 * curve.steeper)


SLIPS = [
    ("thermal", lambda of: {"fuel_use": _steeper(of.fuel_use)}, "fuel_mwh is not"),
    ("thermal", lambda of: {"starts": replace(of.starts, after_h=of.starts.after_h + 9)}, "costs"),
    ("thermal", lambda of: {"chp": replace(of.chp, power_loss=0 * of.chp.power_loss)}, "max_mw"),
    ("storage", lambda of: {"kept": of.kept**2}, "level balance"),
    ("storage", lambda of: {"cycle_cost": 0 * of.cycle_cost}, "generation costs"),
    ("storage", lambda of: {"end_value": 2 * of.end_value}, "generation costs"),
    ("renewables", lambda of: {"available_mw": of.available_mw + 1}, "the forecast"),
    ("boilers", lambda of: {"power_per_mwh": of.power_per_mwh / 2}, "net_mw is not"),
    ("heat_networks", lambda of: {"demand_mw": of.demand_mw - 1}, "heat balance"),
    ("heat_stores", lambda of: {"kept": 0 * of.kept + 1}, "level balance"),
    ("reserves", lambda of: {"required_mw": of.required_mw / 2}, "required reserve"),
    ("reserves", lambda of: {"price": 2 * of.price}, "generation costs"),
    ("reserves", lambda of: {"sustain_h": 0 * of.sustain_h}, "sustain_h"),
]


@pytest.mark.parametrize(("key", "slip", "words"), SLIPS)
def test_a_slip_in_resolving_the_study_is_caught(solved, key, slip, words):
    wrong = replace(solved.fleet.arrays[key], **slip(solved.fleet.arrays[key]))
    fleet = replace(solved.fleet, arrays={**solved.fleet.arrays, key: wrong})
    with pytest.raises(dispatch.SolverError, match=words):
        make_plan(replace(solved, fleet=fleet), solved.demands)
