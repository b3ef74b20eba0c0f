"""Replay past days with each policy."""

import datetime as dt

import streamlit as st

from dispatch.analysis.policies import FIXED_SHARE, POLICIES, outcomes_of
from dispatch.reporting.backtest import backtest_report
from dispatch.reporting.policies import glossary
from dispatch.reporting.words import count
from dispatch.runner import Workers
from dispatch.system.horizon import local_date
from dispatch.system.profiles import History
from dispatch.ui.jobs import Work
from dispatch.ui.parts.fields import DATES, choice, worded_choice
from dispatch.ui.parts.results import run_button, show_job, valid_study
from dispatch.ui.parts.text import say, show_grid
from dispatch.ui.state import PageState
from dispatch.workflows.backtest import backtest
from dispatch.workflows.backtest_period import DEFAULT_RESERVE_SHARE, Period, policies_for

_DEFAULT_POLICIES = ["forecast", "kernel", "corrected", "conditional", FIXED_SHARE, "perfect"]
_DEFAULT_DAYS = 14
_REPLAN_HOURS = (1, 2, 3, 4, 6, 8, 12, 24)


def show(page: PageState) -> None:
    say(
        "What would each way of planning have cost? Past days are planned with only what was known "
        "then, and settled against the actual demand.",
        "note",
    )
    study, latest = valid_study(page), _last_whole_day(page)
    known = policies_for(study) if study else list(POLICIES)
    usual = [policy for policy in _DEFAULT_POLICIES if policy in known]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        earliest = latest - dt.timedelta(_DEFAULT_DAYS - 1)
        first = choice(page, st.date_input, "From", "From", earliest, width=130, **DATES)
        last = choice(page, st.date_input, "To", "To", latest, width=130, **DATES)
        key = "policies-with-calls" if FIXED_SHARE in known else "policies"
        policies = choice(page, st.multiselect, "Policies", key, usual, options=known)
        every_h = _replan_hours(page)
        share = _reserve_share(page) if FIXED_SHARE in policies else None
        options = first, last, policies, every_h, share

        def prepare() -> Work:
            assert study is not None
            period = Period.of(study, first, last, policies, every_h, share)
            return lambda progress: backtest_report(backtest(period, Workers(None), progress))

        if study:
            run_button(page, "backtest", "Run the backtest", options, prepare)
    if "backtest" not in page.jobs:
        show_grid(glossary(known))
    show_job(page, "backtest", options, "days")


def _replan_hours(page: PageState) -> int | None:
    wording = {0: "Never"} | {hours: count(hours, "hour") for hours in _REPLAN_HOURS}
    meaning = "Each day is planned on the eve, and again at midnight and then every so many hours."
    hours = worded_choice(
        page, "Re-plan every", "replan-every", 0, wording, help=meaning, width=140
    )
    return hours or None


def _reserve_share(page: PageState) -> float:
    meaning = f"The share of the load that '{FIXED_SHARE}' holds for calls, upward and downward."
    options = {"min_value": 0.0, "max_value": 99.0, "step": 0.5, "help": meaning, "width": 140}
    usual = 100 * DEFAULT_RESERVE_SHARE
    return float(choice(page, st.number_input, "Fixed share, %", "share", usual, **options)) / 100


def _last_whole_day(page: PageState) -> dt.date:
    """Find the last day before the planned one that every zone's history covers to its end."""
    study, end = page.draft.now.study, page.day
    for zone in study.by_zone if study else ():
        if past := outcomes_of(zone):
            ends = (past.profile(past.residual_mw) if isinstance(past, History) else past).ends
            end = min([end, *(local_date(int(at), zone.settings.timezone) for at in ends[-1:])])
    return end - dt.timedelta(1)
