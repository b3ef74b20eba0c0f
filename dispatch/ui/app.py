"""The frame around every view: the menu, the day, and the state of the study."""

import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from dispatch.reporting.words import count
from dispatch.ui.draft.document import content_of
from dispatch.ui.parts.fields import DATES, bound
from dispatch.ui.parts.source import warn_of_typed_text
from dispatch.ui.parts.text import notice, say, show_failure
from dispatch.ui.state import OpenPages, PageState
from dispatch.ui.views import (
    backtest,
    commitment,
    demand,
    estimate,
    grid,
    plants,
    prices,
    replan,
    save,
    scenarios,
    schedule,
    settle,
    stability,
    study,
)

View = Callable[[PageState], None]
MENU: dict[str, list[tuple[str, str, View]]] = {
    "Prepare": [
        ("Study", "folder_open", study.show),
        ("Demand", "show_chart", demand.show),
        ("Plants", "factory", plants.show),
        ("Grid", "hub", grid.show),
        ("Prices", "payments", prices.show),
        ("Commitment", "toggle_on", commitment.show),
        ("Estimate", "ssid_chart", estimate.show),
    ],
    "Every day": [
        ("Schedule", "calendar_today", schedule.show),
        ("Re-plan", "update", replan.show),
        ("Settle", "receipt_long", settle.show),
    ],
    "Analyse": [
        ("Scenarios", "alt_route", scenarios.show),
        ("Backtest", "history", backtest.show),
        ("Stability", "balance", stability.show),
    ],
    "Keep": [("Save", "save", save.show)],
}
SERVING: list[tuple[OpenPages, str]] = []
"""The server's open pages and its cookie's name. Streamlit has no way to hand them to a script."""

_STYLE = Path(__file__).with_name("page.css")
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<path fill="#1f6fb2" d="M1 15V9h4V3h5v3h5v9z"/></svg>'
)


def main() -> None:
    st.set_page_config("dispatch", _ICON, layout="wide", initial_sidebar_state=250)
    st.html(_STYLE)
    page = _page_state()
    menu = {
        group: [
            st.Page(
                partial(show_view, page, title, view),
                title=title,
                icon=f":material/{icon}:",
                url_path=title.lower(),
            )
            for title, icon, view in entries
        ]
        for group, entries in MENU.items()
    }
    open_view = st.navigation(menu, position="hidden")
    with st.sidebar:
        _show_status(page)
        for group, links in menu.items():
            with st.container(gap="xsmall"):
                say(group, "note")
                for link in links:
                    st.page_link(link, width="stretch")
        warn_of_typed_text(page)  # last, so that it moves no link from under the pointer
    open_view.run()


def show_view(page: PageState, title: str, view: View) -> None:
    st.title(title, anchor=False)
    with st.container():
        demand.offer_new_downloads(page)
    if content_of(page.draft.files) is None and view not in (study.show, save.show):
        notice("error", page.problems, "Mend the study file first, under Study")
    else:
        view(page)


def show_fault(error: Exception) -> bool:
    """Show an uncaught error in place of Streamlit's traceback."""
    show_failure(error)
    return True


def _page_state() -> PageState:
    if "page" not in st.session_state:
        open_pages, cookie = SERVING[-1]
        visitor = st.context.cookies.get(cookie) or secrets.token_hex()
        st.session_state["page"] = open_pages.page_of(visitor)
    page: PageState = st.session_state["page"]
    return page


def _show_status(page: PageState) -> None:
    draft = page.draft
    say(draft.now.settings.name or "Unnamed study", "strong")
    with st.container(key="day-picker"):
        choose = partial(setattr, page, "chosen_day")
        bound(st.date_input, "Day to plan", "day", page.day, choose, **DATES)
    if page.problems:
        notice("error", [f"{count(len(page.problems), 'problem')}: see Study"])
    else:
        notice("done", ["No problems found"])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Undo", on_click=draft.undo, disabled=not draft.can_undo, icon=":material/undo:")
        say("Not saved" if draft.unsaved else "", "note")
