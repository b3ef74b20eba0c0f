"""Run the schedule, explore it, and issue it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
import streamlit as st

from dispatch.analysis.explain import RivalCosts
from dispatch.planning.plan import SolvedPlan
from dispatch.recourse.limits import one_time_limit
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Report
from dispatch.reporting.schedule import schedule_report
from dispatch.reporting.schedule.origin import replacing
from dispatch.runner import Progress
from dispatch.system.horizon import Horizon
from dispatch.system.study import Study
from dispatch.ui.jobs import Work
from dispatch.ui.parts.fields import choice, days_choice
from dispatch.ui.parts.plans import (
    ANOTHER_FOLDER,
    FOLDER,
    choose,
    folder_field,
    list_plans,
    offer_to_issue,
    plan_wording,
    typed_plan,
    warn_of_later_start,
)
from dispatch.ui.parts.report import show_figure, show_report, split_sections
from dispatch.ui.parts.results import current_job, run_button, show_job, start_job, valid_study
from dispatch.ui.parts.text import say
from dispatch.ui.plans import PlanFolder, plans_before, plans_of
from dispatch.ui.state import PageState
from dispatch.workflows.schedule import solve_days

_TABLES, _TRIAL = "tables", "trial"
_MEASURES = {
    "net_mw": ("Output", "MW"),
    "level_mwh": ("Reservoir level", "MWh"),
    "co2_t": ("CO2", "t"),
}


@dataclass(frozen=True)
class _Request:
    day: dt.date
    days: int
    after: PlanFolder | SolvedPlan | str | None
    """A plan that was found, the page's own trial, or the typed path of a plan's folder."""

    @property
    def options(self) -> object:
        """Solved plans hold arrays, and cannot be compared."""
        after = self.after
        return (
            self.day,
            self.days,
            (after.horizon.date, after.expected_cost) if isinstance(after, SolvedPlan) else after,
        )


def show(page: PageState) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        request = _Request(page.day, days_choice(page, "days"), _choose_start(page))
        if study := page.draft.now.study:
            work = partial(_work, page, study, request)
            run_button(page, "schedule", "Run the schedule", request.options, work)
            _next_day_button(page, study, request)
    with st.container():
        if valid_study(page) and "schedule" not in page.jobs:
            say(f"This plans {page.day:%A}, {page.day}. Pick another day on the left.", "note")
        list_plans(page)
        warn_of_later_start(page)
        offer_to_issue(page, "schedule", request.options)
    show_job(page, "schedule", request.options, show=partial(_show, page), is_plan=True)


def _choose_start(page: PageState) -> PlanFolder | SolvedPlan | str | None:
    """The latest plan of the day before is the default, also over a choice that predates it."""
    plans, trial = plans_before(page.draft, page.day), page.trials.get(page.day)
    wording = {
        **plan_wording(plans),
        **({_TRIAL: "The last schedule that was run here for the day before"} if trial else {}),
        _TABLES: "The initial values in the plants' tables",
        **ANOTHER_FOLDER,
    }
    default = str(plans[0].label) if plans else _TABLES
    meaning = "The outputs, hours on or off, and reservoir levels at the first midnight."
    start = choose(page, "Continue from", _start_key(plans), default, wording, help=meaning)
    if start == FOLDER:
        return folder_field(page, "after")
    return trial if start == _TRIAL else next((p for p in plans if str(p.label) == start), None)


def _start_key(plans: Sequence[PlanFolder]) -> str:
    return f"start-{plans[0].label}" if plans else "start"


def _next_day_button(page: PageState, study: Study, request: _Request) -> None:
    following = request.day + dt.timedelta(request.days)
    plans, job = plans_before(page.draft, following), current_job(page, "schedule", request.options)
    if not (plans or (job and job.report)):
        return
    day = replace(page.horizon, date=following)
    if any(z.forecast is None or np.isnan(z.forecast.over(day)).all() for z in study.by_zone):
        return

    def go_on() -> None:
        page.chosen_day = following
        page.choices[_start_key(plans)] = str(plans[0].label) if plans else _TRIAL
        after = _Request(following, request.days, plans[0] if plans else page.trials[following])
        start_job(page, "schedule", after.options, _work(page, study, after))

    meaning = "It starts from this day's latest plan, or from this schedule if there is none."
    st.button(
        f"Continue with {following}", on_click=go_on, help=meaning, icon=":material/skip_next:"
    )


def _work(page: PageState, study: Study, request: _Request) -> Work:
    day, days, trials = request.day, request.days, page.trials
    in_force = next((plan.read() for plan in plans_of(page.draft, day)), None)

    def work(progress: Progress) -> Report:
        after = typed_plan(request.after) if isinstance(request.after, str) else request.after
        start = after.read().summary.end_state if isinstance(after, PlanFolder) else after
        with one_time_limit():
            plan = solve_days(study, day, days, start)
            progress(0, 0)  # a stopped run ends here, and leaves no plan to continue from
            trials[day + dt.timedelta(days)] = plan
            rivals = RivalCosts.of(plan)
        return schedule_report(plan, rivals, replaces=replacing(in_force))

    return work


def _show(page: PageState, report: Report) -> None:
    """The picture of the day comes first, with the summary below it."""
    picture, rest = split_sections(report, "dispatch")
    opened = replace(report, lead=[*picture, *report.lead], sections=rest)
    show_report(report, {"Pick plants": partial(_pick_plants, page, report)}, shown=opened)


def _pick_plants(page: PageState, report: Report) -> None:
    plants, summary = report.tables["plants"], report.summary
    names = list(plants["name"].unique())
    liveliest = list(plants.groupby("name")["net_mw"].std().nlargest(3).index)
    chosen = choice(page, st.multiselect, "Plants", "picked", liveliest, options=names)
    if not chosen:
        return
    times = pd.DatetimeIndex(report.tables["system"]["time"])
    step_minutes = (times[1] - times[0]).seconds // 60
    horizon = Horizon(times[0].date(), str(times.tz), step_minutes, summary["days"])
    colours = dict(zip(chosen, cycle(charts.PALETTE)))
    plots = []
    for column, (title, unit) in _MEASURES.items():
        values = {name: plants.loc[plants["name"] == name, column] for name in chosen}
        series = [
            Series(n, v, colours[n], "bold")
            for n, v in values.items()
            if column == "net_mw" or v.any()
        ]
        plots += [Plot(Axis.of_horizon(horizon), unit, series, title)] if series else []
    caption = "Pumping and sales are negative. Levels are those at each interval's end."
    show_figure(Figure("picked", caption, plots, height=2.4))
