"""The zones, the buses and the lines, and where the plants stand."""

from functools import partial

import streamlit as st

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.zones import doubled_loads
from dispatch.system.siting import BUSES, LINES
from dispatch.system.study import ZONES
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.document import zone_names
from dispatch.ui.draft.placing import placed, unplaced
from dispatch.ui.draft.references import names_in
from dispatch.ui.parts.fields import edit_button
from dispatch.ui.parts.fleet_table import edit_fleet_table
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.ui.views import zones
from dispatch.wording import listing, named

_ONE_BUS = (
    "This study has one bus: all plants serve one load, with no limit between them. If that is too "
    "simple, add zones, or buses and lines, or both."
)
_ZONES_ONLY = "Until you edit the buses, each zone is one bus of the same name."
_GRID = "Each plant names its bus under Plants, where a line's outages are entered too."
_NOTES = {
    BUSES: (
        "A zone's load is drawn at its buses in proportion to load_share. load_mw is a further "
        "load that is certain."
    ),
    LINES: (
        "A line with a reactance obeys the DC load flow. Without one, the plan chooses the flow, "
        "as for a transfer capacity or an HVDC link."
    ),
}
_PLACES = {ZONES: ("zone", "Zone"), BUSES: ("bus", "Bus")}


def show(page: PageState) -> None:
    files = page.draft.files
    faulty = [TABLES[key].title for key in _NOTES if problems_of(page, ("fleet", key))]
    has_buses = bool(names_at(files, ("fleet", BUSES)))
    about = _GRID if has_buses else f"{_ZONES_ONLY} {_GRID}" if zone_names(files) else _ONE_BUS
    say(f"There are problems under {listing(faulty)}." if faulty else about, "note")
    tabs = {TABLES[key].title: partial(_table, page, key) for key in _NOTES}
    show_tabs("grid-tab", {"Zones": partial(zones.show, page), **tabs})
    # These come below the tables, whose rows must not move while one types.
    if study := page.draft.now.study:
        warnings = (text for key in _NOTES for text in TABLES[key].warnings(study))
        notice("warning", [*doubled_loads(study), *warnings])
    else:
        for target in _PLACES:
            _offer_to_place(page, target)


def _table(page: PageState, key: str) -> None:
    say(_NOTES[key], "note")
    edit_fleet_table(page, key)


def _offer_to_place(page: PageState, target: str) -> None:
    """Mend at once all rows that have no bus or zone, or one that was renamed or removed."""
    draft, (noun, label) = page.draft, _PLACES[target]
    known = names_in(draft, target)
    groups = page.memo(f"without {target}", draft.files, partial(unplaced, draft, target))
    if not (known and groups):
        return
    wording = {
        text: f"{named(rows, 3)}: " + (f"'{text}' is not a {noun}" if text else f"no {noun}")
        for text, rows in groups.items()
    }
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        old = st.selectbox(f"These need a {noun}", list(wording), format_func=wording.__getitem__)
        new = st.selectbox(label, known, width=240)
        edit_button(
            page,
            f"Give them this {noun}",
            lambda _: placed(draft, target, old, new),
            type="primary",
        )
