"""The load of the study or of one zone: its history, its forecast, and what adjusts them."""

from functools import partial

import numpy as np
import streamlit as st

from dispatch.fleet.kinds import PLANTS
from dispatch.reporting.words import number
from dispatch.system.horizon import Horizon
from dispatch.system.siting import BUS_LOAD, BUSES
from dispatch.system.study import Study
from dispatch.system.values import Values
from dispatch.ui.draft.demand import is_synthetic
from dispatch.ui.draft.document import zone_names
from dispatch.ui.draft.downloads import changed_downloads, reload_downloads
from dispatch.ui.parts.fields import settings_row
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.text import attempt, notice, say
from dispatch.ui.parts.zones import ALL_ZONES, choose_zone
from dispatch.ui.state import PageState
from dispatch.ui.views import forecast, history, synthetic, weather
from dispatch.wording import listing

_ADJUSTMENTS = {
    "demand.loss_share": "Losses, share of load",
    "demand.reserve_share": "Reserve, share of load",
    "demand.scale": "Scale",
    "demand.shift_mw": "Shift, MW",
}


def show(page: PageState) -> None:
    with st.container():
        notice("error", (p for p in page.problems if p.key in ("demand", "estimator.model")))
        if is_synthetic(page.draft.files):
            notice("warning", [page.draft.now.settings.description or "The history is synthetic."])
        if study := page.draft.now.study:
            _warn_of_size(study, page.horizon)
            _tell_of_bus_loads(study, page.horizon)
    zone = choose_zone(page, "demand", [*zone_names(page.draft.files), ALL_ZONES])
    tabs = {
        "History": partial(history.show, page, zone),
        "Forecast": partial(forecast.show, page, zone),
        "Wind, solar and predictors": partial(weather.show, page),
        "Synthetic history": partial(synthetic.show, page, zone),
        "Adjustments": partial(_adjustments, page, zone),
    }
    show_tabs("demand-tab", tabs)


def offer_new_downloads(page: PageState) -> None:
    """Tell of downloads that were put into the study's folder while the page was open."""
    if names := changed_downloads(page.draft):
        notice("info", [f"The downloads have changed on disk: {listing(names)}."])
        if st.button("Read the downloads again", icon=":material/refresh:"):
            with attempt():
                reload_downloads(page.draft)
                st.rerun()


def _warn_of_size(study: Study, horizon: Horizon) -> None:
    """Someone's own history under the example's fleet would otherwise give a baffling plan."""
    values, tables = Values(study, horizon), study.tables
    loads = [*(zone.forecast_mw for zone in values.by_zone), *values.column(BUSES, BUS_LOAD)]
    peak = np.nansum(loads, axis=0).max()
    capacity = sum(tables[kind.key].numbers[kind.rating].sum() for kind in PLANTS if kind.rating)
    if peak > capacity:
        what = "The load of the whole grid on" if tables[BUSES] else "The forecast for"
        text = (
            f"{what} {horizon.date} peaks at {number(peak)} MW, but the plants add up "
            f"to {number(capacity)} MW. Enter your own fleet under Plants, or scale the load under "
            "Adjustments."
        )
        notice("warning", [text])


def _tell_of_bus_loads(study: Study, horizon: Horizon) -> None:
    load_mw = np.nansum(Values(study, horizon).column(BUSES, BUS_LOAD), axis=0)
    if load_mw.any():
        text = (
            f"Apart from any forecast here, the buses under Grid have a certain load, which peaks "
            f"at {number(load_mw.max())} MW on {horizon.date}."
        )
        say(text, "note")


def _adjustments(page: PageState, zone: str) -> None:
    say("Demand to serve = (1 + losses + reserve) × (scale × load + shift).", "note")
    settings_row(page, _ADJUSTMENTS, zone=zone)
