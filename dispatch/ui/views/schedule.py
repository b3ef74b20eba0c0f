"""Run the schedule, and explore it."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
import streamlit as st

from dispatch.analysis.explain import cost_on_forecast_alone
from dispatch.inputs.stored_state import read_state
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Report
from dispatch.reporting.schedule import schedule_report
from dispatch.runner import Progress
from dispatch.system.horizon import Horizon
from dispatch.system.study import Study
from dispatch.ui.jobs import Work
from dispatch.ui.parts.fields import choice, days_choice, typed_path
from dispatch.ui.parts.report import show_figure, show_report, split_sections
from dispatch.ui.parts.results import run_button, show_job, start_job, valid_study
from dispatch.ui.parts.text import say
from dispatch.ui.state import PageState
from dispatch.workflows.schedule import solve_days, solve_from

_STARTS = {
    "tables": "As the plants' tables say",
    "plan": "Where this page's plan for the day before ends",
    "folder": "Where an earlier result folder ends",
}
_MEASURES = {
    "net_mw": ("Output", "MW"),
    "level_mwh": ("Reservoir level", "MWh"),
    "co2_t": ("CO2", "t"),
}


@dataclass(frozen=True)
class _Request:
    day: dt.date
    days: int
    after: SolvedPlan | str | None
    """An earlier plan, or the path of its folder."""

    @property
    def options(self) -> object:
        """Plans hold arrays, and cannot be compared."""
        after = self.after
        return (
            self.day,
            self.days,
            (after.horizon.date, after.expected_cost) if isinstance(after, SolvedPlan) else after,
        )


def show(page: PageState) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        request = _request(page)
        if study := page.draft.now.study:
            run_button(
                page,
                "schedule",
                "Run the schedule",
                request.options,
                partial(_work, page, study, request),
            )
            _next_day_button(page, study, request)
    if valid_study(page) and "schedule" not in page.jobs:
        say(f"This plans {page.day:%A}, {page.day}. Pick another day on the left.", "note")
    show_job(page, "schedule", request.options, show=partial(_show, page))


def _request(page: PageState) -> _Request:
    days = days_choice(page, "days")
    starts = [start for start in _STARTS if start != "plan" or page.day in page.plans]
    meaning = "The outputs, hours on or off, and reservoir levels at the first midnight."
    start = choice(
        page,
        st.selectbox,
        "Start",
        "start",
        "tables",
        options=starts,
        format_func=_STARTS.get,
        help=meaning,
        width=350,
    )
    if start == "folder":
        return _Request(
            page.day, days, choice(page, st.text_input, "Folder", "after", "", width=260)
        )
    return _Request(page.day, days, page.plans[page.day] if start == "plan" else None)


def _next_day_button(page: PageState, study: Study, request: _Request) -> None:
    following, job = request.day + dt.timedelta(request.days), page.jobs.get("schedule")
    if not (job and job.report and job.inputs == (page.draft.now.fingerprint, request.options)):
        return
    if (
        study.forecast is None
        or np.isnan(study.forecast.over(replace(page.horizon, date=following))).all()
    ):
        return

    def go_on() -> None:
        page.chosen_day, page.choices["start"] = following, "plan"
        after = _Request(following, request.days, page.plans[following])
        start_job(page, "schedule", after.options, _work(page, study, after))

    st.button(f"Continue with {following}", on_click=go_on, icon=":material/skip_next:")


def _work(page: PageState, study: Study, request: _Request) -> Work:
    day, days, after, plans = request.day, request.days, request.after, page.plans

    def work(progress: Progress) -> Report:
        if isinstance(after, str):
            plan = solve_from(study, day, days, read_state(typed_path(after)))
        else:
            plan = solve_days(study, day, days, after)
        progress(0, 0)  # a stopped run ends here, and leaves no plan to continue from
        plans[day + dt.timedelta(days)] = plan
        return schedule_report(plan, cost_on_forecast_alone(plan))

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
