"""Add, rename and remove zones: a tab of the grid's view."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dispatch.inputs.setting_keys import LOAD_KEYS, in_zone
from dispatch.inputs.typed_numbers import plain_number
from dispatch.reporting.page import Grid
from dispatch.reporting.words import NOTHING
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.document import Files, deciding_key, in_force, zone_names
from dispatch.ui.draft.zones import with_zone, with_zone_renamed, without_zone
from dispatch.ui.parts.text import attempt, notice, say, show_grid
from dispatch.ui.parts.zones import zone_problems
from dispatch.ui.state import PageState
from dispatch.wording import listing

_Edit = Callable[[Files], Files]
_FIRST = "Zones are balanced each on its own. The first takes over the study's load."
_MORE = "Give each zone its load under Demand, and any costs of its own under Prices."
_REMOVING = "Its history, forecast and prices go with it, unless it is the last zone."


def show(page: PageState) -> None:
    zones = zone_names(page.draft.files)
    say(_MORE if zones else _FIRST, "note")
    with st.container():
        if zones:
            show_grid(_overview(page.draft.files))
        notice("error", zone_problems(page))
    # The fields are keyed by the zones, so that they are empty again after each change.
    state = hash(tuple(zones))
    added = _new_zone(f"new-zone-{state}")
    changed = _change_of_zone(zones, f"zone-name-{state}") if zones else None
    if change := added or changed:
        with attempt():
            page.draft.edit(change, rebase=True)  # no scenario can add or remove a zone
            st.rerun()


def _overview(files: Files) -> Grid:
    """Where each zone's load comes from, and what a mismatch costs there."""
    rows = [(zone, *_loads(files, zone), *_costs(files, zone)) for zone in zone_names(files)]
    headers = ("Zone", "History", "Forecast", "Shortfall cost", "Surplus cost")
    return Grid("", headers, rows, (0, 1, 2))


def _new_zone(key: str) -> _Edit | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name of a new zone", width=240, key=key)
        return partial(with_zone, name=name) if st.button("Add the zone") else None


def _change_of_zone(zones: list[str], key: str) -> _Edit | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        zone = st.selectbox("Zone to change", zones, width=240)
        name = st.text_input("Its new name", width=240, key=key)
        renamed, removed = st.button("Rename it"), st.button("Remove it", help=_REMOVING)
    if renamed:
        return partial(with_zone_renamed, old=zone, new=name)
    return partial(without_zone, name=zone) if removed else None


def _loads(files: Files, zone: str) -> tuple[str, str]:
    keys = (deciding_key(files, in_zone(key, zone)) for key in LOAD_KEYS)
    history, forecast = (listing(names_at(files, key), 2) for key in keys)
    return history or NOTHING, forecast or ("in the history" if history else NOTHING)


def _costs(files: Files, zone: str) -> tuple[str, str]:
    shortfall, surplus, market = (
        in_force(files, in_zone(("recourse", key), zone))
        for key in ("shortfall_cost", "surplus_cost", "relative_to")
    )
    if shortfall is None:
        return NOTHING, NOTHING
    spread = f", as a spread on {market}" if market else ""
    return f"{plain_number(shortfall)}{spread}", f"{plain_number(surplus)}{spread}"
