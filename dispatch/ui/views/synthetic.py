"""Draw a history from a stated distribution: a tab of the demand view."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dispatch.ui.desk import Desk
from dispatch.ui.draft.demand import with_synthetic_history
from dispatch.ui.parts.fields import choice, edit_button
from dispatch.ui.parts.text import say
from dispatch.workflows.synthetic import MAX_SAMPLE_DAYS, SHAPES, Recipe


def show(desk: Desk) -> None:
    say(
        "With no history, state how the forecast errs, and a sample is drawn. It replaces "
        "any history, and the study and its reports say that it is synthetic."
    )
    shape, mean, spread, days, seed = st.columns(5)
    number_of = {"step": 10.0, "format": "%g"}
    recipe = Recipe(
        choice(desk, shape.selectbox, "Distribution", "shape", "normal", options=list(SHAPES)),
        choice(
            desk,
            mean.number_input,
            "Mean error, MW",
            "mean",
            0.0,
            help="Actual less forecast, before any adjustments.",
            **number_of,
        ),
        choice(desk, spread.number_input, "Standard deviation, MW", "std", 100.0, **number_of),
        choice(
            desk,
            days.number_input,
            "Days",
            "sample-days",
            365,
            min_value=1,
            max_value=MAX_SAMPLE_DAYS,
        ),
        choice(desk, seed.number_input, "Seed", "sample-seed", 0, min_value=0),
    )
    say(f"This draws {recipe}, up to {desk.day}.", "note")
    draw = partial(
        with_synthetic_history, recipe=recipe, day=desk.day, settings=desk.draft.now.settings
    )
    edit_button(desk, "Draw the sample", draw, type="primary")
