"""Each view, run without a browser."""

import datetime as dt
import html
import re
import threading

import pytest
from streamlit.testing.v1 import AppTest

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.setting_keys import SERIES
from dispatch.reporting.charts import Figure
from dispatch.ui.app import MENU
from dispatch.ui.draft.attachments import attach
from dispatch.ui.draft.document import STUDY, text_of
from dispatch.ui.draft.opening import empty_draft, open_draft
from dispatch.ui.jobs import Job
from dispatch.ui.parts.charts import chart_of
from dispatch.ui.state import PageState
from tests.planning.searches import at_step, many_units
from tests.studies import DAY, as_one_workbook, load_history, store, unit, write_study
from tests.ui.editing import contents, edit_table, set_key
from tests.workflows.test_uncertain_weather import wind_alone

VIEWS = {title: view for entries in MENU.values() for title, _, view in entries}
WEATHER_TAB = "Wind, solar and predictors"
GRID_TABS = ["Buses", "Lines"]
TABS = {
    "Demand": ("demand-tab", ["Forecast", WEATHER_TAB, "Synthetic history", "Adjustments"]),
    "Plants": ("plants-tab", [k.title for k in TABLES.values() if k.title not in GRID_TABS][1:]),
    "Grid": ("grid-tab", GRID_TABS),
    "Prices": ("prices-tab", ["Series: values that vary in time"]),
    "Scenarios": ("scenarios-tab", ["Compare", "Scenario file"]),
}
WRONG_KINDS = b"""
timezone = 1
fleet = 2
fuels = {a = 3, b = {price = "x"}}
recourse = []
zones = {a = 3, b = {history = 4, scale = "x"}}
estimator = {model = 4, bandwidth = "y", window_days = "z"}
"""


@pytest.fixture
def page(root, draft):
    return PageState(root, draft)


class Screen:
    def __init__(self, page, title, tab=None):
        def script(page, views):
            import streamlit as st

            from dispatch.ui.app import show_view

            show_view(page, st.session_state["view"], views[st.session_state["view"]])

        self.page = page
        self.app = AppTest.from_function(script, default_timeout=120, args=(page, VIEWS))
        self.open(title, tab)

    def open(self, title, tab=None):
        self.app.session_state["view"] = title
        self.tabs = {TABS[title][0]: tab} if tab else {}
        self.run()
        return self

    def run(self):
        for key, tab in self.tabs.items():
            self.app.session_state[key] = tab
        self.app.run()
        assert not self.app.exception

    def widget(self, kind, label):
        return next(widget for widget in getattr(self.app, kind) if widget.label == label)

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        self.run()

    def press(self, label):
        self.widget("button", label).click()
        self.run()
        for job in self.page.jobs.values():
            job.wait()
        self.run()

    @property
    def text(self):
        bodies = " ".join(element.proto.body for element in self.app.get("html"))
        return html.unescape(re.sub("<[^>]*>", " ", bodies))


@pytest.mark.parametrize("state", ["sound", "empty", "wrong kinds", "not TOML"])
def test_every_view_opens_and_changes_nothing(page, state):
    if state == "empty":
        page.open(empty_draft(page.root))
    elif state != "sound":
        text = WRONG_KINDS if state == "wrong kinds" else b"= ="
        page.draft.edit(lambda files: {**files, STUDY: text})
    before, screen = page.draft.files, Screen(page, "Study")
    for title in VIEWS:
        for tab in (None, *TABS.get(title, ("", []))[1]):
            assert screen.open(title, tab).app.title[0].value == title
    assert page.draft.files == before
    assert all(str(problem) in screen.open("Study").text for problem in page.problems)


def test_a_settings_problem_appears_beside_it_in_the_command_lines_words(page, cli, study_file):
    screen = Screen(page, "Prices")
    screen.set("text_input", "CO2 price, per tonne", "-3")
    _, output = cli("check", study_file, "--set", "co2_price=-3")
    assert output.partition("co2_price: ")[2].strip() in screen.text

    page.draft.undo()
    screen.run()
    assert screen.widget("text_input", "CO2 price, per tonne").value == "0"
    assert "out of range" not in screen.text


