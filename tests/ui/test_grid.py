"""Zones and the grid on the page, without a browser."""

import pytest

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.setting_keys import FORECAST, HISTORY, in_zone
from dispatch.ui.draft.attachments import Attachment, attach, attached
from dispatch.ui.draft.changes import changes_between
from dispatch.ui.draft.demand import with_history
from dispatch.ui.draft.document import STUDY, text_of, written, zone_names
from dispatch.ui.draft.opening import open_draft, uploaded_draft
from dispatch.ui.draft.overriding import files_for
from dispatch.ui.draft.references import options_for
from dispatch.ui.draft.saving import files_to_save, one_workbook, plan_saving, save, zip_bytes
from dispatch.ui.draft.scenarios import keep_scenario, listed_scenarios
from dispatch.ui.draft.timed import fixed_values, with_new_series
from dispatch.ui.draft.zones import with_zone, with_zone_renamed, without_zone
from dispatch.ui.state import PageState
from tests.studies import RECOURSE, load_history, timed, unit, write_study
from tests.ui.editing import cost, edit_table, set_key
from tests.ui.test_views import TABS, VIEWS, Screen
from tests.workbooks import COST, GRID_COST, GRID_SHEETS, assert_same_inputs, write_workbook

SOUTH = "*South* :red[x]"
"""A name that Streamlit would take for Markdown."""


@pytest.fixture
def zoned(root, tmp_path):
    path = write_study(
        tmp_path / "zoned",
        None,
        thermal=[unit("Coal", 900, 20, bus="Coast"), unit("Gas", 900, 60, bus="City")],
        contracts=[{"name": "Market", "max_mw": 20, "price": 50, "bus": "City"}],
        buses=[{"name": "Coast", "zone": "North"}, {"name": "City", "zone": SOUTH, "load_mw": 10}],
        lines=[{"name": "Link", "from": "Coast", "to": "City", "max_mw": 50}],
        zones={"North": {"history": "north.csv"}, SOUTH: {"history": "south.csv", "scale": 0.5}},
        recourse=RECOURSE,
        estimator={"model": "static", "day_types": False},
        format=2,
    )
    for seed, name in enumerate(("north.csv", "south.csv")):
        load_history(40 + seed, seed).to_csv(path.with_name(name), index=False)
    return open_draft(root, path)


def saved(draft, folder):
    save(draft, folder, plan_saving(draft, folder).replaced)
    return dispatch.load_study(folder)


def columns_of(screen):
    return list(screen.app.dataframe[0].proto.column_order)


def test_every_view_opens_on_a_grid_and_no_label_holds_a_zones_name(root, zoned):
    page, before = PageState(root, zoned), zoned.files
    page.choices["zone"] = SOUTH
    screen = Screen(page, "Schedule")
    screen.press("Run the schedule")
    for title in VIEWS:
        for tab in (None, *(() if title == "Plants" else TABS.get(title, ("", []))[1])):
            app = screen.open(title, tab).app
            labelled = (*app.tabs, *app.button, *app.selectbox, *app.text_input, *app.expander)
            assert not any(SOUTH in each.label for each in labelled)
    assert zoned.files == before
    assert "984 intervals" in screen.open("Demand").text
    screen.set("selectbox", "Zone", "North")
    assert "960 intervals" in screen.text
    assert "In North" in screen.open("Estimate").text and SOUTH not in screen.text


def test_one_bus_shows_nothing_of_a_grid_until_one_is_built(root, draft):
    screen, alone = Screen(PageState(root, draft), "Plants"), cost(draft.now.study)
    assert "bus" not in columns_of(screen) and "Buses" not in [t.label for t in screen.app.tabs]
    for title in ("Demand", "Prices", "Estimate"):
        assert "Zone" not in [box.label for box in screen.open(title).app.selectbox]

    screen.open("Grid")
    for name in ("North", "South"):
        screen.set("text_input", "Name of a new zone", name)
        screen.press("Add the zone")
    assert draft.now.study is None
    screen.press("Give them this bus")
    assert [zone.has_load for zone in draft.now.study.by_zone] == [True, False]
    assert columns_of(screen.open("Plants"))[:2] == ["name", "bus"]
    assert list(screen.open("Grid", "Buses").app.dataframe[0].value["name"]) == ["North", "South"]

    set_key(draft, "zones.South.shortfall_cost", 1e4)
    set_key(draft, "zones.South.surplus_cost", 1e4)
    edit_table(draft, "thermal", edited_rows={0: {"bus": "South"}})
    edit_table(draft, "lines", added_rows=[{"name": "Link", "from": "North", "to": "South"}])
    assert cost(draft.now.study) == pytest.approx(alone)


