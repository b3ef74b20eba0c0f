"""Enter a trip: a new row in the study's table of outages."""

from dataclasses import replace

import streamlit as st

from dispatch.reporting.page import Grid
from dispatch.system.horizon import Horizon, describe_instant
from dispatch.system.outages import outages_in
from dispatch.system.siting import LINES
from dispatch.system.study import Study, plant_fuels
from dispatch.ui.draft.outages import add_outage
from dispatch.ui.parts.fields import choice, number_choice
from dispatch.ui.parts.text import attempt, say, show_grid
from dispatch.ui.parts.times import interval_names, time_choice
from dispatch.ui.state import PageState
from dispatch.wording import amount

_DAYS_OFFERED = 14
"""Beyond the plan's end, for the time at which a plant is back."""
_PLANT, _FROM, _UNTIL, _LEFT = "trip-plant", "trip-from", "trip-until", "trip-left"


def enter_trip(page: PageState, study: Study, horizon: Horizon, at: int) -> None:
    """Unless the planner says otherwise, a plant or line is out from `at` until the plan ends."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names, times = [*plant_fuels(study), *study.tables[LINES].names], interval_names(horizon)
        plant = choice(
            page, st.selectbox, _noun(study), _PLANT, None, options=names, index=None, width=240
        )
        start = time_choice(page, "From", _FROM, at, times)
        later = {
            time: name for time, name in (times | _hours_after(horizon)).items() if time > start
        }
        end = time_choice(page, "Until", _UNTIL, horizon.end, later)
        with st.container(width=110):
            left_mw = number_choice(page, "MW left", _LEFT, 0)
        pressed = st.button("Add the trip", disabled=plant is None or left_mw is None)
    if pressed and left_mw is not None:
        with attempt():
            add_outage(page.draft, plant, start, end, left_mw)
            for name in (_PLANT, _FROM, _UNTIL, _LEFT):
                page.choices.pop(name, None)
            st.rerun()
    _list_outages(study, horizon)


def pending_trip(page: PageState) -> str | None:
    """The plant or line of a trip that has been filled in, but not added."""
    return page.choices.get(_PLANT)


def _noun(study: Study) -> str:
    return "Plant or line" if study.tables[LINES] else "Plant"


def _hours_after(horizon: Horizon) -> dict[int, str]:
    following = horizon.date_of(horizon.days)
    return interval_names(replace(horizon, date=following, days=_DAYS_OFFERED, step_minutes=60))


def _list_outages(study: Study, horizon: Horizon) -> None:
    if not (outages := outages_in(study, horizon)):
        say("The study has no outage during this plan.", "note")
        return
    columns = {
        _noun(study): [outage.name for outage in outages],
        "From": [describe_instant(outage.start, horizon.timezone)[:16] for outage in outages],
        "Until": [describe_instant(outage.end, horizon.timezone)[:16] for outage in outages],
        "MW left": [amount(outage.available_mw) for outage in outages],
    }
    note = "The outages during this plan. Undo takes a trip back, and you can edit it under Plants."
    show_grid(Grid.of("", columns, text_columns=(0, 1, 2), note=note))
