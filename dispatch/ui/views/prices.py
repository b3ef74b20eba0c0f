"""Fuel and CO2 prices, the cost of a mismatch, and values that vary in time."""

import math
from functools import partial

import streamlit as st

from dispatch.fleet.kinds import PLANTS, TABLES
from dispatch.inputs.setting_keys import SERIES
from dispatch.inputs.timeseries.overlaps import OVERLAP_OPENING
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.document import written
from dispatch.ui.draft.fuels import fuel_sheet, with_fuels
from dispatch.ui.draft.timed import fixed_values, read_series_sheet, with_new_series
from dispatch.ui.parts.editor import edit_sheet
from dispatch.ui.parts.fields import choice, edit_button, setting
from dispatch.ui.parts.files import edit_file, list_files, upload_files
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.ui.views import mismatch
from dispatch.wording import listing

_MOST_SERIES_BESIDE = 12
"""With more, as for the loads of many buses, their table takes the whole width."""


def show(page: PageState) -> None:
    tabs = {"Fixed prices": _fixed, "Series: values that vary in time": _series}
    show_tabs("prices-tab", {title: partial(tab, page) for title, tab in tabs.items()})


def _fixed(page: PageState) -> None:
    priced = [kind.title.lower() for kind in TABLES.values() if mismatch.is_priced(kind)]
    currency = page.draft.now.settings.currency
    say(f"Prices are in {currency}. Those of {listing(priced)} are under Plants.", "note")
    left, right = st.columns(2, gap="large")
    with left:
        _fuels(page)
        setting(page, "co2_price", "CO2 price, per tonne")
    with right:
        mismatch.show(page)


def _fuels(page: PageState) -> None:
    st.subheader("Fuels", anchor=False)
    sheet = fuel_sheet(page.draft.files)
    edit_sheet(
        page, "fuels", sheet, lambda files: (page.draft, written(files, ("fuels",))), with_fuels
    )
    with st.container():
        notice(
            "error",
            [
                *(p for p in page.problems if (p.key or "").startswith("fuels")),
                *(
                    p
                    for k in PLANTS
                    for p in problems_of(page, ("fleet", k.key))
                    if p.column == "fuel"
                ),
            ],
        )
        study = page.draft.now.study
        if varying := [
            f"{n}.{c}" for table, n, c in (study.series if study else ()) if table == "fuels"
        ]:
            notice("info", [f"Series replace these cells: {listing(varying)}."])


def _series(page: PageState) -> None:
    say(
        "A series replaces a fixed price, cost or limit: by hour of the day, or for given times.",
        "note",
    )
    study = page.draft.now.study or page.draft.base.study
    is_wide = study and len(study.series) > _MOST_SERIES_BESIDE
    table, side = (st.container(), st.container()) if is_wide else st.columns([2, 3], gap="large")
    with table:
        names = names_at(page.draft.files, SERIES)
        name = (
            choice(page, st.selectbox, "File", "series-file", names[-1], options=names)
            if names
            else None
        )
        edit_file(page, SERIES, read_series_sheet, names.index(name) if name else 0)
        notice("error", (p for p in page.problems if (p.key or "").startswith("series")))
        _overlaps(page)
    with side:
        if study := page.draft.now.study:
            values = fixed_values(study)
            if header := st.selectbox(
                "Let a value vary by hour", values, index=None, placeholder="Type to search"
            ):
                start = values[header] if math.isfinite(values[header]) else None
                edit_button(
                    page, "Add the series", partial(with_new_series, header=header, value=start)
                )
        label = "Tables with time or hour, and columns such as Import.price or fuels.gas.price"
        upload_files(page, SERIES, label, several=True)
        list_files(page, SERIES)


def _overlaps(page: PageState) -> None:
    """Say which file wins, since an edit of the other one would change nothing there."""
    if study := page.draft.now.study:
        notice("warning", (text for text in study.warnings if text.startswith(OVERLAP_OPENING)))
        notice("info", (text for text in study.notes if text.startswith(OVERLAP_OPENING)))