def test_a_renamed_zone_keeps_its_settings_and_its_buses_are_offered_the_new_name(root, zoned):
    zoned.edit(lambda f: {**f, STUDY: f[STUDY].replace(b'north.csv"', b'north.csv" # mine')})
    before, screen = cost(zoned.now.study), Screen(PageState(root, zoned), "Grid")
    screen.set("text_input", "Its new name", "St. Gallen")
    screen.press("Rename it")
    assert zone_names(zoned.files) == ["St. Gallen", SOUTH] and "# mine" in text_of(zoned.files)
    assert "'North' is not a zone" in str(zoned.now.problems[0])
    screen.press("Give them this zone")
    assert cost(zoned.now.study) == pytest.approx(before)
    for name in (" ", "st. gallen"):
        with pytest.raises(dispatch.InputError):
            with_zone(zoned.files, name)


def test_a_removed_zone_takes_its_files_and_the_last_one_hands_them_back(zoned):
    zoned.edit(lambda files: without_zone(without_zone(files, "North"), SOUTH))
    assert "north.csv" not in zoned.files and "zones" not in text_of(zoned.files)
    assert written(zoned.files, ("demand",)) == {"history": "south.csv", "scale": 0.5}


def test_lists_offer_buses_zones_and_lines_also_while_the_study_has_problems(zoned):
    def offered(table, name):
        (column,) = (column for column in TABLES[table].columns if column.name == name)
        return options_for(table, column, zoned)

    for price in (1, -1):
        set_key(zoned, "co2_price", price)
        assert offered("lines", "to") == offered("storage", "bus") == ["Coast", "City"]
        assert offered("buses", "zone") == offered("reserves", "zone") == ["North", SOUTH]
        assert offered("outages", "name") == ["Coal", "Gas", "Market", "Link"]


def test_a_zones_price_and_a_lines_limit_make_a_scenario(root, zoned):
    set_key(zoned, "recourse.relative_to", "Market")
    zoned.mark_saved()
    screen = Screen(PageState(root, zoned), "Prices")
    screen.set("selectbox", "Zone", "North")
    screen.set("selectbox", "The two costs are", None)
    assert "as for all zones" in screen.widget("text_input", "Shortfall cost, per MWh").placeholder
    screen.set("text_input", "Shortfall cost, per MWh", "400")
    edit_table(zoned, "lines", edited_rows={0: {"max_mw": 10}})
    wanted = cost(zoned.now.study)
    set_key(zoned, "zones.North.screen", False)

    ticked = [change for change in changes_between(zoned.base, zoned.now) if change.is_what_if]
    zoned.edit(lambda files: keep_scenario(files, zoned.base.files, "Tight", ticked), rebase=True)
    ((_, overrides),) = listed_scenarios(zoned.files)
    assert overrides == {
        "zones.North.relative_to": '""',
        "zones.North.shortfall_cost": 400,
        "lines.Link.max_mw": 10,
    }
    zoned.edit(lambda _: files_for(zoned.scenarios().all[1].study, zoned))
    assert cost(zoned.now.study) == pytest.approx(wanted)


def test_a_zones_cost_can_vary_by_hour(root, zoned):
    header = "zones.North.shortfall_cost"
    zoned.edit(lambda files: with_new_series(files, header, fixed_values(zoned.now.study)[header]))
    assert header not in fixed_values(zoned.now.study)
    screen = Screen(PageState(root, zoned), "Prices")
    assert "replaces this value" not in screen.text
    screen.set("selectbox", "Zone", "North")
    assert "A series in hourly.csv" in screen.text


