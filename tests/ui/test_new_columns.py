"""The page with format 2: its columns, units and references, and studies of format 1."""

import json

import pytest

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.ui.draft.changes import changes_between
from dispatch.ui.draft.document import SCENARIOS, written
from dispatch.ui.draft.opening import empty_draft, open_draft
from dispatch.ui.draft.saving import save
from dispatch.ui.draft.timed import fixed_values
from dispatch.ui.state import PageState
from tests.studies import RECOURSE, unit, write_rows, write_study
from tests.ui.editing import cost, edit_table, set_key
from tests.ui.test_views import Screen

GAS = {"gas": {"price": 20}}
REMARK = unit("A", 600, 10, fuel="gas", efficiency=0.5)


@pytest.fixture
def utility(root, tmp_path):
    battery = {"name": "Cell", "charge_mw": 5, "discharge (kW)": 6000}
    path = write_study(
        tmp_path / "own",
        thermal=[unit("A", 600, 0, fuel="gas")],
        curves=[{"name": "A", "output_mw": mw, "efficiency": "50%"} for mw in (100, 600)],
        storage=[battery | {"capacity_mwh": 10, "initial_mwh": 5}],
        contracts=[{"name": "Market", "max_mw": 50, "price": None}],
        renewables=[{"name": "Wind", "max_mw": 40}],
        reserves=[{"name": "FCR", "direction": "both", "required_mw": 2}],
        reserve_limits=[{"reserve": "FCR", "name": "Cell", "max_mw": 1}],
        varying={"Market.price": [70] * 24},
        fuels=GAS,
        recourse=RECOURSE,
        format=2,
    )
    return open_draft(root, path)


def shown(screen):
    table = screen.app.dataframe[0]
    return table.value, json.loads(table.proto.columns)


def test_a_new_or_edited_study_is_format_2(root, draft):
    assert written(empty_draft(root).files, ("format",)) == 2
    assert written(draft.files, ("format",)) is None
    edit_table(draft, "thermal", edited_rows={0: {"stop_cost": "90"}})
    assert draft.now.study.tables["thermal"].numbers["stop_cost"][0] == 90
    assert [c.overrides for c in changes_between(draft.base, draft.now)] == [
        {"plants.007.stop_cost": 90}
    ]


def test_a_remark_of_format_1_counts_only_once_the_planner_switches(root, tmp_path):
    draft = open_draft(root, write_study(tmp_path / "own", thermal=[REMARK], fuels=GAS))
    edit_table(draft, "thermal", edited_rows={0: {"max_mw": "700"}})
    save(draft, tmp_path / "saved")
    assert cost(dispatch.load_study(tmp_path / "saved")) == pytest.approx(24 * 500 * 10)
    Screen(PageState(root, draft), "Plants").press("Switch to format 2")
    assert cost(draft.now.study) == pytest.approx(24 * 500 * 50)


def test_a_remark_in_a_scenarios_table_keeps_format_1_too(root, tmp_path):
    path = write_study(tmp_path / "own", thermal=[unit("A", 600, 10)], fuels=GAS)
    write_rows(path.with_name("other.csv"), [REMARK])
    path.with_name(SCENARIOS).write_text('[sweep]\n"fleet.thermal" = ["other.csv"]')
    set_key(draft := open_draft(root, path), "co2_price", 5)
    assert draft.now.settings.format == 1


def test_aliases_units_and_empty_cells_survive_edits(utility):
    for capacity in ("20", "30"):
        edit_table(utility, "storage", edited_rows={0: {"capacity_mwh": capacity}})
    edit_table(utility, "contracts", edited_rows={0: {"max_mw": "60"}})
    edit_table(
        utility, "curves", added_rows=[{"name": "A", "output_mw": "300", "efficiency": "48,5%"}]
    )
    tables = utility.now.study.tables
    assert [tables["storage"].numbers[name][0] for name in ("pump_mw", "turbine_mw")] == [5, 6]
    assert list(tables["curves"].numbers["efficiency"]) == pytest.approx([0.5, 0.5, 0.485])
    assert b"charge_mw,discharge (kW)" in utility.files["storage.csv"]


def test_a_row_of_units_survives_an_edit(root, tmp_path):
    rows = [unit("", "GW", "EUR/MWh"), unit("A", 0.6, 10)]
    draft = open_draft(root, write_study(tmp_path / "own", thermal=rows, format=2))
    edit_table(draft, "thermal", edited_rows={0: {"cost_linear": "11"}})
    assert draft.now.study.tables["thermal"].numbers["max_mw"][0] == 600
    assert shown(Screen(PageState(root, draft), "Plants"))[1]["max_mw"]["label"] == "max_mw [GW]"


def test_lists_follow_the_other_tables_even_while_the_study_has_problems(root, utility):
    edit_table(utility, "reserves", added_rows=[{"name": "aFRR"}])
    assert utility.now.problems
    screen = Screen(PageState(root, utility), "Plants", "Reserve limits")
    columns = shown(screen)[1]
    assert columns["reserve"]["type_config"]["options"] == ["FCR", "aFRR"]
    assert columns["name"]["type_config"]["options"] == ["A", "Cell", "Market", "Wind"]


def test_an_empty_flag_shows_its_default(root, utility):
    screen = Screen(PageState(root, utility), "Plants", TABLES["renewables"].title)
    assert list(shown(screen)[0]["curtailable"]) == [True]


def test_recourse_costs_can_be_made_spreads(root, utility):
    screen = Screen(PageState(root, utility), "Prices")
    screen.set("selectbox", "The two costs are", "Market")
    screen.set("text_input", "Surplus spread: a MWh over earns the price less this", "15")
    recourse = utility.now.study.settings.recourse
    assert (recourse.relative_to, recourse.surplus_cost) == ("Market", 15)


def test_rules_give_scenario_keys_and_series_but_details_are_kept_whole(utility):
    assert {"FCR.required_mw", "Wind.forecast_mw"} < fixed_values(utility.now.study).keys()
    edit_table(utility, "reserves", edited_rows={0: {"required_mw": "3"}})
    edit_table(utility, "reserve_limits", edited_rows={0: {"max_mw": "2"}})
    changes = changes_between(utility.base, utility.now)
    assert [change.overrides for change in changes] == [{"reserves.FCR.required_mw": 3}, None]
