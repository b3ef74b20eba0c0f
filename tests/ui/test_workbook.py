"""A workbook is opened on the page, edited, and saved as a workbook again."""

import datetime as dt
import io
import zipfile
from functools import partial

import openpyxl
import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import dispatch
from dispatch.inputs.scenario_file import read_scenarios
from dispatch.inputs.setting_keys import FORECAST, HISTORY, SERIES
from dispatch.inputs.starter import template_files
from dispatch.tables.sheet_edits import Formats, edit_sheet
from dispatch.ui.draft.attachments import Attachment, attach, attached
from dispatch.ui.draft.changes import changes_between
from dispatch.ui.draft.fuels import fuel_sheet, with_fuels
from dispatch.ui.draft.opening import open_draft, uploaded_draft
from dispatch.ui.draft.saving import one_workbook, plan_saving, save, saved_form
from dispatch.ui.draft.scenarios import keep_scenario, rebase_changes
from dispatch.ui.draft.sheets import with_sheet
from dispatch.ui.draft.timed import read_series_sheet, with_new_series
from dispatch.ui.state import OpenPages, PageState
from tests.studies import load_history, store
from tests.ui.editing import cost, edit_table, set_key
from tests.ui.test_views import VIEWS, Screen
from tests.workbooks import COST, SHEETS, assert_same_inputs, write_workbook

THERMAL = [
    ["Our units"],
    ["name", "Max (kW)", "fuel", "efficiency (%)", "cost_linear", "Owner"],
    ["A", 200_000, "gas", 50, 0, "Town"],
    ["B", 150_000, "gas", 50, 0, "Town"],
    ["C", 50_000, "gas", 50, 0, "Mill"],
    ["Total", 400_000],
]


@pytest.fixture
def path(tmp_path):
    """As Excel would save it: with formulas and their results, formats, and a chart."""
    path = tmp_path / "own" / "study.xlsx"
    path.parent.mkdir()
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        fuels = [
            ["name", "price (EUR/GJ)", "co2_t_per_mwh", "Source"],
            ["gas", 20 / 3.6, 0.2, "Hub"],
        ]
        for name, rows in (SHEETS | {"thermal": THERMAL, "fuels": fuels, "_sums": [[100]]}).items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        thermal = book.get_worksheet_by_name("thermal")
        thermal.write(2, 1, 200_000, book.add_format({"bold": True}))
        thermal.write(3, 3, 0.5, book.add_format({"num_format": "0%"}))
        thermal.write_formula(3, 1, "=1500*_sums!A1", None, 150_000)
        thermal.write_formula(5, 1, "=SUM(B3:B5)", None, 400_000)
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=thermal!$B$3:$B$5"})
        sheet.insert_chart("C3", chart)
    return path


@pytest.fixture
def draft(root, path):
    return open_draft(root, path.parent)


def saved(draft, folder):
    save(draft, folder, ["study.xlsx"])
    study = dispatch.load_study(folder)
    assert_same_inputs(draft.now.study, study)
    return openpyxl.load_workbook(folder / "study.xlsx")


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_it_opens_by_path_or_upload_and_untouched_is_saved_as_it_is(draft, path, root, tmp_path):
    upload = uploaded_draft(root, [Attachment("study.xlsx", path.read_bytes())])
    assert cost(draft.now.study) == cost(upload.now.study) == pytest.approx(COST)
    assert plan_saving(draft, path.parent).replaced == []
    save(upload, tmp_path / "copy")
    assert [file.read_bytes() for file in (tmp_path / "copy").iterdir()] == [path.read_bytes()]


def test_an_edit_keeps_formulas_formats_remarks_and_all_other_parts(draft, path):
    before = parts(path.read_bytes())
    edit_table(
        draft, "thermal", edited_rows={0: {"Max (kW)": "210000"}, 1: {"efficiency (%)": "55"}}
    )
    sheet = saved(draft, path.parent)["thermal"]
    assert list(draft.now.study.tables["thermal"].numbers["max_mw"]) == [210, 150, 50]
    assert [cell.value for cell in sheet["B"][2:]] == [
        210_000,
        "=1500*_sums!A1",
        50_000,
        "=SUM(B3:B5)",
    ]
    assert (sheet["A1"].value, sheet["F5"].value, sheet["B3"].font.b) == ("Our units", "Mill", True)
    after = parts(path.read_bytes())
    changed = [name for name in before if before[name] != after[name]]
    assert [name for name in changed if name != "xl/workbook.xml"] == ["xl/worksheets/sheet3.xml"]


