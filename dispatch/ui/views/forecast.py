"""Upload or type the forecast to plan for: a tab of the demand view."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from dispatch.arrays import Floats
from dispatch.inputs.setting_keys import FORECAST, HISTORY, Key, in_zone
from dispatch.inputs.sheets import read_timed_sheet
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.ui.draft.attachments import attached, names_at
from dispatch.ui.draft.demand import file_for
from dispatch.ui.draft.document import deciding_key
from dispatch.ui.draft.timed import dated_sheet, forecast_column, with_only_sheet
from dispatch.ui.parts.fields import edit_button
from dispatch.ui.parts.files import edit_file, list_files, upload_files
from dispatch.ui.parts.load_files import show_notes, show_warnings, tell_of_sharing
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.report import show_figure
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState


def show(page: PageState, zone: str) -> None:
    files, own = page.draft.files, in_zone(FORECAST, zone)
    upload_files(page, own, "The forecast to plan for, as downloaded", several=True)
    tell_of_sharing(page, own)
    list_files(page, own)
    key = deciding_key(files, own)
    if not (has_files := bool(names_at(files, key))):
        say("Without a file of its own, the forecast is read from the history.", "note")
    with st.container():
        if study := page.draft.now.study:
            show_warnings(page, study, key)
            show_notes(page, study, key)
    typed, forecast_mw = _is_typed(page, own), _forecast_mw(page, zone)
    table, picture = st.columns([1, 2], gap="large") if typed else (st.container(), st.container())
    with table:
        if typed:
            edit_file(page, own, partial(read_timed_sheet, describe=forecast_column))
        else:
            source = key if has_files else deciding_key(files, in_zone(HISTORY, zone))
            notice("error", problems_of(page, source))
    if is_known := not np.isnan(forecast_mw).all():
        series = Series("Forecast", forecast_mw, style="bold")
        plot = Plot(Axis.of_horizon(page.horizon), "MW", [series])
        with picture:
            show_figure(Figure("forecast", f"The forecast for {page.day}, as read.", [plot]))
    if not (typed and is_known):
        _offer_to_type(page, zone, forecast_mw)


def _is_typed(page: PageState, key: Key) -> bool:
    """Whether the forecast is one plain table, which can be edited here."""
    files, book = attached(page.draft.files, key), page.draft.workbook
    return len(files) == 1 and (
        files[0].content.startswith(b"time,forecast_mw\n")
        or bool(book and book.sheet_of(files[0].name))
    )


def _forecast_mw(page: PageState, zone: str) -> Floats:
    study = page.study_in(zone)
    if study and study.has_load and study.forecast:
        return study.forecast.over(page.horizon)
    return np.full(len(page.horizon), np.nan)


def _offer_to_type(page: PageState, zone: str, forecast_mw: Floats) -> None:
    values = {"time": page.horizon.times, "forecast_mw": np.nan_to_num(forecast_mw).round(3)}
    sheet = dated_sheet(pd.DataFrame(values), [forecast_column("forecast_mw")])
    name = file_for("forecast.csv", zone)
    begin = partial(with_only_sheet, key=in_zone(FORECAST, zone), sheet=sheet, name=name)
    edit_button(page, f"Type or paste the forecast for {page.day}", begin)
