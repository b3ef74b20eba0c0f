"""Series, `--set` and the names in tables find the row that is meant, or say why they cannot."""

import pytest

import dispatch
from tests.studies import DAY, store, unit, write_study

TOWN = {"name": "Town", "demand_mw": 10, "shortage_cost": 900}
BOILER = {"name": "B", "heat_network": "Town", "max_heat_mw": 20, "fuel": "gas", "efficiency": 0.9}
POINTS = [{"name": "A", "output_mw": mw, "cost_per_h": 0} for mw in (0, 600)]
STUDY = {
    "format": 2,
    "fuels": {"gas": {"price": 18}},
    "thermal": [unit("A", 600, 10)],
    "storage": [store()],
    "contracts": [{"name": "FCR", "max_mw": 0, "price": 50}],
    "renewables": [{"name": "Wind", "max_mw": 0}],
    "heat_networks": [TOWN],
    "boilers": [BOILER],
    "reserves": [{"name": "FCR", "direction": "up", "max_mw": 0}],
}
COST = 24 * (500 * 10 + 10 / 0.9 * 18)


def load(folder, changes=None, **keys):
    return dispatch.load_study(write_study(folder, **STUDY | keys), changes)


def only_problem(folder, changes=None, **keys):
    with pytest.raises(dispatch.InputError) as failure:
        load(folder, changes, **keys)
    (problem,) = failure.value.problems
    return str(problem)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("reserves.FCR.price", ("reserves", "FCR", "price")),
        ("contracts.FCR.price", ("contracts", "FCR", "price")),
        ("plants.FCR.price", ("contracts", "FCR", "price")),
        ("plants.FCR.required_mw", ("reserves", "FCR", "required_mw")),
        ("heat_networks.Town.shortage_cost", ("heat_networks", "Town", "shortage_cost")),
        ("plants.town.demand_mw", ("heat_networks", "Town", "demand_mw")),
        ("Town.demand_mw", ("heat_networks", "Town", "demand_mw")),
        ("FCR.required_mw", ("reserves", "FCR", "required_mw")),
        ("renewables.Wind.max_mw", ("renewables", "Wind", "max_mw")),
        ("storage.Lake.charge_mw", ("storage", "Lake", "pump_mw")),
    ],
)
def test_a_prefix_or_the_column_tells_the_table(tmp_path, text, key):
    table, _, column = key
    changes = {"reserves.FCR.max_mw": 20, text: "9"}
    assert load(tmp_path, changes).tables[table].numbers[column].tolist() == [9]
    assert list(load(tmp_path, varying={text: [9] * 24}).series) == [key]


def test_a_choice_may_have_capitals(tmp_path):
    study = load(tmp_path, reserves=[{"name": "FCR", "direction": "Both", "max_mw": 0}])
    assert study.tables["reserves"].texts["direction"] == ("both",)


def test_a_share_is_set_as_a_percentage(tmp_path):
    study = load(tmp_path, {"plants.Lake.loss_per_h": "0.2%", "demand.loss_share": "4 %"})
    assert study.tables["storage"].numbers["loss_per_h"].tolist() == [0.002]
    assert study.settings.demand.loss_share == 0.04


@pytest.mark.parametrize(
    ("keys", "changes", "text"),
    [
        ({"varying": {"FCR.price": [9] * 24}}, None, "contracts.FCR.price or reserves.FCR.price"),
        (
            {"curves": POINTS, "varying": {"A.cost_per_h": [9] * 24}},
            None,
            "Name one, as in curves.A.",
        ),
        ({}, {"outages.A.available_mw": 9}, "--set fleet.outages=FILE"),
        ({}, {"starts.A.0.cost": 9}, "There is no start step 'A.0'"),
        ({}, {"thermal.Wind.max_mw": 9}, "Begin with renewables.Wind."),
        ({}, {"reserves.FRC.price": 9}, "There is no reserve 'FRC'. Did you mean 'FCR'?"),
        ({}, {"plants.A.max_mw": "40%"}, "cannot be converted to MW"),
        ({}, {"plants.Lake.charge_efficiency": 92}, "write 0.92 or 92%"),
        ({}, {"plants.Lake.pump_mw": 1, "plants.Lake.charge_mw": 2}, "already sets this pump_mw"),
        ({"varying": {"Lake.pump_mw": [1] * 24, "Lake.charge_mw": [1] * 24}}, None, "already"),
    ],
)
def test_a_target_that_is_unclear_or_fixed_is_refused(tmp_path, keys, changes, text):
    assert text in only_problem(tmp_path, changes, **keys)