def test_a_formula_that_gives_way_to_a_value_is_named_first(draft, path):
    edit_table(draft, "thermal", edited_rows={1: {"Max (kW)": "160000"}})
    assert (
        "On 'thermal', values replace the formulas in B4."
        in plan_saving(draft, path.parent).remarks
    )


def test_a_deleted_row_moves_no_other(draft, path):
    edit_table(draft, "thermal", deleted_rows=[0])
    sheet = saved(draft, path.parent)["thermal"]
    assert [cell.value for cell in sheet["A"][2:]] == [None, "B", "C", "Total"]
    assert sheet["B4"].value == "=1500*_sums!A1"


def test_settings_fuels_and_new_tables_go_to_their_sheets(draft, path):
    set_key(draft, "co2_price", None)
    set_key(draft, "name", "=A1 & <b>")
    set_key(draft, "demand.screen", False)
    edits = {"edited_rows": {0: {"price": "36"}}, "added_rows": [{"name": "oil", "price": "72"}]}
    draft.edit(lambda files: with_fuels(files, fuel_sheet(files).edited(edits)))
    edit_table(draft, "storage", added_rows=[store()])
    edit_table(
        draft, "outages", added_rows=[{"name": "A", "start": "2024-01-10", "end": "2024-01-11"}]
    )
    draft.edit(lambda files: with_new_series(files, "Import.price", 90))
    book = saved(draft, path.parent)
    assert list(book["fuels"].values)[1:] == [("gas", 10, 0.2, "Hub"), ("oil", 20, None, None)]
    assert {"storage", "outages", "series"} < set(book.sheetnames)
    assert [file.name for file in path.parent.iterdir()] == ["study.xlsx"]


def test_a_download_of_load_stays_a_file_and_a_removed_table_leaves_its_header(root, tmp_path):
    history = load_history(9)
    path = write_workbook(
        tmp_path / "own" / "study.xlsx",
        history=[list(history.columns), *history.values.tolist()],
        series=[["hour", "Import.price"], *([hour, 70] for hour in range(24))],
    )
    draft = open_draft(root, path)
    download = Attachment("tso.csv", history[24:].to_csv(index=False, sep=";").encode())
    draft.edit(lambda files: attach(attach(files, HISTORY, [download]), SERIES, []))
    assert "The sheet 'history' is emptied." in plan_saving(draft, path.parent).remarks
    book = saved(draft, path.parent)
    assert path.with_name("tso.csv").read_bytes() == download.content
    assert ("demand.history", "tso.csv") in book["settings"].values
    assert [row for row in book["series"].values if any(row)] == [("hour", "Import.price")]


def test_a_history_that_now_only_gives_the_forecast_moves_to_that_sheet(root, tmp_path):
    history = load_history(9)
    rows = [list(history.columns), *history.values.tolist()]
    path = write_workbook(tmp_path / "own" / "study.xlsx", history=rows, forecast=None)
    draft = open_draft(root, path)
    other = Attachment("drawn.csv", history[48:].to_csv(index=False).encode())
    draft.edit(lambda files: attach(files, FORECAST, attached(files, HISTORY)))
    draft.edit(lambda files: attach(files, HISTORY, [other]))
    book = saved(draft, path.parent)
    assert book["forecast"].max_row == len(rows)


def test_scenarios_follow_the_sheets_that_they_name(root, tmp_path):
    hourly = {
        "series": [["hour", "Import.price"], *([hour, 70] for hour in range(24))],
        "series fuel": [["hour", "fuels.gas.price"], *([hour, 10] for hour in range(24))],
    }
    path = write_workbook(tmp_path / "own" / "study.xlsx", **hourly)
    draft = open_draft(root, path)

    def set_all(name, column, value):
        sheet = read_series_sheet(draft.input_file(name, SERIES))
        edited = sheet.edited({"edited_rows": {row: {column: value} for row in range(24)}})
        draft.edit(lambda files: with_sheet(files, SERIES, edited, name))

    set_all("series", "Import.price", "90")
    changes = changes_between(draft.base, draft.now)
    rebase_changes(draft, lambda files: keep_scenario(files, draft.base.files, "Dear", changes))
    set_all("series fuel", "fuels.gas.price", "15")
    assert saved(draft, path.parent).sheetnames == [*SHEETS, *hourly]
    scenarios = read_scenarios(path.with_name("scenarios.toml"), path, {})
    costs = [cost(scenario.study) for scenario in scenarios.all]
    assert costs == pytest.approx([24 * (400 * 50 + 100 * price) for price in (70, 90)])


