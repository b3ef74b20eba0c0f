"""Choose how demand is estimated, and see the fit follow."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dispatch.reporting.charts import Figure, clock_names
from dispatch.reporting.fit import fit_report, interval_plots
from dispatch.reporting.page import Report
from dispatch.reporting.words import number
from dispatch.system.study import Study
from dispatch.ui.draft.document import with_setting
from dispatch.ui.parts.fields import bound, choice, setting
from dispatch.ui.parts.report import show_figure, show_report, split_sections
from dispatch.ui.parts.results import valid_study
from dispatch.ui.parts.text import attempt, say
from dispatch.ui.parts.zones import choose_zone
from dispatch.ui.state import PageState
from dispatch.workflows.fit import Fit, fit

_MODELS = {
    "conditional": "Conditional: recent errors",
    "static": "Static: the usual errors",
    "none": "None: trust the forecast",
}
_DISTRIBUTIONS = {
    "kernel": "Smoothed with a kernel",
    "empirical": "The errors as they are",
    "normal": "Normal",
    "mean": "The mean, with no spread",
}
_RULES = {"azzalini": "Azzalini's rule", "cv": "Cross-validation", "fixed": "A number of MW"}
_BANDWIDTH = ("estimator", "bandwidth")
_FIRST_BANDWIDTH_MW = 50


def show(page: PageState) -> None:
    controls, picture = st.columns([2, 6], gap="large")
    with controls:
        _controls(page)
    report = shown = None
    with picture, attempt():
        if page.draft.now.settings.estimator.model == "none":
            say("The forecast is taken as certain, so there is nothing to fit.")
            say("To hedge against its errors, add a history under Demand and choose a model.")
        elif study := valid_study(page):
            fits, report = page.memo("fit", page.day, partial(_fit, study, page))
            zone = choose_zone(page, "estimate", list(fits))
            _interval(page, fits[zone])
            own = partial(fit_report, study, [fits[zone]])
            shown = page.memo("fit of a zone", (page.day, zone), own) if len(fits) > 1 else report
    if report and shown:
        _, sections = split_sections(shown, "fit-*")  # the slider stands in for these
        show_report(report, shown=replace(shown, sections=sections))


def _fit(study: Study, page: PageState) -> tuple[dict[str, Fit], Report]:
    fits = fit(study, page.day)
    return {each.study.zone: each for each in fits}, fit_report(study, fits)


def _controls(page: PageState) -> None:
    estimator = page.draft.now.settings.estimator
    setting(page, "estimator.model", "Model", _MODELS)
    if estimator.model == "none":
        return
    setting(page, "estimator.distribution", "Distribution", _DISTRIBUTIONS)
    if estimator.distribution == "kernel":
        setting(page, "estimator.kernel", "Kernel")
        _bandwidth(page, estimator.bandwidth)
    with st.popover("Which history counts", width="stretch"):
        setting(page, "estimator.window_days", "Days of history")
        setting(page, "estimator.lead_hours", "Hours between the last actual and the day")
        setting(page, "estimator.day_types", "Tell types of day apart")


def _bandwidth(page: PageState, bandwidth: str | float) -> None:
    def store(rule: str) -> None:
        value = _FIRST_BANDWIDTH_MW if rule == "fixed" else rule
        page.draft.edit(lambda files: with_setting(files, _BANDWIDTH, value))

    faulty = any(problem.key == ".".join(_BANDWIDTH) for problem in page.problems)
    rule = bandwidth if isinstance(bandwidth, str) and not faulty else "fixed"
    meaning = "How far each past error is spread. Wider is smoother."
    bound(
        st.selectbox,
        "Bandwidth",
        "rule",
        rule,
        store,
        options=_RULES,
        format_func=_RULES.get,
        help=meaning,
    )
    if rule == "fixed":
        setting(page, _BANDWIDTH, "Bandwidth, MW")


def _interval(page: PageState, result: Fit) -> None:
    names = clock_names(result.zone.horizon)
    name = choice(
        page, st.select_slider, "Time of day", "interval", names[len(names) // 2], options=names
    )
    at = names.index(name)
    row = result.intervals.iloc[at]
    caption = (
        f"At {name} the forecast is {number(row['forecast_mw'])} MW. On 9 days in 10, demand lies "
        f"between {number(row['q05'])} and {number(row['q95'])} MW. That rests on "
        f"{number(row['sample_size'])} past errors"
    )
    caption += (
        f", with a bandwidth of {number(row['bandwidth_mw'], 1)} MW."
        if row["bandwidth_mw"]
        else "."
    )
    show_figure(Figure("interval", caption, interval_plots(result, at), columns=2, height=3.0))
