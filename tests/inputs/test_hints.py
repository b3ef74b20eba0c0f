"""A hint mends a typing error, and never changes what a column or a key means."""

import pytest

import dispatch
from dispatch.errors import suggest
from dispatch.fleet.headroom import HeadroomSettings
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.hints import find_hint, suggest_header
from dispatch.inputs.schema import SETTING_SERIES, StudyFleet, StudySettings
from dispatch.keys import Section
from tests.studies import plan_for, store, unit, write_study

A = unit("A", 600, 10)
THERMAL = [column.name for column in TABLES["thermal"].columns]
GROUPS = [
    *([column.name for column in kind.columns] for kind in TABLES.values()),
    [column.name for column in SETTING_SERIES],
    *(list(m.model_fields) for m in (StudySettings, StudyFleet, HeadroomSettings)),
    *(list(m.model_fields) for m in Section.__subclasses__() if m.__module__.endswith("settings")),
]
SWAPS = [
    ("min", "max"),
    ("up", "down"),
    ("start", "stop"),
    ("cold", "hot"),
    ("shortfall", "surplus"),
    ("pump", "turbine"),
    ("initial", "final"),
    ("cost", "fuel"),
    ("co2", "so2"),
    ("mw", "mwh"),
    ("mw", "kw"),
    ("mwh", "gwh"),
    ("mw", "share"),
    ("h", "min"),
    ("hours", "days"),
    ("t", "kg"),
]


def refusal(folder, changes=None, **keys):
    with pytest.raises(dispatch.InputError) as failure:
        dispatch.load_study(write_study(folder, **{"thermal": [A], **keys}), changes)
    return str(failure.value)


@pytest.mark.parametrize("swap", [*SWAPS, *(pair[::-1] for pair in SWAPS)], ids="-".join)
def test_a_name_is_never_offered_for_its_opposite_or_for_another_unit(swap):
    old, new = swap
    for name in (name for group in GROUPS for name in group):
        table, dot, key = name.rpartition(".")
        text = table + dot + "_".join(new if word == old else word for word in key.split("_"))
        hint = find_hint(text, [name])
        assert text == name or hint is None or "Did you mean" not in hint.remedy, text


@pytest.mark.parametrize("names", GROUPS, ids=lambda names: names[-1])
def test_a_slip_of_the_fingers_gets_its_hint(names):
    for name in names:
        for at in range(len(name) - 1):
            swapped = name[:at] + name[at + 1] + name[at] + name[at + 2 :]
            wrong, added = name[:at] + "z" + name[at + 1 :], name[:at] + "z" + name[at:]
            for text in {swapped, wrong, added} - {name}:
                hint = find_hint(text, names)
                assert hint and hint.same_unit and name in hint.names, text


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("MaxMW", "Did you mean 'max_mw'?"),
        ("mw_min", "Did you mean 'min_mw'?"),
        ("cost_liner", "Did you mean 'cost_linear'?"),
        ("cost_quad", "Did you mean 'cost_quadratic'?"),
        ("Startup cost (€)", "Did you mean 'start_cost'?"),
        ("Min Up Time Hr", "Did you mean 'min_up_h'?"),
        ("Cost €/MWh", "Did you mean 'cost_linear'?"),
        ("ramp_mw_per_h", "Did you mean 'ramp_up_mw_per_h' or 'ramp_down_mw_per_h'?"),
        ("ramp_mw_per_min", "Convert it from MW per minute to MW per h (multiply by 60)"),
        ("rmap_up_mw_per_min", "Convert it from MW per minute to MW per h (multiply by 60)"),
        ("maxkw", "Convert it from kW to MW (divide by 1,000) for 'max_mw'"),
        ("min_up_min", "Convert it from minutes to hours (divide by 60) for 'min_up_h'"),
        ("cost_linear_ct_per_kwh", "Convert it from cents per kWh to currency per MWh (multiply"),
        ("max_mwh", "'max_mw' is in MW, not in MWh."),
        ("start_cost_per_mw", "'start_cost' is in currency, not in currency per MW."),
    ],
)
def test_a_hint_says_whether_to_rename_or_to_convert(text, remedy):
    assert find_hint(text, THERMAL).remedy.startswith(remedy)