@pytest.mark.parametrize("cells", [{}, {"demand_mw": ""}, {"demand_mw": "-"}])
def test_a_series_or_a_change_gives_a_required_value(tmp_path, cells):
    keys = {"heat_networks": [{"name": "Town", "shortage_cost": 900, **cells}]}
    by_series = load(tmp_path, varying={"Town.demand_mw": [10] * 24}, **keys)
    by_change = load(tmp_path, {"heat_networks.Town.demand_mw": 10}, **keys)
    for study in (by_series, by_change):
        assert dispatch.schedule(study, DAY).expected_cost == pytest.approx(COST)
    assert "or give a series 'Town.demand_mw'" in only_problem(tmp_path, **keys)


def test_a_missing_column_names_the_rows_that_no_series_covers(tmp_path):
    contracts = [{"name": name, "max_mw": 5} for name in ("Spot", "Block")]
    said = only_problem(tmp_path, contracts=contracts, varying={"Spot.price": [9] * 24})
    assert "The column 'price' is missing for 'Block'." in said


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (
            {"boilers": [BOILER, BOILER | {"name": "C", "heat_network": "Twon"}]},
            "row 3, column 'heat_network': 'Twon' is not a heat network. Did you mean 'Town'?",
        ),
        ({"heat_networks": None}, "name that as heat_networks under [fleet]"),
        ({"starts": [{"name": "Lake", "off_h": 0}]}, "'Lake' is not a thermal unit"),
        (
            {"reserve_limits": [{"reserve": "aFRR", "name": "A", "max_mw": 1}]},
            "'aFRR' is not a reserve",
        ),
        ({"heat_networks": [{"title": "Town", "demand_mw": 10}]}, "'name' is missing"),
    ],
)
def test_a_name_must_be_in_the_table_that_it_refers_to(tmp_path, keys, text):
    assert text in only_problem(tmp_path, **keys)


def test_a_broken_table_of_details_does_not_hide_the_faults_of_series(tmp_path):
    path = write_study(tmp_path, **STUDY, curves=POINTS, varying={"A.max_mv": [1] * 24})
    (tmp_path / "curves.csv").write_text("")
    with pytest.raises(dispatch.InputError) as failure:
        dispatch.load_study(path)
    assert [problem.file for problem in failure.value.problems] == ["curves.csv", "series.csv"]


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("Twon.demand_mw", "Did you mean 'Town'?"),
        ("Town.demand", "demand_mw"),
        ("FCR.price", "Write contracts.FCR.price or reserves.FCR.price."),
        ("gas.price", "Did you mean 'fuels.gas.price'?"),
        ("A.600.cost_per_h", "Did you mean 'curves.A.600.cost_per_h'?"),
        ("recours.shortfall_cost", "Did you mean 'recourse'?"),
        ("heat_network.Town.demand_mw", "Did you mean 'heat_networks'?"),
    ],
)
def test_a_faulty_key_is_the_only_problem_where_a_series_gives_the_cell(tmp_path, key, text):
    keys = {"heat_networks": [{"name": "Town"}], "varying": {"Town.demand_mw": [10] * 24}}
    assert text in only_problem(tmp_path, {key: "20"}, curves=POINTS, **keys)