def test_each_zone_draws_its_own_sample_and_says_so(root, zoned):
    real = attached(zoned.files, in_zone(HISTORY, "North"))
    screen = Screen(PageState(root, zoned), "Demand", "Synthetic history")
    screen.set("text_input", "Days", "30")
    for zone in ("North", SOUTH):
        screen.set("selectbox", "Zone", zone)
        screen.press("Draw the sample")
    north, south = (zone.history.residual_mw for zone in zoned.now.study.by_zone)
    assert north[0] != south[0] and zoned.now.settings.description.count("is synthetic") == 2
    zoned.edit(lambda files: with_history(with_zone_renamed(files, SOUTH, "S"), real, zone="North"))
    description = written(zoned.files, ("description",))
    assert description.startswith("The history of S is") and "North" not in description


def test_the_warning_of_too_little_capacity_counts_all_zones_and_buses(root, zoned):
    screen = Screen(PageState(root, zoned), "Demand")
    assert "add up to" not in screen.text
    edit_table(zoned, "buses", edited_rows={1: {"load_mw": 1200}})
    assert "the plants add up to 1,820 MW" in screen.open("Demand").text


def test_a_line_trips(root, zoned, cli):
    folder = zoned.origin / "plans" / "first"
    assert cli("schedule", zoned.origin, "--out", folder, "--no-report")[0] == 0
    screen = Screen(page := PageState(root, zoned), "Re-plan")
    screen.set("selectbox", "Plant or line", "Link")
    screen.press("Add the trip")
    screen.press("Run the re-plan")
    assert not page.jobs["replan"].report.tables["flows"]["flow_mw"].any()


def test_nothing_is_lost_in_a_folder_a_zip_file_or_a_workbook(root, zoned, tmp_path):
    upload = Attachment("north.csv", load_history(30, 5).to_csv(index=False).encode())
    zoned.edit(lambda files: with_history(files, [upload], zone=SOUTH))
    study = zoned.now.study
    assert [len(zone.history) for zone in study.by_zone] == [960, 720]
    assert_same_inputs(study, saved(zoned, tmp_path / "copy"))
    packed = {"a.zip": zip_bytes(files_to_save(zoned.files).items()), "a.xlsx": one_workbook(zoned)}
    for name, content in packed.items():
        assert_same_inputs(study, uploaded_draft(root, [Attachment(name, content)]).now.study)


def test_a_grid_is_built_in_a_workbook_and_taken_out_again(root, tmp_path):
    draft = open_draft(root, write_workbook(tmp_path / "own" / "study.xlsx"))
    draft.edit(lambda files: with_zone(with_zone(files, "North"), "South"))
    edit_table(draft, "thermal", edited_rows={0: {"bus": "South"}})
    edit_table(draft, "contracts", edited_rows={0: {"bus": "North"}})
    edit_table(draft, "lines", added_rows=[{"name": "Link", "from": "North", "to": "South"}])
    study = saved(draft, tmp_path / "own")
    assert_same_inputs(draft.now.study, study)
    assert cost(study) == pytest.approx(COST)

    draft = open_draft(root, tmp_path / "own")
    draft.edit(lambda files: with_zone(without_zone(files, "North"), "North"))
    assert plan_saving(draft, tmp_path / "own").remarks[1] == "The sheet 'forecast' is emptied."


def test_a_zones_sheet_is_replaced_in_place(root, tmp_path):
    path = write_workbook(tmp_path / "own" / "study.xlsx", GRID_SHEETS)
    draft = open_draft(root, path)
    assert plan_saving(draft, path.parent).files == {path.name: path.read_bytes()}
    lower = Attachment("new.csv", timed({"forecast_mw": [90] * 24}).to_csv(index=False).encode())
    draft.edit(lambda files: attach(files, in_zone(FORECAST, "North"), [lower]))
    study = saved(draft, path.parent)
    assert cost(study) == pytest.approx(GRID_COST - 24 * 10 * 20) and study.warnings == ()
