"""The fleet's tables."""

from functools import partial

import streamlit as st

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.schema import LATEST_FORMAT
from dispatch.inputs.sheets import Sheet, read_fleet_sheet
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.formats import depends_on_format, in_latest_format
from dispatch.ui.draft.references import options_for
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
_OLD_FORMAT = (
    "This study is in format 1, which leaves the newer columns unread. It stays so, since its "
    "tables have columns or units that format 2 would read: the warnings under Study name them. "
    "Rename those that are only remarks, or switch, which may change the results."
)


def show(page: PageState) -> None:
    with st.container():
        notice("error", (problem for problem in page.problems if problem.key == "fleet"))
        _offer_latest_format(page)
        faulty = [kind.title for key, kind in TABLES.items() if problems_of(page, ("fleet", key))]
        say(f"There are problems under {listing(faulty)}." if faulty else _HINT, "note")
    with st.container(key="fleet-tables"):
        tabs = {kind.title: partial(_table, page, kind.key) for kind in TABLES.values()}
        show_tabs("plants-tab", tabs)
    _mark_tables_in_use(page)


def _offer_latest_format(page: PageState) -> None:
    draft = page.draft
    if draft.now.study is None or draft.now.settings.format == LATEST_FORMAT:
        return
    if page.memo("format", None, partial(depends_on_format, draft.files, draft.study_with)):
        notice("warning", [_OLD_FORMAT])
        switch = partial(draft.edit, in_latest_format, rebase=True)
        st.button(f"Switch to format {LATEST_FORMAT}", on_click=switch)


def _mark_tables_in_use(page: PageState) -> None:
    """By style, since a tab whose label changes loses its place."""
    used = [at for at, key in enumerate(TABLES, 1) if names_at(page.draft.files, ("fleet", key))]
    tabs = ", ".join(f'.st-key-fleet-tables [role="tab"]:nth-of-type({at})' for at in [0, *used])
    st.html(f"<style>{tabs} {{ background: #eaf3fb; border-style: solid; }}</style>")


def _table(page: PageState, kind: str) -> None:
    key, draft, columns = ("fleet", kind), page.draft, TABLES[kind].columns
    study = draft.now.study
    with st.container():
        if varying := [
            f"{n}.{c}" for table, n, c in (study.series if study else ()) if table == kind
        ]:
            notice("info", [f"Series under Prices replace these cells: {listing(varying)}."])
    read = partial(read_fleet_sheet, key=kind, known=columns, settings=draft.now.settings)
    choices = {column.name: options_for(kind, column, draft) for column in columns}
    edit_file(page, key, read, blank=Sheet(columns, []), choices=choices)
    with st.expander("File"):
        list_files(page, key)
        upload_files(page, key, "Replace the table with a CSV, Excel or Parquet file")
