"""Choose among a day's plans, and issue a new one."""

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import partial
from zoneinfo import ZoneInfo

import streamlit as st

from dispatch.reporting.page import Grid
from dispatch.reporting.words import count, number
from dispatch.ui.parts.fields import choice, typed_path, worded_choice
from dispatch.ui.parts.results import current_job
from dispatch.ui.parts.text import attempt, notice, say, show_grid
from dispatch.ui.parts.times import interval_names
from dispatch.ui.plans import (
    ISSUED,
    PlanFolder,
    damaged_plans,
    find_plans,
    issue,
    plan_in,
    plans_before,
    plans_of,
)
from dispatch.ui.state import PageState

FOLDER = "folder"
ANOTHER_FOLDER = {FOLDER: "The plan in another folder"}
"""The choice of a plan by its path, with its wording."""
_MOST_OTHER_DAYS = 4
_NOT_ON_DISK = (
    "This study is not on disk, so its plans are lost when dispatch ends or you open another "
    "study. To keep plans, save the study and open it from there."
)
_NOT_SAVED = (
    "The plan rests on changes to the study that are not saved. Keep them under Save, or they "
    "will be missing when you next start dispatch."
)


def choose_plan(page: PageState, label: str, name: str) -> PlanFolder | None:
    """One of the day's plans, or that in any folder. Whenever there is a new latest, it is that."""
    if plans := plans_of(page.draft, page.day):
        latest, wording = str(plans[0].label), plan_wording(plans) | ANOTHER_FOLDER
        if (chosen := choose(page, label, f"{name}-{latest}", latest, wording)) != FOLDER:
            return next(plan for plan in plans if str(plan.label) == chosen)
    text = folder_field(page, f"{name}-folder")
    if text.strip():
        with attempt():
            return typed_plan(text)
    return None


def choose(
    page: PageState, label: str, name: str, default: str, wording: Mapping[str, str], **options: str
) -> str:
    return worded_choice(page, label, name, default, wording, width=480, **options)


def plan_wording(plans: Sequence[PlanFolder]) -> dict[str, str]:
    """What a drop-down list says of each plan, by its label. The first is the latest."""
    return {
        str(plan.label): f"{_kind(plan)}{'' if at else ' (latest)'}: {plan.label}"
        for at, plan in enumerate(plans)
    }


def folder_field(page: PageState, name: str) -> str:
    meaning = "The path of any schedule's or re-plan's result folder."
    text: str = choice(page, st.text_input, "Plan's folder", name, "", help=meaning, width=260)
    return text


def typed_plan(text: str) -> PlanFolder:
    return plan_in(typed_path(text), typed_path(text))


def list_plans(page: PageState, missing: str = "") -> None:
    """List the day's plans. If it has none, say what is `missing`, and offer days that have."""
    damaged = damaged_plans(page.draft, [page.day - dt.timedelta(1), page.day])
    notice("warning", damaged, "These plans cannot be read, and so are not offered")
    if plans := plans_of(page.draft, page.day):
        columns = {
            "Folder": [str(plan.label) for plan in plans],
            "Plan": [_kind(plan) for plan in plans],
            "Made": [_local_time(plan.made_at, plan) for plan in plans],
            "Issued": [_local_time(plan.issued_at, plan) for plan in plans],
            "Replaces": [plan.replaces or "" for plan in plans],
            "Expected cost": [number(plan.expected_cost) for plan in plans],
        }
        title = f"{page.day} has {count(len(plans), 'plan')}"
        show_grid(Grid.of(title, columns, text_columns=range(5), folded=True))
    elif missing:
        notice("info", [missing], f"There is no plan for {page.day}")
        with st.container(horizontal=True):
            days = sorted({plan.horizon.date for plan in find_plans(page.draft)})
            for day in days[-_MOST_OTHER_DAYS:]:
                day_button(page, day)


def day_button(page: PageState, day: dt.date) -> None:
    st.button(f"Go to {day}", on_click=partial(setattr, page, "chosen_day", day))


def warn_of_later_start(page: PageState) -> None:
    """An evening's re-plan changes the state from which the next day has already been planned."""
    latest = next(iter(plans_of(page.draft, page.day)), None)
    before = latest and next(iter(plans_before(page.draft, latest.horizon.date)), None)
    if latest and before and before.in_force_since > latest.in_force_since:
        text = (
            f"The day before was planned again, in {before.label}, after {latest.label} was made. "
            "The plants may not start as that assumes. Run the schedule again and issue it, or "
            "re-plan with meter readings."
        )
        notice("warning", [text])


def offer_to_issue(page: PageState, name: str, options: object) -> None:
    """A job's plan can be issued once, and only while it is up to date."""
    if (job := current_job(page, name, options)) is None or job.report is None:
        return
    origin = page.draft.origin
    if job.issued:
        place = f"It is kept in {origin / job.issued.label}." if origin else _NOT_ON_DISK
        notice("done", [place], f"Issued as {job.issued.label.name}")
        notice("warning", [_NOT_SAVED] if origin and page.draft.unsaved else [])
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Issue this plan", icon=":material/task_alt:")
        place = f"It is kept in {ISSUED}/ beside the study." if origin else _NOT_ON_DISK
        day = dt.date.fromisoformat(job.report.summary["date"])
        latest = next(iter(plans_of(page.draft, day)), None)
        purpose = f"in place of {latest.label}" if latest else "to re-plan, settle and continue"
        say(f"Issuing makes it the plan in force, {purpose}. {place}", "note")
    if pressed:
        with attempt(), st.spinner("Writing the plan's folder."):
            job.issued = issue(page.draft, job.report)
            if not job.issued.covers(page.day):  # it replaces a plan that was given by its path
                page.chosen_day = job.issued.horizon.date
            st.rerun()


def _kind(plan: PlanFolder) -> str:
    if plan.replanned_from is None:
        return "Schedule" if plan.horizon.days == 1 else f"Schedule for {plan.horizon.days} days"
    return f"Re-plan at {interval_names(plan.horizon).get(plan.replanned_from, 'an unknown time')}"


def _local_time(time: dt.datetime | None, plan: PlanFolder) -> str:
    return f"{time.astimezone(ZoneInfo(plan.horizon.timezone)):%Y-%m-%d %H:%M}" if time else ""
