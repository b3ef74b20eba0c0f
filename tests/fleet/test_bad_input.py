"""What a planner is told of a faulty, doubtful or impossible fleet."""

import pytest

import dispatch
from tests.fleet.utility import rows, utility
from tests.studies import DAY, as_one_workbook, plan_for, write_study

CURVE = "output_mw efficiency"


def changed(**changes):
    """A dict changes the first row of its table, and anything else replaces the key."""
    keys = utility()
    for key, change in changes.items():
        table, _, row = key.partition("__")
        if isinstance(change, dict) and isinstance(keys.get(table), list):
            keys[table][int(row or 0)] |= change
        elif key in ("varying", "recourse") and change:
            keys[key] |= change
        else:
            keys[key] = change
    return {key: value for key, value in keys.items() if value is not None}


FAULTS = [
    ({"curves__2": {"output_mw": 50}}, "curves", 4, "Row 2 already gives 'CCGT' at 50 MW"),
    ({"curves": {"efficiency": 42}}, "curves", 2, "0.42"),
    ({"curves": {"heat_rate": 2}}, "curves", 2, "has efficiency and heat_rate"),
    ({"curves__1": {"efficiency": "", "cost_per_h": 9}}, "curves", 3, "in one column"),
    ({"curves__1": {"efficiency": ""}}, "curves", 3, "Fill in one of"),
    ({"curves": rows("CCGT", "output_mw heat_rate", (50, 7100))}, "curves", 2, "Btu/kWh"),
    ({"curves": {"name": "CGT"}}, "curves", 2, "Did you mean 'CCGT'"),
    ({"thermal": {"efficiency": 0.5}}, "thermal", 2, "both efficiency and its curve"),
    ({"thermal__1": {"fuel_linear": 2}}, "thermal", 3, "both fuel_linear and its efficiency"),
    ({"thermal__1": {"efficiency": 42}}, "thermal", 3, "0.42"),
    ({"thermal": {"fuel": "gaz"}}, "thermal", 2, "The fuel 'gaz' has no price"),
    ({"thermal": {"heat_network": "Twon"}}, "thermal", 2, "Did you mean 'Town'"),
    ({"thermal__1": {"power_to_heat": ""}}, "thermal", 3, "nothing ties its power"),
    ({"thermal__1": {"power_to_heat": "", "back_pressure": 0}}, "thermal", 3, "Nothing limits"),
    ({"starts__1": {"off_h": 0}}, "starts", 3, "Row 2 already gives 'Engine' at 0 h"),
    ({"starts": {"name": "Battery"}}, "starts", 2, "'Battery'"),
    ({"contracts__1": {"block_h": 1.5}}, "contracts", 3, "would end within an interval"),
    ({"boilers": {"efficiency": 90}}, "boilers", 2, "Write 90% as 0.9"),
    ({"boilers__1": {"fuel": "electric"}}, "boilers", 3, "Did you mean 'electricity'"),
    ({"heat_stores": {"initial_mwh": 101}}, "heat_stores", 2, "above its capacity_mwh"),
    ({"reserves": {"direction": "upp"}}, "reserves", 2, "'up'"),
    ({"reserves": {"members": "Boiler"}}, "reserves", 2, "'Boiler' cannot hold reserve"),
    ({"reserves": {"members": "Batery"}}, "reserves", 2, "Did you mean 'Battery'"),
    ({"reserves": {"members": "Battery; gas"}}, "reserves", 2, "vertical bar: Battery|gas"),
    ({"reserves": {"members": "|"}}, "reserves", 2, "names no plant"),
    ({"reserve_limits": {"reserve": "FRC"}}, "reserve_limits", 2, "'FCR'"),
    ({"reserve_limits": utility()["reserve_limits"] * 2}, "reserve_limits", 3, "already limits"),
    ({"quotas": {"members": "Battery"}}, "quotas", 2, "has no starts"),
]


@pytest.mark.parametrize(("changes", "table", "row", "words"), FAULTS)
def test_a_fault_is_told_once_with_its_place(tmp_path, changes, table, row, words):
    with pytest.raises(dispatch.InputError) as error:
        dispatch.load_study(write_study(tmp_path, **changed(**changes)))
    (problem,) = error.value.problems
    assert (problem.file, problem.row) == (f"{table}.csv", row)
    assert words in f"{problem.message} {problem.remedy}"


