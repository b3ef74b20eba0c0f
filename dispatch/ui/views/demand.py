"""The history and the forecast: where they come from, how they were read, and how good they are."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from dispatch.arrays import Floats
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.setting_keys import FORECAST, HISTORY, Key
from dispatch.inputs.sheets import read_timed_sheet
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.quality import quality_blocks
from dispatch.reporting.words import number
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import attached, folders_at, names_at
from dispatch.ui.draft.demand import is_synthetic, with_history
from dispatch.ui.draft.downloads import SET_ASIDE, changed_downloads, reload_downloads
from dispatch.ui.draft.timed import dated_sheet, forecast_column, with_only_sheet
from dispatch.ui.parts.fields import edit_button, setting, settings_row
from dispatch.ui.parts.files import edit_file, list_files, upload_files
from dispatch.ui.parts.problems import problems_of, remarks_on
from dispatch.ui.parts.report import show_blocks, show_figure, show_tabs
from dispatch.ui.parts.text import attempt, notice, say
from dispatch.ui.state import PageState
from dispatch.ui.views import synthetic, weather
from dispatch.wording import listing
from dispatch.workflows.check import history_quality

_MOST_LISTED = 200
_MOST_UNFOLDED = 8


def show(page: PageState) -> None:
    with st.container():
        notice("error", (p for p in page.problems if p.key in ("demand", "estimator.model")))
        if is_synthetic(page.draft.files):
            notice("warning", [page.draft.now.settings.description or "The history is synthetic."])
    tabs = {
        "History": _history,
        "Forecast": _forecast,
        "Wind, solar and predictors": weather.show,
        "Synthetic history": synthetic.show,
        "Adjustments": _adjustments,
    }
    show_tabs("demand-tab", {title: partial(tab, page) for title, tab in tabs.items()})


def offer_new_downloads(page: PageState) -> None:
    """Tell of downloads that were put into the study's folder while the page was open."""
    if names := changed_downloads(page.draft):
        notice("info", [f"The downloads have changed on disk: {listing(names)}."])
        if st.button("Read the downloads again", icon=":material/refresh:"):
            with attempt():
                reload_downloads(page.draft)
                st.rerun()


def _history(page: PageState) -> None:
    label = "Past actual and forecast load, as downloaded, in one file or several"
    put = partial(with_history, folders=folders_at(page.draft.saved, HISTORY))
    upload_files(page, HISTORY, label, several=True, put=put)
    for folder in folders_at(page.draft.files, HISTORY):
        text = (
            f"The study reads every download in {folder}. Saving puts your uploads there, and "
            f"moves the files that you remove or replace to {folder}{SET_ASIDE}."
        )
        say(text, "note")
    count = len(names_at(page.draft.files, HISTORY))
    with st.expander(f"{count} files") if count > _MOST_UNFOLDED else st.container():
        list_files(page, HISTORY, put)
    notice("error", problems_of(page, HISTORY))
    settings_row(
        page, {"demand.area": "Area, if a file has several", "demand.quantity": "Quantity"}, 3
    )
    setting(page, "demand.screen", "Leave impossible values out of the estimate")
    study = page.draft.now.study
    if study is None or study.history is None:
        return
    _show_warnings(page, study, HISTORY)
    _size_warning(page, study)
    if forecast := names_at(page.draft.files, FORECAST):
        notice("info", [f"The day is planned on {listing(forecast)}, under Forecast."])
    st.subheader("How it was read", anchor=False)
    _show_notes(page, study, HISTORY)
    st.subheader("Gaps, screening and bias", anchor=False)
    show_blocks(page.memo("quality", None, lambda: _quality(study)))


def _show_warnings(page: PageState, study: Study, key: Key) -> None:
    names = names_at(page.draft.files, key)
    warnings = (w for name in names for w in remarks_on(page, key, name, study.warnings))
    notice("warning", dict.fromkeys(warnings))


def _show_notes(page: PageState, study: Study, key: Key) -> None:
    for name in (*folders_at(page.draft.files, key), *names_at(page.draft.files, key)):
        place = re.compile(rf"{re.escape(name)}(, sheet '.*?')?: ")
        notes = [note for note in remarks_on(page, key, name, study.notes) if place.match(note)]
        if notes:
            say(f"{name}: {' '.join(dict.fromkeys(place.sub('', note, 1) for note in notes))}")


