"""Draw a history from a stated distribution: a tab of the demand view."""

from functools import partial

import streamlit as st

from dispatch.inputs.synthetic import SHAPES, Recipe
from dispatch.ui.draft.demand import with_synthetic_history
from dispatch.ui.draft.document import zone_names
from dispatch.ui.parts.fields import choice, count_choice, edit_button, number_choice
from dispatch.ui.parts.text import say
from dispatch.ui.state import PageState


def show(page: PageState, zone: str) -> None:
    say(
        "With no history, state how the forecast errs, and a sample is drawn. It replaces "
        "any history, and the study and its reports say that it is synthetic."
    )
    columns = st.columns(5)
    with columns[0]:
        shape = choice(page, st.selectbox, "Distribution", "shape", "normal", options=list(SHAPES))
    with columns[1]:
        meaning = "Actual less forecast, before any adjustments."
        mean = number_choice(page, "Mean error, MW", "mean", 0, help=meaning)
    with columns[2]:
        spread = number_choice(page, "Standard deviation, MW", "std", 100)
    with columns[3]:
        days = count_choice(page, "Days", "sample-days", 365)
    with columns[4]:
        # Zones with one seed would all err alike.
        position = zone_names(page.draft.files).index(zone) if zone else 0
        seed = count_choice(page, "Seed", f"sample-seed-{position}", position)
    if mean is None or spread is None or days is None or seed is None:
        return
    recipe = Recipe(shape, mean, spread, days, seed)
    say(f"This draws {recipe}, up to {page.day}.", "note")
    settings = page.draft.now.settings
    draw = partial(
        with_synthetic_history, recipe=recipe, day=page.day, settings=settings, zone=zone
    )
    edit_button(page, "Draw the sample", draw, type="primary")
