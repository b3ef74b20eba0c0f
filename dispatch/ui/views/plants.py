"""The fleet's tables, apart from those of the grid."""

from functools import partial

import streamlit as st

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.schema import LATEST_FORMAT
from dispatch.system.siting import BUSES, LINES
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.formats import depends_on_format, in_latest_format
from dispatch.ui.parts.fleet_table import HINT, edit_fleet_table
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.wording import listing

_TABLES = {key: kind for key, kind in TABLES.items() if key not in (BUSES, LINES)}
_OLD_FORMAT = (
    "This study is in format 1, which leaves the newer columns unread. It stays so, since its "
    "tables have columns or units that format 2 would read: the warnings under Study name them. "
    "Rename those that are only remarks, or switch, which may change the results."
)


def show(page: PageState) -> None:
    with st.container():
        notice("error", (problem for problem in page.problems if problem.key == "fleet"))
        _offer_latest_format(page)
        faulty = [kind.title for key, kind in _TABLES.items() if problems_of(page, ("fleet", key))]
        say(f"There are problems under {listing(faulty)}." if faulty else HINT, "note")
    with st.container(key="fleet-tables"):
        tabs = {kind.title: partial(edit_fleet_table, page, key) for key, kind in _TABLES.items()}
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
    used = [at for at, key in enumerate(_TABLES, 1) if names_at(page.draft.files, ("fleet", key))]
    tabs = ", ".join(f'.st-key-fleet-tables [role="tab"]:nth-of-type({at})' for at in [0, *used])
    st.html(f"<style>{tabs} {{ background: #eaf3fb; border-style: solid; }}</style>")
