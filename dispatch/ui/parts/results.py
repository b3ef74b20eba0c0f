"""Start a job, follow it, and show what came of it."""

from collections.abc import Callable

import streamlit as st

from dispatch.reporting.page import Report
from dispatch.reporting.search_status import describe_search
from dispatch.system.study import Study
from dispatch.ui.jobs import Job, Work
from dispatch.ui.parts.report import show_report
from dispatch.ui.parts.text import attempt, notice, say, show_failure
from dispatch.ui.state import PageState

_POLL_SECONDS = 0.5


def valid_study(page: PageState) -> Study | None:
    """Return the study if it loads. Otherwise show its problems, and return None."""
    notice("error", page.draft.now.problems, "Mend the input first")
    return page.draft.now.study


def start_job(page: PageState, name: str, options: object, work: Work) -> None:
    """`options` are whatever the result depends on, beside the study."""
    if earlier := page.jobs.get(name):
        earlier.stop()
    page.jobs[name] = Job(page.draft.now.fingerprint, options, work)


def current_job(page: PageState, name: str, options: object) -> Job | None:
    """The job of this name, unless the study or its options have changed since it began."""
    job, asked = page.jobs.get(name), (page.draft.now.fingerprint, options)
    return job if job and (job.fingerprint, job.options) == asked else None


def run_button(
    page: PageState, name: str, label: str, options: object, prepare: Callable[[], Work]
) -> None:
    busy = name in page.jobs and page.jobs[name].running
    if st.button(label, type="primary", icon=":material/play_arrow:", disabled=busy):
        with attempt():
            start_job(page, name, options, prepare())
            st.rerun()


def show_job(
    page: PageState,
    name: str,
    options: object,
    unit: str = "",
    show: Callable[[Report], None] = show_report,
    is_plan: bool = False,
) -> None:
    """`unit` is what the job's progress counts. The search for one plan can be ended early."""
    if (job := page.jobs.get(name)) is None:
        return
    stale = current_job(page, name, options) is None
    if job.running:
        study = page.draft.now.study
        _show_progress(job, unit, study.settings.currency if study else "", is_plan)
    elif job.stopped:
        notice("info", ["The run was stopped."])
    elif job.error and not stale:
        show_failure(job.error)
    elif job.report:
        with st.container(key="stale" if stale else "fresh"):
            if stale:
                notice("warning", [_why_stale(job)], "Out of date")
            show(job.report)


def _why_stale(job: Job) -> str:
    if job.issued is None:
        return "The input has changed since this was made. Run it again."
    return (
        f"The input has changed since this was issued as {job.issued.label}, which stays as it "
        "is. To change a day that has begun, run a re-plan."
    )


@st.fragment(run_every=_POLL_SECONDS)
def _show_progress(job: Job, unit: str, currency: str, is_plan: bool) -> None:
    status, done = job.watch.status, job.done / max(job.total, 1)
    text = f"{job.done} of {job.total} {unit} done." if job.total else "Working."
    if status and is_plan:
        done = min(status.limit.used / status.limit.seconds, 1.0)
        text = "Stopping with the best schedule so far." if job.watch.is_stopped else text
    st.progress(done, f"{text} You can use the other views meanwhile.")
    if status:
        say(describe_search(status, currency), "note")
    with st.container(horizontal=True):
        if is_plan and job.watch.has_searched:
            st.button(
                "Keep the best so far",
                on_click=job.end_search,
                icon=":material/check:",
                disabled=job.watch.is_stopped,
            )
        st.button("Stop", on_click=job.stop, icon=":material/stop:")
    if not job.running:
        st.rerun()
