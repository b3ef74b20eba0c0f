"""Choose the zone that a view is about. The choice goes along from view to view."""

from collections.abc import Sequence

import streamlit as st

from dispatch.errors import Problem
from dispatch.system.study import ZONES
from dispatch.ui.draft.document import zone_names
from dispatch.ui.parts.fields import bound
from dispatch.ui.state import PageState

ALL_ZONES = ""


def choose_zone(page: PageState, view: str, zones: Sequence[str]) -> str:
    """The first is the default. With only one to choose from, nothing is shown."""
    if len(zones) == 1:
        return zones[0]
    meaning = "What is set for all zones holds wherever a zone has nothing of its own."
    chosen: str = bound(
        st.selectbox,
        "Zone",
        f"zone-{view}",  # Streamlit resets a widget that comes back in another view
        last if (last := page.choices.get("zone")) in zones else zones[0],
        lambda zone: page.choices.update(zone=zone),
        options=zones,
        format_func=zone_wording,
        help=meaning if ALL_ZONES in zones else None,
        width=280,
    )
    return chosen


def zone_wording(zone: str) -> str:
    return zone or "All zones"


def zone_problems(page: PageState) -> list[Problem]:
    """Those of a zone as a whole. A key's own problems appear beside its field."""
    keys = {ZONES, *(f"{ZONES}.{zone}" for zone in zone_names(page.draft.files))}
    return [problem for problem in page.problems if problem.key in keys]