@pytest.mark.parametrize(
    ("text", "value"),
    [("31,5", 31.5), (" 0,2 ", 0.2), ("0.125", 0.125), ("1.234,5", 1234.5), ("1E3", 1000), ("", 0)],
)
def test_a_number_is_read_with_either_decimal_mark(page, text, value):
    set_key(page.draft, "co2_price", 7)
    Screen(page, "Prices").set("text_input", "CO2 price, per tonne", text)
    assert page.draft.now.study.settings.co2_price == value


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1,234", "could mean 1234 or 1.234"),
        ("1.500", "could mean 1500 or 1.5"),
        ("3,1,5", "is not a number"),
        ("inf", "is not a number"),
    ],
)
def test_a_doubtful_number_is_refused_and_nothing_runs_on_the_earlier_one(page, text, reason):
    screen = Screen(page, "Demand", "Synthetic history")
    screen.set("text_input", "Mean error, MW", text)
    assert reason in screen.text and "Draw the sample" not in [b.label for b in screen.app.button]
    screen.open("Stability").set("text_input", "Resamples", text)
    assert reason in screen.text and not screen.app.button
    screen.open("Prices").set("text_input", "CO2 price, per tonne", text)
    assert reason in screen.text and page.draft.now.study is None


def test_typed_text_waits_and_says_when_the_file_has_moved_on(page):
    screen, typed = Screen(page, "Study"), "# mine\n" + text_of(page.draft.files)
    tab = {f"study-{page.draft.folder.name}": "Study file"}
    screen.tabs = tab
    screen.run()
    screen.set("text_area", STUDY, typed)
    assert "study.toml is not applied yet" in screen.open("Save").text
    set_key(page.draft, "co2_price", 9)
    screen.open("Study").tabs = tab
    screen.run()
    assert screen.widget("text_area", STUDY).value == typed and "undoes those" in screen.text
    screen.press("Discard the text")
    assert screen.widget("text_area", STUDY).value == text_of(page.draft.files) and not page.typed


def test_keeping_says_what_moves_and_what_stays(page):
    set_key(page.draft, "demand.scale", 0.5)
    set_key(page.draft, "co2_price", 50)
    text = Screen(page, "Scenarios").text
    assert "Only the scenario has co2_price: 50. The base goes back to 0." in text
    assert "every scenario keep your changes to demand.scale." in text


def test_the_slider_replaces_the_gallery_and_the_days_picture_opens_the_schedule(page):
    screen = Screen(page, "Estimate")
    assert "Each interval" not in [tab.label for tab in screen.app.tabs]
    screen.open("Schedule").press("Run the schedule")
    figures = {figure.name: figure for figure in page.jobs["schedule"].report.figures()}
    assert figures["dispatch"].caption in screen.text


def test_a_problem_of_the_chosen_day_appears_at_its_table(page):
    page.chosen_day = dt.date(2024, 1, 9)
    text = Screen(page, "Prices", TABS["Prices"][1][0]).text
    assert "series.csv, column 'Import.price': There is no value" in text


def test_the_fit_follows_the_bandwidth_and_the_hour(page):
    screen = Screen(page, "Estimate")
    screen.set("selectbox", "Bandwidth", "fixed")
    screen.set("text_input", "Bandwidth, MW", "12,5")
    screen.set("select_slider", "Time of day", "18:00")
    assert re.search(r"At 18:00 the forecast .* bandwidth of 12\.5 MW", screen.text)


