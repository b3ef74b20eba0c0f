"""Which thermal units run, and how much room they keep."""

from functools import partial

import streamlit as st

from dispatch.inputs.setting_keys import COMMITMENT
from dispatch.inputs.sheets import Sheet, read_timed_sheet
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.timed import dated_sheet, hourly_sheet, unit_column, with_only_sheet
from dispatch.ui.parts.fields import edit_button, setting, settings_row
from dispatch.ui.parts.files import edit_file, list_files, upload_files
from dispatch.ui.parts.text import say
from dispatch.ui.state import PageState

_MODES = {"given": "I do, in the table", "optimise": "The optimiser does"}
_RULES = {
    "given": "A unit is online where it is ticked, or if no table names it.",
    "optimise": "1 holds a unit online, and 0 off. Empty cells and other units are decided.",
}


def show(page: PageState) -> None:
    mode = page.draft.now.settings.commitment.mode
    who, gap, limit = st.columns(3)
    with who:
        setting(page, "commitment.mode", "Who decides which units run", _MODES)
    if mode == "optimise":
        with gap:
            setting(page, "commitment.gap", "Stop within this share of the best")
        with limit:
            setting(page, "commitment.time_limit_s", "Time limit, seconds")
    say(_RULES[mode], "note")
    _new_tables(page, None if mode == "optimise" else 1.0)
    read = partial(read_timed_sheet, describe=unit_column)
    edit_file(page, COMMITMENT, read, allow_blank=mode == "optimise")
    with st.expander("File"):
        list_files(page, COMMITMENT)
        upload_files(page, COMMITMENT, "A table with time or hour, and a 0/1 column for each unit")
    st.subheader("Headroom", anchor=False)
    say("Unused capacity that the online thermal units must keep.", "note")
    labels = {
        "headroom.up_mw": "Upward, MW",
        "headroom.up_share": "Upward, share of the forecast",
        "headroom.down_mw": "Downward, MW",
    }
    settings_row(page, labels)


def _new_tables(page: PageState, cell: float | None) -> None:
    study = page.draft.now.study or page.draft.base.study
    if study is None or not (units := study.tables["thermal"].names):
        return

    def offer(label: str, sheet: Sheet) -> None:
        edit_button(
            page,
            label,
            partial(with_only_sheet, key=COMMITMENT, sheet=sheet, name="commitment.csv"),
        )

    with st.container(horizontal=True):
        verb = "Begin anew" if names_at(page.draft.files, COMMITMENT) else "Begin a table"
        offer(f"{verb}, the same for every day", hourly_sheet(list(map(unit_column, units)), cell))
        if (job := page.jobs.get("schedule")) and job.report:
            table = job.report.tables["commitment"]
            offer(
                "Take the last schedule's",
                dated_sheet(table, list(map(unit_column, table.columns[1:]))),
            )