@pytest.mark.parametrize(
    "header", ["heat_mw", "Non Fuel Start Cost $", "hot_start_cost", "max_mw_2", "step_mw"]
)
def test_a_limit_or_a_cost_that_is_not_known_is_told_and_offered_nothing(tmp_path, header):
    plan = plan_for(tmp_path, thermal=[A | {header: 5, "Owner": "Town"}])
    limits, remarks = plan.warnings
    assert f"look like limits or costs: '{header}'. The plan ignores them." in limits
    assert remarks == "thermal.csv: these columns are not used: 'Owner'."
    assert plan.expected_cost == pytest.approx(120_000)


def test_a_planners_own_column_is_not_refused_for_meaning_a_known_one(tmp_path):
    own = {"Ramp Rate (MW/min)": 0.01, "max_kw": 7}
    plan = plan_for(tmp_path, [100, 500] * 12, thermal=[A | own])
    assert "'Ramp Rate (MW/min)' is not used. Convert it" in plan.warnings[0]
    assert "look like limits or costs: 'max_kw'" in plan.warnings[1]
    assert plan.expected_cost == pytest.approx(72_000)


@pytest.mark.parametrize(
    ("keys", "changes", "text"),
    [
        ({"thermal": [A | {"ramp_mw_per_min": 2}]}, None, "multiply by 60"),
        ({"thermal": [{"name": "A", "Maximum GW": 1}]}, None, "GW to MW"),
        ({"storage": [store(min_mw=5)]}, None, "is in MWh, not in MW"),
        ({"varying": {"A.maxkw": [1] * 24}}, None, "kW to MW"),
        ({"varying": {"A.heat_mw": [1] * 24}}, None, "Use one of: max_mw"),
        ({"varying": {"headroom.down_share": [1] * 24}}, None, "is in MW, not in shares"),
        ({"varying": {"so2_price": [1] * 24}}, None, "Name it like"),
        ({"varying": {"shortfall_mwh": [1] * 24}}, None, "Name it like"),
        ({"storage": [store(**{"min MW/h": 5})]}, None, "is in MWh, not in MW per h"),
        ({"co2_t": 5}, None, "Use one of"),
        ({"headroom": {"up_kw": 5}}, None, "kW to MW"),
        ({"fuels": {"gas": {"co2_kg_per_mwh": 200}}}, None, "divide by 1,000"),
        ({}, {"plants.A.ramp_up_mw_per_min": 2}, "multiply by 60"),
        ({}, {"plants.A.max_up_h": 2}, "Use one of"),
        ({}, {"commitment.time_limit_min": 2}, "minutes to seconds"),
    ],
)
def test_no_place_offers_another_meaning(tmp_path, keys, changes, text):
    said = refusal(tmp_path, changes, **keys)
    assert text in said
    assert "Did you mean" not in said


def test_a_misspelt_table_or_a_key_of_another_table_gets_its_hint(tmp_path):
    series = {"recorse.surplus_cost": [1] * 24}
    assert "Did you mean 'recourse.surplus_cost'?" in refusal(tmp_path, varying=series)
    said = refusal(tmp_path, estimator={"mode": "none"})
    assert "Did you mean 'model'? If not, it belongs under [commitment]." in said


def test_a_files_column_is_offered_only_if_it_holds_the_same_thing():
    headers = ["Max load (MW)", "Price 2023"]
    assert suggest_header("Max laod", headers) == "Did you mean 'Max load (MW)'?"
    for other in ("Min load (MW)", "Max load (kW)", "Price 2024"):
        assert suggest_header(other, headers) == "Use one of: Max load (MW), Price 2023."


def test_a_plant_with_another_number_is_another_plant():
    assert suggest("Unit 3", ["Unit 1", "Unit 2"]) == "Use one of: Unit 1, Unit 2."
    assert suggest("Uint 02", ["Unit 1", "Unit 2"]) == "Did you mean 'Unit 2'?"
