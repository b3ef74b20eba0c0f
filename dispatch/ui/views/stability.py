"""How far the day's plan can be trusted."""

import streamlit as st

from dispatch.reporting.page import Report
from dispatch.reporting.stability import stability_report
from dispatch.runner import Progress, Workers
from dispatch.ui.parts.fields import count_choice
from dispatch.ui.parts.results import run_button, show_job, valid_study
from dispatch.ui.parts.text import say
from dispatch.ui.state import PageState
from dispatch.workflows.stability import stability


def show(page: PageState) -> None:
    say(
        "How much does the plan owe to the chance of this history, and would more of it help? The "
        "day is planned again on many resampled histories, and with other smoothing.",
        "note",
    )
    study, day = valid_study(page), page.day
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "More give a steadier answer, and take longer."
        with st.container(width=160):
            resamples = count_choice(page, "Resamples", "resamples", 200, help=meaning)
        with st.container(width=160):
            seed = count_choice(page, "Seed", "seed", 0)
        options = day, resamples, seed

        def work(progress: Progress) -> Report:
            assert study is not None and resamples is not None and seed is not None
            return stability_report(stability(study, day, seed, resamples, Workers(None), progress))

        if study and None not in options:
            run_button(page, "stability", "Run the analysis", options, lambda: work)
    show_job(page, "stability", options, "plans")
