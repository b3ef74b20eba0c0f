"""Plan the rest of the day again, after a trip or other news."""

from dataclasses import dataclass
from functools import partial
from time import time as now

import streamlit as st

from dispatch.reporting.replan import replan_report
from dispatch.system.horizon import describe_instant, local_date
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import Attachment
from dispatch.ui.jobs import Work
from dispatch.ui.parts.meters import as_input_file, enter_readings
from dispatch.ui.parts.plans import (
    choose_plan,
    day_button,
    list_plans,
    offer_to_issue,
    warn_of_later_start,
)
from dispatch.ui.parts.results import run_button, show_job, valid_study
from dispatch.ui.parts.text import notice, say
from dispatch.ui.parts.times import interval_names, time_choice
from dispatch.ui.parts.trip import enter_trip, pending_trip
from dispatch.ui.plans import PlanFolder, plans_of
from dispatch.ui.state import PageState
from dispatch.workflows.replan import replan

_NO_PLAN = "Run one under Schedule and issue it, or give the folder of one above."


@dataclass(frozen=True)
class _Request:
    plan: PlanFolder
    at: int
    readings: Attachment | None


def show(page: PageState) -> None:
    say(
        "What is to be done differently from now on? The past stays as planned, and the rest is "
        "planned again with the study's outages, forecasts, prices and actuals as they are now.",
        "note",
    )
    if not (study := valid_study(page)):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        plan = choose_plan(page, "Plan in force", "replan")
        at = _choose_time(page, plan) if plan else None
    with st.container():
        list_plans(page, "" if plan else _NO_PLAN)
        if plan is None or at is None:
            return
        _offer_today(page, plan)
        warn_of_later_start(page)
        _warn_of_past_time(plan, at)
    job = page.jobs.get("replan")
    with st.expander("Enter a trip", expanded=job is None):  # it makes room for the changes
        enter_trip(page, study, plan.horizon, at)
    with st.expander("Meter readings"):
        # They belong to the plan that they correct, so the next re-plan does not meet them again.
        request = _Request(plan, at, enter_readings(page, study, f"readings-{plan.folder}"))
    with st.container(horizontal=True, vertical_alignment="center"):
        _offer_to_run(page, study, request)

    # Once issued, the result is itself the plan in force. That does not put it out of date.
    options = job.options if job and job.issued == plan else request
    with st.container():
        offer_to_issue(page, "replan", options)
    show_job(page, "replan", options, is_plan=True)


def _choose_time(page: PageState, plan: PlanFolder) -> int:
    times = interval_names(plan.horizon)
    default = _next_interval(plan) or plan.replanned_from or plan.horizon.start
    meaning = "The first interval that may change. All before it stays as planned."
    return time_choice(page, "Re-plan from", _time_key(plan), default, times, help=meaning)


def _time_key(plan: PlanFolder) -> str:
    return f"replan-at-{plan.folder}"


def _next_interval(plan: PlanFolder) -> int | None:
    """When the first interval that has not begun starts, if the plan is running now."""
    starts, instant = plan.horizon.starts, now()
    return int(starts[starts >= instant][0]) if starts[0] <= instant <= starts[-1] else None


def _offer_today(page: PageState, plan: PlanFolder) -> None:
    """The day on the left is usually tomorrow, but a trip concerns today."""
    today = local_date(int(now()), plan.horizon.timezone)
    if today != page.day and not plan.covers(today) and plans_of(page.draft, today):
        notice("info", [f"This plan is for {plan.horizon.date}. Today is {today}."])
        day_button(page, today)


def _warn_of_past_time(plan: PlanFolder, at: int) -> None:
    if (upcoming := _next_interval(plan)) and at < upcoming:
        names = interval_names(plan.horizon)
        notice("warning", [f"{names[at]} has passed. The next interval is {names[upcoming]}."])


def _offer_to_run(page: PageState, study: Study, request: _Request) -> None:
    run_button(page, "replan", "Run the re-plan", request, partial(_work, page, study, request))
    if plant := pending_trip(page):
        notice("warning", [f"The trip of '{plant}' counts only once you press Add the trip."])
    elif request.readings:
        say("It starts from the meter readings.", "note")


def _work(page: PageState, study: Study, request: _Request) -> Work:
    plan, at = request.plan, describe_instant(request.at, request.plan.horizon.timezone)
    readings = as_input_file(page, request.readings) if request.readings else None
    page.choices[_time_key(plan)] = request.at  # or the clock would put the result out of date
    return lambda _: replan_report(replan(study, plan.read(), at, readings))
