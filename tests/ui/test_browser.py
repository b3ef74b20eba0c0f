"""The real command, in real headless Chromium."""

import io
import json
import os
import shutil
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import dispatch
from tests.studies import DAY, load_history, unit, write_rows
from tests.ui.browsing import (
    CHROMIUM_FLAGS,
    PATIENCE_S,
    choose_in_new_row,
    fill,
    go_to,
    hover_chart,
    open_tab,
    press,
    served,
    settle,
    type_in_cell,
    upload,
)

ODD_NAMES = ["007", "NA", "*a*", "$1$", "![x](y)", "<b>", ":smile:", 'a\\"b', "image", "=1+1"]
REPEAT_NEXT_MESSAGE = """() => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (data) {
        const copy = data.slice();
        WebSocket.prototype.send = send;
        this.addEventListener("message", () => this.send(copy), {once: true});
        this.send(data);
    };
}"""


@pytest.fixture
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    reason = "needs Chromium on the PATH"
    return pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)


@pytest.fixture
def page(chromium, study_file, tmp_path):
    """Every test also shows that the page asks nothing of any other address, and has no fault."""
    expect.set_options(timeout=PATIENCE_S * 1000)
    with served(study_file, cwd=tmp_path) as (_, url), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 1100})
        page.set_default_timeout(PATIENCE_S * 1000)
        asked, faults = [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("websocket", lambda socket: asked.append(socket.url.replace("ws", "http", 1)))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on(
            "console", lambda line: "Content Security" in line.text and faults.append(line.text)
        )
        page.goto(url)
        page.get_by_role("heading", name="Study", level=1).wait_for()
        yield page
        expect(page.get_by_text("fault of its own")).to_have_count(0)
        expect(page.get_by_text("Deploy")).to_have_count(0)
        browser.close()
    assert asked and [at for at in asked if not at.startswith((f"{url}/", "data:", "blob:"))] == []
    assert faults == []


def download_link(page, label):
    return page.get_by_test_id("stMain").get_by_role("link", name=label)


def download(page, label):
    with page.expect_download() as started:
        download_link(page, label).click()
    return started.value.path()


def test_a_mornings_work_gives_what_the_command_line_gives(page, study_file, tmp_path, cli):
    bad, good = tmp_path / "bad.csv", tmp_path / "newer history.csv"
    history = load_history(90, seed=7)
    history.to_csv(good, index=False, sep=";", decimal=",")
    bad.write_text(history.to_csv(index=False).replace(str(history["actual_mw"][0]), "oops", 1))

    go_to(page, "Demand")
    upload(page, "history", bad)
    press(page, "Use these files")
    _, output = cli("check", study_file, "--set", "demand.history=bad.csv")
    message = output.rpartition("  - ")[2].strip()
    assert message.startswith("bad.csv, row 2, column 'actual_mw': 'oops' is not a number.")
    expect(page.get_by_text(message)).to_be_visible()
    settle(page)
    upload(page, "history", good)
    press(page, "Use these files")
    expect(page.get_by_text("2,160 intervals of 60 minutes")).to_be_visible()

    go_to(page, "Prices")
    type_in_cell(page, "fuels", 0, 1, "23,75")
    fill(page, "CO2 price, per tonne", "-1")
    expect(page.get_by_text("co2_price: -1 is out of range")).to_be_visible()
    fill(page, "CO2 price, per tonne", "31,5")
    expect(page.get_by_text("No problems found")).to_be_visible()

    page.reload()  # loses nothing
    go_to(page, "Schedule")
    press(page, "Run the schedule")
    changes = ["fuels.gas.price=23.75", "co2_price=31.5", f"demand.history={good}"]
    options = [part for change in changes for part in ("--set", change)]
    assert cli("schedule", study_file, *options, "--out", "cli", "--no-report")[0] == 0
    cost = json.loads((tmp_path / "cli" / "summary.json").read_text())["expected_cost"]
    page.locator(".d-card").first.wait_for()
    assert f"{cost:,.0f} EUR" in page.locator(".d-card").first.inner_text()

    settle(page)
    sheet = pd.read_excel(download(page, "Workbook"), "schedule", engine="calamine")
    assert sheet.pop("local_time").dt.hour.tolist() == list(range(24))
    pd.testing.assert_frame_equal(
        sheet, pd.read_csv(tmp_path / "cli" / "schedule.csv"), check_dtype=False
    )
    assert f"{cost:,.0f} EUR" in download(page, "Report").read_text()

    go_to(page, "Plants")
    type_in_cell(page, "thermal", 0, 1, "1,234")
    expect(page.get_by_text("'1,234 ?' is not a number")).to_be_visible()
    type_in_cell(page, "thermal", 0, 1, "10")
    expect(page.get_by_text("'007' has min_mw = 50, above its max_mw = 10")).to_be_visible()
    go_to(page, "Schedule")
    expect(page.get_by_text("Out of date")).to_be_visible()


def test_names_stay_text_in_tables_charts_and_messages(page, tmp_path):
    rows = [
        unit(name, 70, 30 - at, fuel=name if at > 3 else "") for at, name in enumerate(ODD_NAMES)
    ]
    write_rows(tmp_path / "odd.csv", [*rows, rows[4]])
    go_to(page, "Plants")
    page.get_by_text("File", exact=True).click()
    upload(page, "thermal", tmp_path / "odd.csv")
    expect(page.get_by_role("alert").filter(has_text="odd.csv")).to_contain_text("![x](y)")
    settle(page)
    type_in_cell(page, "thermal", len(rows), 0, "1.50")
    expect(page.get_by_text("No problems found")).to_be_visible()

    go_to(page, "Schedule")
    press(page, "Run the schedule")
    tooltip = hover_chart(page)
    for fuel in ("<b>", "![x](y)", ":smile:", "image"):
        expect(page.locator(".d-legend").first).to_contain_text(fuel)
        expect(tooltip.locator("tr").filter(has_text=fuel)).to_contain_text(" MW")

    open_tab(page, "Units and starts")
    labels = page.get_by_test_id("stVegaLiteChart").locator("text")
    expect(labels.get_by_text("1.50", exact=True)).to_be_visible()
    assert {*ODD_NAMES, "1.50"} <= set(labels.all_text_contents())

    assert (
        page.locator("#vg-tooltip-element img, [data-testid=stMain] :is(img, b, .katex)").count()
        == 0
    )


def test_the_menu_does_not_move_when_the_date_picker_arrives(page):
    """Its code loads late. A link that moved just then would lose the click on it."""
    held = []
    page.route("**/DateInput.*.js", lambda route: held.append(route))
    with page.expect_request("**/DateInput.*.js"):
        page.reload()
    while not held:  # the route is told of a request a moment after the page
        page.wait_for_timeout(20)
    sidebar = page.get_by_test_id("stSidebar")
    sidebar.get_by_role("button", name="Undo").wait_for()
    sidebar.get_by_text("No problems found").wait_for()
    link = sidebar.get_by_role("link", name="Demand")
    before = link.bounding_box()["y"]
    (route,) = held
    route.continue_()
    sidebar.get_by_test_id("stDateInput").wait_for()
    assert link.bounding_box()["y"] == pytest.approx(before, abs=1)


def test_typed_text_outlives_a_change_of_view(page):
    open_tab(page, "Study file")
    area = page.get_by_label("study.toml", exact=True)
    area.fill(typed := f'name = "Typed"\n{area.input_value()}')
    go_to(page, "Plants")
    expect(page.get_by_text("study.toml is not applied yet")).to_be_visible()
    go_to(page, "Study")
    open_tab(page, "Study file")
    expect(area).to_have_value(typed)
    area.fill(typed.replace("Typed", "Applied"))
    press(page, "Apply the text")
    expect(page.get_by_test_id("stSidebar").get_by_text("Applied", exact=True)).to_be_visible()
    expect(page.get_by_text("is not applied yet")).to_have_count(0)


def test_an_edit_is_shown_though_another_run_is_asked_for_while_it_is_stored(page):
    go_to(page, "Prices")
    page.evaluate(REPEAT_NEXT_MESSAGE)
    fill(page, "CO2 price, per tonne", "-1")
    expect(page.get_by_text("co2_price: -1 is out of range")).to_be_visible()
    settle(page)
    expect(page.get_by_label("CO2 price, per tonne", exact=True)).to_have_value("-1")


def test_a_download_outlasts_every_run_of_the_script_after_its_click(page):
    """A slow browser asks for the file only after further runs, which clear Streamlit's files."""
    fill(page, "Name", "Renamed")
    expect(page.get_by_text("Not saved")).to_be_visible()
    go_to(page, "Save")
    with page.expect_download() as started:
        download_link(page, "Download as a zip file").click()
    assert started.value.suggested_filename == "study.zip"
    expect(page.get_by_text("Not saved")).to_have_count(0)
    for view in ("Plants", "Save", "Prices"):
        go_to(page, view)

    with zipfile.ZipFile(io.BytesIO(page.request.get(started.value.url).body())) as folder:
        assert b'name = "Renamed"' in folder.read("study.toml")
    assert "has expired" in page.request.get(f"{started.value.url}x").text()


def test_an_outage_and_a_commitment_reach_the_results_and_the_downloads(page, tmp_path):
    go_to(page, "Plants")
    open_tab(page, "Outages")
    choose_in_new_row(page, "outages", "007")
    expect(page.get_by_test_id("stMain").get_by_role("alert")).to_be_visible()
    settle(page)
    open_tab(page, "Quotas")  # a half-entered row stays
    open_tab(page, "Outages")
    type_in_cell(page, "outages", 0, 1, f"{DAY} 08:00")
    type_in_cell(page, "outages", 0, 2, f"{DAY} 12:00")
    expect(page.get_by_text("No problems found")).to_be_visible()

    go_to(page, "Commitment")
    page.get_by_label("Who decides which units run", exact=True).click()
    page.get_by_role("option", name="The optimiser does").click()
    page.get_by_label("Time limit, seconds", exact=True).wait_for()
    settle(page)
    press(page, "Begin a table, the same for every day")
    type_in_cell(page, "table", 2, 1, "no idea")
    expect(page.get_by_text("'no idea'")).to_be_visible()
    type_in_cell(page, "table", 2, 1, "0")
    expect(page.get_by_text("No problems found")).to_be_visible()

    go_to(page, "Schedule")
    press(page, "Run the schedule")
    page.locator(".d-card").first.wait_for()
    settle(page)
    with zipfile.ZipFile(download(page, "Folder")) as folder:
        cost = json.loads(folder.read("summary.json"))["expected_cost"]
        output = pd.read_csv(folder.open("schedule.csv"))["007"]
    assert output.index[output < 1e-6].tolist() == [2, 8, 9, 10, 11]

    go_to(page, "Stability")
    fill(page, "Resamples", "10")
    press(page, "Run the analysis")
    page.locator(".d-card").first.wait_for()
    settle(page)
    assert page.locator(".d-card strong").first.inner_text() in download(page, "Report").read_text()
    assert pd.read_excel(download(page, "Workbook"), None, engine="calamine")

    go_to(page, "Save")
    shutil.unpack_archive(download(page, "Download as a zip file"), tmp_path / "zipped", "zip")
    saved = dispatch.load_study(tmp_path / "zipped")
    assert dispatch.schedule(saved, DAY).expected_cost == pytest.approx(cost)