def test_the_empty_template_is_filled_in_on_the_page(root, tmp_path):
    (path := tmp_path / "study.xlsx").write_bytes(template_files()["study.xlsx"])
    draft = open_draft(root, path)
    set_key(draft, "timezone", "UTC")
    thermal = Attachment("units.csv", b"name;max_mw;cost_linear\n;GW;EUR/MWh\nA;0,6;10\n")
    history = Attachment("load.csv", load_history(9).to_csv(index=False).encode())
    draft.edit(lambda files: attach(files, ("fleet", "thermal"), [thermal]))
    draft.edit(lambda files: with_new_series(attach(files, HISTORY, [history]), "A.max_mw", 550))
    set_key(draft, "estimator.model", "none")
    book = saved(draft, tmp_path)
    assert [cell.value for cell in book["thermal"]["B"]] == ["max_mw", "[GW]", 0.6]
    assert book["thermal"]["B1"].comment and not path.with_name("load.csv").exists()


def test_an_upload_mends_a_sheet_that_cannot_be_read(root, tmp_path):
    path = write_workbook(tmp_path / "study.xlsx", contracts=[["A", 1, 2], ["B", 3, 4]])
    draft = open_draft(root, path)
    table = Attachment("new.csv", b"name,max_mw,price\nImport,200,100\n")
    draft.edit(lambda files: attach(files, ("fleet", "contracts"), [table]))
    saved(draft, tmp_path)
    assert cost(dispatch.load_study(path)) == pytest.approx(COST)


def test_a_series_that_an_override_replaces_leaves_its_sheet(root, tmp_path):
    series = [["hour", "Import.price", "co2_price"], *([hour, 70, 9] for hour in range(24))]
    path = write_workbook(tmp_path / "study.xlsx", series=series)
    book = saved(open_draft(root, path, {"plants.Import.price": "80"}), tmp_path)
    assert [cell.value for cell in book["series"][1]] == ["hour", None, "co2_price"]


def test_an_override_is_written_in_the_sheets_own_unit(root, path):
    draft = open_draft(root, path, {"plants.A.max_mw": "250", "plants.C.efficiency": "0.4"})
    sheet = saved(draft, path.parent)["thermal"]
    assert (sheet["B3"].value, sheet["D5"].value) == (250_000, 40)


def test_a_workbook_that_changed_on_disk_meanwhile_is_a_conflict(draft, path):
    write_workbook(path)
    set_key(draft, "co2_price", 1)
    assert plan_saving(draft, path.parent).conflicts == ["study.xlsx"]


def test_any_study_is_downloaded_as_one_workbook(root, study_file, tmp_path):
    draft = open_draft(root, study_file)
    (tmp_path / "one.xlsx").write_bytes(one_workbook(draft))
    assert_same_inputs(draft.now.study, dispatch.load_study(tmp_path / "one.xlsx"))


def test_every_view_shows_it(root, draft):
    screen = Screen(PageState(root, draft), "Study")
    for view in VIEWS:
        screen.open(view)
    assert "study.xlsx" in screen.text and not draft.unsaved


CELLS = st.fixed_dictionaries(
    {},
    optional={
        "Max (kW)": st.sampled_from(["1000", "2500,5"]),
        "efficiency (%)": st.sampled_from(["35", "41,5%"]),
        "start_cost": st.sampled_from(["7", None]),
        "Owner": st.sampled_from(["007", "=1", "a\nb", "_x0041_", None]),
    },
)
STEPS = st.lists(
    st.tuples(st.sampled_from(["edit", "add", "delete"]), st.integers(0, 9), CELLS), max_size=4
)


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(STEPS)
def test_the_saved_workbook_gives_the_study_that_the_page_showed(root, path, tmp_path, steps):
    draft = open_draft(root, path)
    for number, (action, row, cells) in enumerate(steps):
        count = len(draft.now.study.tables["thermal"])
        new = {"name": f"N{number}", "Max (kW)": "9", "efficiency (%)": "30", "fuel": "gas"}
        if action == "add":
            edit_table(draft, "thermal", added_rows=[new | cells])
        elif action == "edit" or count == 1:
            edit_table(draft, "thermal", edited_rows={row % count: cells})
        else:
            edit_table(draft, "thermal", deleted_rows=[row % count])
    (tmp_path / "out.xlsx").write_bytes(saved_form(draft, draft.files)[0]["study.xlsx"])
    assert_same_inputs(draft.now.study, dispatch.load_study(tmp_path / "out.xlsx"))


