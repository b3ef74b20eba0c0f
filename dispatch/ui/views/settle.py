"""Hold a plan against what happened."""

from functools import partial

import streamlit as st

from dispatch.reporting.page import Report
from dispatch.reporting.settle import settle_report
from dispatch.runner import Progress
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import Attachment
from dispatch.ui.jobs import Work
from dispatch.ui.parts.meters import as_input_file, kept_upload
from dispatch.ui.parts.plans import choose_plan, list_plans
from dispatch.ui.parts.results import run_button, show_job, valid_study
from dispatch.ui.parts.text import say
from dispatch.ui.plans import PlanFolder
from dispatch.ui.state import PageState
from dispatch.workflows.settle import cost_with_foresight, settle

_NO_PLAN = "Pick the day to settle on the left, or give the folder of its plan above."
_METERED = (
    "Optional: what the plants really gave, with a column time and a column of MW for each plant. "
    "Without it, they count as having run as planned."
)


def show(page: PageState) -> None:
    say(
        "What did the day really cost, and why was that not the expected cost? The history under "
        "Demand must hold the day's actual load.",
        "note",
    )
    if not (study := valid_study(page)):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        plan = choose_plan(page, "Plan to settle", "settle")
    with st.container():
        list_plans(page, "" if plan else _NO_PLAN)
    if plan is None:
        return
    metered = kept_upload(page, _METERED, "metered", f"metered-{plan.horizon.date}")
    options = plan, metered
    run_button(page, "settle", "Settle", options, partial(_work, page, study, plan, metered))
    show_job(page, "settle", options)


def _work(page: PageState, study: Study, plan: PlanFolder, metered: Attachment | None) -> Work:
    file = as_input_file(page, metered) if metered else None

    def work(_: Progress) -> Report:
        result = settle(study, plan.read(), file)
        return settle_report(result, cost_with_foresight(result.settlement))

    return work