def test_the_place_includes_the_sheet(tmp_path):
    path = as_one_workbook(write_study(tmp_path, **changed(curves__2={"output_mw": 50})))
    with pytest.raises(dispatch.InputError, match=r"all.xlsx, sheet 'Curves', row 4"):
        dispatch.load_study(path)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"recourse": {"relative_to": "Markt"}}, "no contract 'Markt'. Did you mean 'Market'"),
        ({"varying": {"Pump.efficiency": [300] * 24}}, "too high to be real"),
        (
            {"contracts": {"max_mw": "inf"}, "reserves__1": {"price": 3}},
            "A reserve has no real limit",
        ),
    ],
)
def test_other_faults(tmp_path, changes, words):
    with pytest.raises(dispatch.InputError, match=words):
        plan_for(tmp_path, **changed(**changes))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"curves": rows("CCGT", CURVE, (100, 0.5))}, "has one point"),
        ({"curves": rows("CCGT", CURVE, (50, 0.2), (150, 0.7))}, "falls as the output rises"),
        ({"curves": rows("CCGT", CURVE, (5e4, 0.5), (1e5, 0.5))}, "Check the unit of output_mw"),
        ({"curves": rows("CCGT", CURVE, (140, 0.6), (150, 0.4))}, "burns less fuel than"),
        ({"curves": rows("CCGT", "output_mw heat_rate", (50, 8), (150, 7))}, "MMBtu"),
        ({"thermal__1": {"start_cost": 5}}, "replaced by the table of starts"),
        ({"thermal": {"heat_network": ""}}, "no heat_network for 'CCGT'"),
        ({"thermal": {"power_to_heat": 0, "power_loss": 0}}, "heat of 'CCGT' costs nothing"),
        ({"thermal__1": {"efficiency": 0.88}}, "'Engine' would give 186% of its fuel's energy"),
        ({"thermal__1": {"max_heat_mw": 5}, "commitment": {"mode": "optimise"}}, "cannot run for"),
        ({"fuels": {"gas": {"co2_t_per_mwh": 0.2}}}, "'gas' has no price, and costs only its CO2"),
        ({"fuels": {"gas": {"price": 1, "co2_t_per_mwh": 202}}}, "not in kg"),
        ({"boilers__1": {"efficiency": "3.1%"}}, "A COP is no percentage"),
        ({"storage": {"turbine_mw": 2e4, "pump_mw": 2e4}}, "not in kW"),
        ({"varying": {"Town.demand_mw": [0] * 24}, "thermal__1": {"min_mw": 0}}, "needing no heat"),
        ({"varying": {"Block.max_mw": [0, 9] * 12}}, "'Block' cannot be traded"),
        ({"varying": {"Town.demand_mw": [70] * 23 + [200]}}, "50 MWh stay in 'Tank'"),
        ({"storage": {"final_mwh": 20}}, "end_value of 'Battery' is not used"),
        ({"storage": {"loss_per_h": 0.2}}, "0.2% is 0.002"),
        ({"storage": {"end_value": 1, "initial_mwh": 39}, "reserves": {"price": 0}}, "is run down"),
        ({"renewables": {"max_mw": 0.05, "min_mw": 0}}, "Check its unit"),
        ({"renewables": {"actual_mw": 3}}, "actual_mw of 'Wind' has no dated values"),
        ({"heat_networks": {"shortage_cost": 0}}, "a shortage costs nothing"),
        ({"reserves": {"price": 0}}, "nothing is held of 'FCR'"),
        ({"reserves": {"members": "CCGT"}}, "rows for 'Battery' have no effect"),
        ({"reserves": {"required_mw": 9, "shortage_cost": 99}}, "up to 1 of 9 MW are missing"),
    ],
)
def test_a_doubt_is_told(tmp_path, changes, words):
    assert words in " ".join(plan_for(tmp_path, **changed(**changes)).warnings)


def test_the_sound_fleet_draws_no_warning(tmp_path):
    assert plan_for(tmp_path, **utility()).warnings == ()


FIRM = {"shortage_cost": ""}
TRIP = [{"name": "Block", "start": f"{DAY} 05:00", "end": f"{DAY} 06:00"}]
CONFLICTS = [
    (
        {"heat_networks": FIRM, "varying": {"Town.demand_mw": [70] * 23 + [200]}},
        "heat demand of 'Town' cannot be met for 23:00–24:00",
    ),
    (
        {"heat_networks": FIRM, "varying": {"Town.demand_mw": [70] * 12 + [160] * 12}},
        "Let 'Town' lack up to",
    ),
    ({"thermal__1": {"min_mw": 27}, "varying": {"Town.demand_mw": [2] * 24}}, "is too low for"),
    ({"thermal__1": {"min_mw": 27}, "varying": {"Town.demand_mw": [9] * 24}}, "'Town' dump up to"),
    ({"thermal__1": {"max_heat_mw": 5}}, "Raise its max_heat_mw by 0.56 MW"),
    ({"heat_stores": {"charge_mw": 0}}, "'Tank' must end at 50 MWh, but from 50 MWh it can reach"),
    ({"reserves": {"required_mw": 9}}, "it requires 9 MW, but its max_mw is 8"),
    ({"reserves__1": {"members": "Engine"}}, "its members hold at most 0 MW"),
    ({"reserves": {"required_mw": 8, "minutes": 1}}, "its members hold at most 7 MW"),
    ({"reserves": {"required_mw": 8, "sustain_h": 9}}, "MW less of 'FCR'"),
    ({"contracts__1": {"min_mw": 10}, "outages": TRIP}, "in 04:00–08:00 on 2024-01-10 its limits"),
    ({"quotas": {"max": 0}}, "its members' fixed commitment comes to 1"),
]


@pytest.mark.parametrize(("changes", "words"), CONFLICTS)
def test_a_conflict_is_explained(tmp_path, changes, words):
    with pytest.raises(dispatch.InfeasibleError) as error:
        plan_for(tmp_path, **changed(**changes))
    assert words in str(error.value)