def test_a_sheet_may_have_prefixes_unnumbered_cells_and_shared_formulas():
    first = '<x:c><x:f t="shared" si="0" ref="A1:B1">C1</x:f><x:v>1</x:v></x:c>'
    second = '<x:c><x:f t="shared" si="0"/><x:v>2</x:v></x:c>'
    xml = f"<x:sheetData><x:row>{first}{second}</x:row></x:sheetData>"
    cells = '<x:c r="A1"><x:v>5.0</x:v></x:c><x:c r="B1"><x:v>2</x:v></x:c>'
    expected = f'<x:sheetData><x:row r="1">{cells}</x:row></x:sheetData>'
    assert edit_sheet(xml, {(0, 0): 5}, Formats()) == (expected, ["A1", "B1"])


@pytest.mark.parametrize("form", ["path", "study_file"])
def test_a_new_browser_reads_what_another_has_saved(request, root, form):
    study = request.getfixturevalue(form)
    pages = OpenPages(root, partial(open_draft, root, study))
    set_key(first := pages.page_of("first").draft, "co2_price", 80)
    save(first, study.parent, [study.name])
    second = pages.page_of("second").draft
    assert (second.now.settings.co2_price, second.unsaved) == (80, False)
    set_key(second, "name", "Second")
    assert plan_saving(second, study.parent).conflicts == []


def test_saving_over_a_changed_workbook_does_not_promise_to_keep_its_cells(draft, root, path):
    set_key(draft, "co2_price", 80)
    assert plan_saving(draft, path.parent).remarks[0].startswith("Only cells")
    set_key(other := open_draft(root, path), "name", "Other")
    save(other, path.parent, [path.name])
    remarks = " ".join(plan_saving(draft, path.parent).remarks)
    assert ("replaces all of it" in remarks, "Only cells" in remarks) == (True, False)


@pytest.mark.parametrize("typed", ["55", "55%"])
def test_a_percentage_stays_a_number_in_the_cells_own_format(draft, path, typed):
    edit_table(draft, "thermal", edited_rows={row: {"efficiency (%)": typed} for row in (0, 1)})
    cells = saved(draft, path.parent)["thermal"]["D"][2:4]
    assert [(c.value, c.number_format) for c in cells] == [(55, "General"), (0.55, "0%")]


@pytest.mark.parametrize("epoch", [dt.datetime(1899, 12, 30), dt.datetime(1904, 1, 1)])
def test_a_date_stays_a_date_unless_it_needs_its_offset(root, tmp_path, epoch):
    day = dt.datetime(2025, 2, 12)
    sheets = {
        "settings": [["key", "value"], ["timezone", "Europe/Berlin"]],
        "outages": [["name", "start", "end"], ["CCGT", day, day.replace(hour=6)]],
    }
    book = openpyxl.load_workbook(path := write_workbook(tmp_path / "own" / "study.xlsx", **sheets))
    book.epoch = epoch
    book.save(path)
    draft, repeated = open_draft(root, path), "2025-10-26 02:30+01:00"
    added = [{"name": "CCGT", "start": "2025-07-01 08:00", "end": repeated}]
    edit_table(draft, "outages", edited_rows={0: {"end": "2025-02-12 09:00"}}, added_rows=added)
    edit_table(draft, "thermal", edited_rows={0: {"efficiency": "92%"}})
    book = saved(draft, path.parent)
    assert list(book["outages"].values)[1:] == [
        ("CCGT", day, day.replace(hour=9)),
        ("CCGT", dt.datetime(2025, 7, 1, 8), repeated),
    ]
    assert book["thermal"]["D2"].value == 0.92


def test_an_emptied_price_is_not_saved_as_zero(draft, path):
    edits = {"edited_rows": {0: {"price": None}}, "added_rows": [{"name": "oil"}]}
    draft.edit(lambda files: with_fuels(files, fuel_sheet(files).edited(edits)))
    assert [row[:2] for row in saved(draft, path.parent)["fuels"].values][1:] == [
        ("gas", None),
        ("oil", None),
    ]
    assert "'gas' has no price" in " ".join(draft.now.study.warnings)
