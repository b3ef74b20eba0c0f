"""Edit or upload one of the fleet's tables."""

from functools import partial

import streamlit as st

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.sheets import read_fleet_sheet
from dispatch.ui.draft.references import options_for
from dispatch.ui.draft.tables import blank_sheet
from dispatch.ui.parts.files import edit_file, list_files, upload_files
from dispatch.ui.parts.text import notice
from dispatch.ui.state import PageState
from dispatch.wording import listing

HINT = (
    "Click a cell and type, or paste from a spreadsheet. The last row adds one; to delete rows, "
    "tick them at the left and press Delete. Point at a header for its meaning."
)


def edit_fleet_table(page: PageState, kind: str) -> None:
    key, draft, columns = ("fleet", kind), page.draft, TABLES[kind].columns
    study, settings = draft.now.study, draft.now.settings
    with st.container():
        series = study.series if study else ()
        if varying := [f"{name}.{column}" for table, name, column in series if table == kind]:
            notice("info", [f"Series under Prices replace these cells: {listing(varying)}."])
    read = partial(read_fleet_sheet, key=kind, known=columns, settings=settings)
    choices = {column.name: options_for(kind, column, draft) for column in columns}
    edit_file(page, key, read, blank=blank_sheet(kind, settings), choices=choices)
    with st.expander("File"):
        list_files(page, key)
        upload_files(page, key, "Replace the table with a CSV, Excel or Parquet file")