def test_a_schedule_continues_from_the_day_before_and_goes_stale(page):
    page.draft.edit(lambda files: attach(files, SERIES, []))
    edit_table(page.draft, "thermal", edited_rows={0: {"ramp_up_mw_per_h": 5, "initial_mw": 50}})
    page.chosen_day, study = dt.date(2024, 1, 9), page.draft.now.study
    screen = Screen(page, "Schedule")
    screen.press("Run the schedule")
    screen.press(f"Continue with {DAY}")

    expected = dispatch.schedule(study, after=dispatch.schedule(study, "2024-01-09")).expected_cost
    assert expected < dispatch.schedule(study, DAY).expected_cost
    assert f"{expected:,.0f} EUR" in screen.text and "Out of date" not in screen.text
    screen.set("selectbox", "Continue from", "tables")
    assert "Out of date" in screen.text


def test_a_schedule_continues_from_a_result_folder(page, cli, study_file):
    assert (
        cli(
            "schedule",
            study_file,
            "--date",
            "2024-01-09",
            "--set",
            "fleet.series=",
            "--out",
            "y",
            "--no-report",
        )[0]
        == 0
    )
    screen = Screen(page, "Schedule")
    screen.set("selectbox", "Continue from", "folder")
    screen.press("Run the schedule")
    assert "There is no path" in screen.text
    screen.set("text_input", "Plan's folder", '"y"')
    screen.press("Run the schedule")
    assert page.jobs["schedule"].report.summary["after"] == "y"


def test_an_infeasible_day_is_explained(page):
    set_key(page.draft, "headroom.up_mw", 5000)
    screen = Screen(page, "Schedule")
    screen.press("Run the schedule")
    assert "No schedule can keep every rule" in screen.text and "headroom" in screen.text


def test_the_last_schedules_commitment_becomes_the_table(page):
    Screen(page, "Commitment").set("selectbox", "Who decides which units run", "optimise")
    edit_table(page.draft, "thermal", edited_rows={1: {"cost_fixed": 1e6}})
    Screen(page, "Schedule").press("Run the schedule")
    Screen(page, "Commitment").press("Take the last schedule's")
    online = {
        name: profile.values.sum() for name, profile in page.draft.now.study.commitment.items()
    }
    assert online == {"007": 24, "NA": 0}


def test_an_empty_study_runs_on_a_typed_forecast_and_a_synthetic_history(page):
    page.open(empty_draft(page.root))
    edit_table(page.draft, "contracts", added_rows=[{"name": "Grid", "max_mw": 900, "price": 50}])
    Screen(page, "Demand", "Forecast").press(f"Type or paste the forecast for {page.day}")
    Screen(page, "Demand", "Synthetic history").press("Draw the sample")
    Screen(page, "Prices").set("toggle", "Put a price on missing the demand", True)
    screen = Screen(page, "Schedule")
    screen.press("Run the schedule")
    assert "The history is synthetic" in screen.text and "Expected cost" in screen.text


@pytest.mark.parametrize(
    ("title", "tab", "button", "kind"),
    [
        ("Schedule", None, "Run the schedule", "schedule"),
        ("Scenarios", "Compare", "Compare the scenarios", "compare"),
        ("Backtest", None, "Run the backtest", "backtest"),
        ("Stability", None, "Run the analysis", "stability"),
    ],
)
def test_each_job_shows_its_whole_report(page, title, tab, button, kind):
    page.draft.edit(lambda files: attach(files, SERIES, []), rebase=True)
    page.choices |= {"From": dt.date(2024, 1, 7), "resamples": "10"}
    set_key(page.draft, "co2_price", 50)
    keeping = Screen(page, "Scenarios")
    keeping.set("text_input", "Name of the scenario", "<b>*Dear*")
    keeping.press("Keep as a scenario")
    assert "<b>*Dear*" in keeping.text

    screen = Screen(page, title, tab)
    screen.press(button)
    job = page.jobs[kind]
    assert job.error is None and job.done == job.total
    assert all(card.value in screen.text for card in job.report.cards)
    for section in job.report.sections:
        screen.tabs[f"{kind}-part"] = section.title
        screen.run()
        figures = [block for block in section.blocks if isinstance(block, Figure)]
        assert all(figure.caption in screen.text for figure in figures)
    for figure in job.report.figures():
        assert all("tooltip" in chart_of(panel, 300).to_json() for panel in figure.panels)


