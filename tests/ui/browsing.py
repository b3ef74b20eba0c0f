"""Start the real command, and work its page as a planner would."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager, suppress

from playwright.sync_api import TimeoutError as BrowserTimeout

PATIENCE_S = 120
CLICK_MS = 100
"""As long as a finger takes. Streamlit can lose a click of no length that also ends an edit."""
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def served(*arguments, cwd, **environment):
    """Gives the process, and the page's address. Its temporary files go to `cwd`/tmp."""
    (temporary := cwd / "tmp").mkdir(exist_ok=True)
    command = [sys.executable, "-m", "dispatch", "ui", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        [*command, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "TMPDIR": str(temporary), **environment},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            line = process.stdout.readline()
            address = re.search(r"http://\S+", line)
            assert address, line
            yield process, address[0]
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE_S)
            finally:
                process.kill()


def settle(page):
    """Wait until the script has run, and nothing of the last run is left."""
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()
    page.locator('[data-stale="true"]').first.wait_for(state="detached")


def go_to(page, view):
    page.get_by_test_id("stSidebar").get_by_role("link", name=view).click(delay=CLICK_MS)
    page.get_by_role("heading", name=view, level=1).wait_for()
    settle(page)


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    page.get_by_role("tabpanel", name=name).get_by_test_id("stElementContainer").first.wait_for()
    settle(page)


def press(page, label):
    page.get_by_role("button", name=re.compile(rf"{re.escape(label)}$")).click()


def fill(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.clear()
    field.press_sequentially(text)
    field.press("Enter")


def upload(page, name, *paths):
    page.locator(f".st-key-upload-{name} input[type=file]").set_input_files(paths)


def type_in_cell(page, table, row, column, text):
    """The grid is a canvas, so go there with the keys, checking each step in its hidden table."""
    grid = page.locator(f".st-key-table-{table}")
    grid.locator("#glide-cell-1-0").wait_for(state="attached")
    grid.locator(".dvn-scroller").click(position={"x": 60, "y": 48})
    steps = [(0, 0, None)]
    steps += [(at, 0, "ArrowDown") for at in range(1, row + 1)]
    steps += [(row, at, "ArrowRight") for at in range(1, column + 1)]
    for down, across, key in steps:
        if key:
            page.keyboard.press(key)
        cell = f'#glide-cell-{across + 1}-{down}[aria-selected="true"]'
        grid.locator(cell).wait_for(state="attached")
    page.keyboard.press("Enter")
    field = page.locator(".gdg-clip-region").locator("input, textarea")
    field.fill(text)
    field.press("Enter")
    field.wait_for(state="detached")


def choose_in_new_row(page, table, option):
    """Of an empty table. With the keys, since a list that has just opened can lose a click."""
    page.locator(f".st-key-table-{table} .dvn-scroller").click(position={"x": 60, "y": 48})
    field = page.locator(".gdg-clip-region").get_by_role("combobox")
    field.fill(option)
    page.get_by_role("option").nth(1).wait_for(state="detached")
    field.press("Enter")
    field.wait_for(state="detached")


def hover_chart(page):
    """Gives the tooltip. A chart that is drawn anew under a resting pointer shows none."""
    chart, tooltip = (
        page.get_by_test_id("stVegaLiteChart").first,
        page.locator("#vg-tooltip-element"),
    )
    for step in range(4 * PATIENCE_S):
        chart.hover(position={"x": 400 + step % 2, "y": 120})
        with suppress(BrowserTimeout):
            tooltip.wait_for(timeout=250)
            break
    return tooltip
