"""Where a history comes from, how it was read, and how good it is: a tab of the demand view."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dispatch.inputs.setting_keys import FORECAST, HISTORY, in_zone
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.quality import quality_blocks
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import folders_at, names_at
from dispatch.ui.draft.demand import with_history
from dispatch.ui.draft.document import deciding_key
from dispatch.ui.draft.downloads import SET_ASIDE
from dispatch.ui.parts.fields import setting, settings_row
from dispatch.ui.parts.files import list_files, upload_files
from dispatch.ui.parts.load_files import show_notes, show_warnings, tell_of_sharing
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.report import show_blocks
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.wording import listing
from dispatch.workflows.check import history_quality

_MOST_LISTED = 200
_MOST_UNFOLDED = 8
_READING = {"demand.area": "Area, if a file has several", "demand.quantity": "Quantity"}


def show(page: PageState, zone: str) -> None:
    _files(page, zone)
    files = page.draft.files
    key, forecast_key = (deciding_key(files, in_zone(each, zone)) for each in (HISTORY, FORECAST))
    notice("error", problems_of(page, key))
    settings_row(page, _READING, 3, zone)
    label = "Leave impossible values out of the estimate"
    setting(page, in_zone(("demand", "screen"), zone), label)
    study = page.study_in(zone)
    if study is None or study.history is None:
        return
    show_warnings(page, study, key)
    if forecast := names_at(files, forecast_key):
        notice("info", [f"The day is planned on {listing(forecast)}, under Forecast."])
    st.subheader("How it was read", anchor=False)
    show_notes(page, study, key)
    st.subheader("Gaps, screening and bias", anchor=False)
    show_blocks(page.memo("quality", zone, lambda: _quality(study)))


def _files(page: PageState, zone: str) -> None:
    key = in_zone(HISTORY, zone)
    label = "Past actual and forecast load, as downloaded, in one file or several"
    put = partial(with_history, folders=folders_at(page.draft.saved, key), zone=zone)
    upload_files(page, key, label, several=True, put=put)
    tell_of_sharing(page, key)
    for folder in folders_at(page.draft.files, key):
        text = (
            f"The study reads every download in {folder}. Saving puts your uploads there, and "
            f"moves the files that you remove or replace to {folder}{SET_ASIDE}."
        )
        say(text, "note")
    count = len(names_at(page.draft.files, key))
    with st.expander(f"{count} files") if count > _MOST_UNFOLDED else st.container():
        list_files(page, key, put)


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
