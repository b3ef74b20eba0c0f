"""How far the day's plan can be trusted."""

from __future__ import annotations

import streamlit as st

from dispatch.reporting.page import Report
from dispatch.reporting.stability import stability_report
from dispatch.ui.desk import Desk
from dispatch.ui.parts.fields import choice
from dispatch.ui.parts.results import run_button, show_job, sound_study
from dispatch.ui.parts.text import say
from dispatch.workflows.runner import Progress, Workers
from dispatch.workflows.stability import stability


def show(desk: Desk) -> None:
    say(
        "How much does the plan owe to the chance of this history, and would more of it help? The "
        "day is planned again on many resampled histories, and with other smoothing.",
        "note",
    )
    study, day = sound_study(desk), desk.day
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "More give a steadier answer, and take longer."
        resamples = choice(
            desk, st.number_input, "Resamples", "resamples", 200, step=50, help=meaning, width=160
        )
        seed = choice(desk, st.number_input, "Seed", "seed", 0, min_value=0, step=1, width=130)
        options = day, resamples, seed

        def work(progress: Progress) -> Report:
            assert study is not None
            return stability_report(stability(study, day, seed, resamples, Workers(None), progress))

        if study:
            run_button(desk, "stability", "Run the analysis", options, lambda: work)
    show_job(desk, "stability", options, "plans")
