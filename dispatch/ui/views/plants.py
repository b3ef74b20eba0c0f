"""The fleet's tables."""

from functools import partial

import streamlit as st

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.sheets import Sheet, read_fleet_sheet
from dispatch.system.study import plant_fuels
from dispatch.ui.parts.files import edit_file, list_files, upload_files
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.wording import listing

_HINT = (
    "Click a cell and type, or paste from a spreadsheet. The last row adds one; to delete rows, "
    "tick them at the left and press Delete. Point at a header for its meaning."
)


def show(page: PageState) -> None:
    with st.container():
        notice("error", (problem for problem in page.problems if problem.key == "fleet"))
        faulty = [kind.title for key, kind in TABLES.items() if problems_of(page, ("fleet", key))]
        say(f"There are problems under {listing(faulty)}." if faulty else _HINT, "note")
    show_tabs(
        "plants-tab", {kind.title: partial(_table, page, kind.key) for kind in TABLES.values()}
    )


def _table(page: PageState, kind: str) -> None:
    key, draft, columns = ("fleet", kind), page.draft, TABLES[kind].columns
    study = draft.now.study
    with st.container():
        if varying := [
            f"{n}.{c}" for table, n, c in (study.series if study else ()) if table == kind
        ]:
            notice("info", [f"Series under Prices replace these cells: {listing(varying)}."])
    read = partial(read_fleet_sheet, known=columns, timezone=draft.now.settings.timezone)
    edit_file(page, key, read, blank=Sheet(columns, []), choices=_choices(page, kind))
    with st.expander("File"):
        list_files(page, key)
        upload_files(page, key, "Replace the table with a CSV, Excel or Parquet file")


def _choices(page: PageState, kind: str) -> dict[str, list[str]]:
    choices = {c.name: list(c.choices) for c in TABLES[kind].columns if c.choices}
    if TABLES[kind].role != "event":
        return choices
    # A half-entered outage leaves no study, and the list must not change beneath the editor.
    if study := page.draft.now.study:
        page.choices["plant-names"] = list(plant_fuels(study))
    return choices | {"name": page.choices.get("plant-names", [])}