def _quality(study: Study) -> list[Block]:
    assert study.history is not None
    quality = history_quality(study.history, study.settings)
    opening, *rest = quality_blocks(quality, study.settings.demand.screen, _MOST_LISTED)
    months = quality.months
    series = [
        Series("Bias: actual less forecast", months["bias_mw"], charts.BLUE, "stack"),
        Series("Mean absolute error", months["mean_absolute_error_mw"], charts.ORANGE, "marked"),
    ]
    plot = Plot(Axis.of_names("", list(months["month"])), "MW", series)
    figure = Figure("bias", "The forecast's errors, month by month.", [plot], height=2.4)
    return [
        opening,
        figure,
        *(
            replace(b, folded=len(b.rows) > _MOST_UNFOLDED) if isinstance(b, Grid) else b
            for b in rest
        ),
    ]


def _forecast_mw(page: PageState) -> Floats:
    study = page.draft.now.study
    if study and study.forecast:
        return study.forecast.over(page.horizon)
    return np.full(len(page.horizon), np.nan)


def _size_warning(page: PageState, study: Study) -> None:
    """Someone's own history under the example's fleet would otherwise give a baffling plan."""
    demand, tables = study.settings.demand, study.tables
    peak = np.nan_to_num(_forecast_mw(page)).max() * demand.scale + demand.shift_mw
    capacity = sum(tables[kind.key].numbers[kind.rating].sum() for kind in PLANTS if kind.rating)
    if peak > capacity:
        text = (
            f"The forecast for {page.day} peaks at {number(peak)} MW, but the plants add up "
            f"to {number(capacity)} MW. Enter your own fleet under Plants, or scale the load under "
            "Adjustments."
        )
        notice("warning", [text])


def _forecast(page: PageState) -> None:
    upload_files(page, FORECAST, "The forecast to plan for, as downloaded", several=True)
    list_files(page, FORECAST)
    files, forecast = attached(page.draft.files, FORECAST), _forecast_mw(page)
    if not files:
        say("Without a file of its own, the forecast is read from the history.", "note")
    book = page.draft.workbook
    typed = len(files) == 1 and (
        files[0].content.startswith(b"time,forecast_mw\n")
        or bool(book and book.sheet_of(files[0].name))
    )
    with st.container():
        if study := page.draft.now.study:
            _show_warnings(page, study, FORECAST)
            _show_notes(page, study, FORECAST)
            _size_warning(page, study)
    table, picture = st.columns([1, 2], gap="large") if typed else (st.container(), st.container())
    with table:
        if typed:
            edit_file(page, FORECAST, partial(read_timed_sheet, describe=forecast_column))
        else:
            notice("error", problems_of(page, FORECAST if files else HISTORY))
    if not np.isnan(forecast).all():
        series = Series("Forecast", forecast, style="bold")
        plot = Plot(Axis.of_horizon(page.horizon), "MW", [series])
        with picture:
            show_figure(Figure("forecast", f"The forecast for {page.day}, as read.", [plot]))
    if not typed or np.isnan(forecast).all():
        values = pd.DataFrame(
            {"time": page.horizon.times, "forecast_mw": np.nan_to_num(forecast).round(3)}
        )
        sheet = dated_sheet(values, [forecast_column("forecast_mw")])
        begin = partial(with_only_sheet, key=FORECAST, sheet=sheet, name="forecast.csv")
        edit_button(page, f"Type or paste the forecast for {page.day}", begin)


def _adjustments(page: PageState) -> None:
    say("Demand to serve = (1 + losses + reserve) × (scale × load + shift).", "note")
    losses, reserve, scale, shift = st.columns(4)
    with losses:
        setting(page, "demand.loss_share", "Losses, share of load")
    with reserve:
        setting(page, "demand.reserve_share", "Reserve, share of load")
    with scale:
        setting(page, "demand.scale", "Scale")
    with shift:
        setting(page, "demand.shift_mw", "Shift, MW")
    if study := page.draft.now.study:
        _size_warning(page, study)