def test_a_stopped_job_ends_at_its_next_step():
    go_on, steps = threading.Event(), []

    def work(progress):
        for step in range(3):
            go_on.wait()
            progress(step, 3)
            steps.append(step)

    job = Job(None, None, work)
    job.stop()
    go_on.set()
    job.wait()
    assert (steps, job.error, job.running) == ([], None, False)


def test_saving_over_the_planners_files_needs_a_tick_for_this_very_content(root, study_file):
    page, before = PageState(root, open_draft(root, study_file)), contents(study_file.parent)
    set_key(page.draft, "co2_price", 9)
    screen = Screen(page, "Save")
    assert screen.widget("button", "Save the study").disabled
    screen.set("checkbox", "Yes, replace them", True)
    set_key(page.draft, "co2_price", 10)
    screen.run()
    assert screen.widget("button", "Save the study").disabled
    assert contents(study_file.parent) == before

    screen.set("checkbox", "Yes, replace them", True)
    study_file.write_text("# meanwhile\n" + study_file.read_text())
    screen.run()
    assert screen.widget("button", "Save the study").disabled
    assert "changed both on disk and here" in screen.text

    screen.set("checkbox", "Yes, replace them", True)
    screen.press("Save the study")
    assert dispatch.load_study(study_file).settings.co2_price == 10 and not page.draft.unsaved


def workbook_desk(root, folder, **keys):
    tables = {
        "thermal": [unit("A", 600, 10, Owner="Town")],
        "storage": [store()],
        "contracts": [{"name": "Import", "max_mw": 200, "price": 60}],
        "quotas": [{"name": "Q", "members": "A", "measure": "output_mwh", "max": 1e5}],
        "commitment_table": {"A": [1] * 24},
        "history": load_history(5),
    }
    return PageState(root, open_draft(root, as_one_workbook(write_study(folder, **tables | keys))))


@pytest.mark.parametrize("series", [{"Import.prize": [1] * 24}, {"Import.price": [1] * 23}])
def test_a_problem_in_one_sheet_is_shown_with_that_table_only(root, tmp_path, series):
    page = workbook_desk(root, tmp_path / "book", varying=series)
    (problem,) = page.problems
    screen = Screen(page, "Prices", "Series: values that vary in time")
    assert screen.text.count("all.xlsx, sheet") == 1
    assert str(problem) in screen.text
    for view in ("Plants", "Commitment", "Demand"):
        assert "There are problems" not in screen.open(view).text
        assert problem.message not in screen.text
        assert "Several sheets" not in screen.text


def test_a_sheet_that_cannot_be_read_is_blamed_on_its_own_table(root, tmp_path):
    stores = [store("B"), store("C"), {"name": "Total", "turbine_mw": 1}]
    page = workbook_desk(root, tmp_path / "book", storage=stores)
    assert "There are problems under Storage." in Screen(page, "Plants").text


def test_the_history_shows_no_remark_on_another_sheet(root, tmp_path):
    text = Screen(workbook_desk(root, tmp_path / "book"), "Demand").text
    assert "Sheet 'History' was read." in text
    assert "Thermal" not in text


def test_a_table_on_the_page_shows_no_solver_noise(page):
    screen = Screen(page, "Schedule")
    screen.press("Run the schedule")
    screen.tabs = {"schedule-part": "Tables", "schedule-table": "plants"}
    screen.run()
    sizes = screen.app.dataframe[0].value.select_dtypes("float").abs()
    assert "pump_mw" in sizes
    assert not ((sizes > 0) & (sizes < 1e-4)).any(axis=None)


