"""The fleet's tables."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dispatch.system.columns import MEASURES, PLANT_KINDS, TABLES
from dispatch.ui.draft.sheets import Sheet, read_fleet_sheet
from dispatch.ui.parts.files import edit_file, list_files, upload_files
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.wording import listing

_TITLES = {
    "thermal": "Thermal units",
    "storage": "Storage",
    "contracts": "Contracts",
    "quotas": "Quotas",
    "outages": "Outages",
}
_HINT = (
    "Click a cell and type, or paste from a spreadsheet. The last row adds one; to delete rows, "
    "tick them at the left and press Delete. Point at a header for its meaning."
)


def show(page: PageState) -> None:
    with st.container():
        notice("error", (problem for problem in page.problems if problem.key == "fleet"))
        faulty = [title for kind, title in _TITLES.items() if problems_of(page, ("fleet", kind))]
        say(f"There are problems under {listing(faulty)}." if faulty else _HINT, "note")
    show_tabs("plants-tab", {title: partial(_table, page, kind) for kind, title in _TITLES.items()})


def _table(page: PageState, kind: str) -> None:
    key, draft = ("fleet", kind), page.draft
    study = draft.now.study
    with st.container():
        if varying := [
            f"{n}.{c}" for table, n, c in (study.series if study else ()) if table == kind
        ]:
            notice("info", [f"Series under Prices replace these cells: {listing(varying)}."])
    read = partial(read_fleet_sheet, known=TABLES[kind], timezone=draft.now.settings.timezone)
    edit_file(page, key, read, blank=Sheet(TABLES[kind], []), choices=_choices(page, kind))
    with st.expander("File"):
        list_files(page, key)
        upload_files(page, key, "Replace the table with a CSV, Excel or Parquet file")


def _choices(page: PageState, kind: str) -> dict[str, list[str]]:
    if kind == "quotas":
        return {"measure": list(MEASURES)}
    if kind != "outages":
        return {}
    # A half-entered outage leaves no study, and the list must not change beneath the editor.
    if study := page.draft.now.study:
        page.choices["plant-names"] = [n for k in PLANT_KINDS for n in study.tables[k].names]
    return {"name": page.choices.get("plant-names", [])}