def test_an_edit_is_stored_though_a_newer_run_is_waiting():
    def script(stored):
        import streamlit as st
        from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

        from dispatch.ui.parts.fields import bound

        def click_elsewhere():
            get_script_run_ctx().script_requests.request_rerun(RerunData())

        st.text_input("Earlier", on_change=click_elsewhere)
        bound(st.text_input, "Price", "price", stored[-1], stored.append)

    stored = ["0"]
    app = AppTest.from_function(script, args=[stored], default_timeout=120).run()
    for field in app.text_input:
        field.set_value("25")
    app.run()
    assert stored == ["0", "25"]


def test_a_plans_warnings_stand_above_its_figures_and_stay_within_can_be_set(root, tmp_path):
    market = {"name": "Market", "min_mw": -150, "max_mw": 150, "price": 400}
    keys = {"thermal": [unit("G", 250, 80)], "contracts": [market]}
    path = write_study(tmp_path / "own", 200, recourse={"shortfall_cost": 350}, **keys)
    screen = Screen(PageState(root, open_draft(root, path)), "Schedule")
    screen.press("Run the schedule")
    assert screen.text.index("leaves demand unserved") < screen.text.index("Expected cost")
    screen.open("Prices")
    (field,) = (field for field in screen.app.text_input if field.label.startswith("Stay within"))
    field.set_value("0.9")
    screen.run()
    screen.open("Schedule").press("Run the schedule")
    assert "leaves demand unserved" not in screen.text


def test_wind_alone_with_a_market_to_call_runs_on_the_page(root, tmp_path):
    market = {"name": "Intraday", "direction": "up", "external": 1, "max_mw": 5, "energy_price": 90}
    wind_alone(tmp_path / "wind", reserves=[market])
    page = PageState(root, open_draft(root, tmp_path / "wind" / "study.toml"))
    screen = Screen(page, "Demand", WEATHER_TAB)
    assert f"2023-10-03 to {DAY}" in screen.text
    for title in VIEWS:
        for tab in (None, *TABS.get(title, ("", []))[1]):
            screen.open(title, tab)
    screen.open("Schedule").press("Run the schedule")
    assert "comes from 'Wind'" in screen.text
    page.choices["From"] = dt.date(2024, 1, 8)
    screen.open("Backtest").press("Run the backtest")
    assert "Reserve was enough" in screen.text


def test_a_backtest_on_the_page_tries_a_fixed_share_of_reserve(root, tmp_path):
    keys = {"format": 2, "thermal": [unit("Coal", 900, 50)], "recourse": {"shortfall_cost": 150}}
    keys["reserves"] = [{"name": "Up", "direction": "up", "energy_price": 60}]
    path = write_study(tmp_path / "calls", None, history=load_history(70), **keys)
    page = PageState(root, open_draft(root, path))
    page.choices["From"] = dt.date(2024, 1, 9)
    screen = Screen(page, "Backtest")
    screen.set("number_input", "Fixed share, %", 5.0)
    screen.press("Run the backtest")
    assert page.jobs["backtest"].report.summary["reserves"]["fixed_share"][
        "held_up_share"
    ] == pytest.approx(0.05)


def test_a_search_shows_its_figures_and_can_end_with_the_best_schedule_so_far(root, monkeypatch):
    page = PageState(root, open_draft(root, write_study(root / "big", **many_units(8, gap=1e-7))))
    reached, go_on = threading.Event(), threading.Event()
    at_step(monkeypatch, 3, lambda: (reached.set(), go_on.wait()))
    screen = Screen(page, "Schedule")
    screen.widget("button", "Run the schedule").click()
    screen.run()
    reached.wait()
    screen.run()
    assert re.search(r"Searching, \d+ of 3600 s: .*bound [\d,]+ EUR", screen.text)
    screen.widget("button", "Keep the best so far").click()
    screen.run()
    go_on.set()
    page.jobs["schedule"].wait()
    screen.run()
    assert "The search stopped on request. This is the best schedule found" in screen.text
