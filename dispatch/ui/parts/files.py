"""Upload a key's files, say how they are read, and edit them as tables."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dispatch.errors import InputError, Problem
from dispatch.inputs.setting_keys import LOAD_KEYS, Key, for_all_zones
from dispatch.inputs.sheets import Sheet
from dispatch.system.siting import BUSES
from dispatch.tables import InputFile
from dispatch.ui.draft.attachments import Attachment, attach, attached, names_at, safe_name
from dispatch.ui.draft.document import Files, written, zone_names
from dispatch.ui.draft.sheets import with_sheet
from dispatch.ui.parts.editor import edit_sheet
from dispatch.ui.parts.fields import edit_button, setting
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.text import attempt, notice, say
from dispatch.ui.state import PageState

Put = Callable[[Files, Sequence[Attachment]], Files]
_MOST_CELLS_TO_EDIT = 200_000
_OPTION_LABELS = {
    "decimal": "Decimal mark",
    "date_order": "Order of dates",
    "unit": "Unit of the load",
    "hour_ending": "Time stamps mark",
    "timezone": "Time zone of the stamps",
    "time_column": "Column of times",
    "actual_column": "Column of actuals",
    "forecast_column": "Column of forecasts",
    "sheet": "Sheet",
    "separator": "Separator",
    "encoding": "Encoding",
}
_VALUE_LABELS: dict[str, dict[Any, str]] = {
    "decimal": {".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
    "date_order": {"dmy": "Day first", "mdy": "Month first"},
    "hour_ending": {False: "The interval's start", True: "The interval's end"},
}


def uploads(label: str, name: str, several: bool) -> list[Attachment]:
    key = f"upload-{name}-{st.session_state.get('uploads-taken', 0)}"
    with st.container(key=f"upload-{name}"):
        given: Any = st.file_uploader(label, accept_multiple_files=several, key=key)
    listed = given if several else filter(None, [given])
    return [Attachment(safe_name(file.name), file.getvalue()) for file in listed]


def clear_uploads() -> None:
    st.session_state["uploads-taken"] = st.session_state.get("uploads-taken", 0) + 1


def upload_files(
    page: PageState, key: Key, label: str, several: bool = False, put: Put | None = None
) -> None:
    """Offer an upload, which replaces the old file. With `several`, ask whether to add instead."""
    new, present = uploads(label, key[-1], several), attached(page.draft.files, key)
    chosen = new
    if new and several:
        with st.container(horizontal=True):
            instead = st.button("Use these files", f"replace-{key[-1]}", type="primary")
            beside = bool(present) and st.button("Add them to the present ones", f"add-{key[-1]}")
        kept = [file for file in present if file.name not in {other.name for other in new}]
        chosen = new if instead else [*kept, *new] if beside else []
    if chosen:
        with attempt():
            page.draft.edit(lambda files: put(files, chosen) if put else attach(files, key, chosen))
            clear_uploads()
            st.rerun()


def list_files(page: PageState, key: Key, put: Put | None = None) -> None:
    present = attached(page.draft.files, key)
    for at, file in enumerate(present):

        def remove(files: Files, gone: Attachment = file) -> Files:
            rest = [other for other in present if other is not gone]
            return put(files, rest) if put else attach(files, key, rest)

        with st.container(horizontal=True, vertical_alignment="center"):
            is_sheet = page.draft.workbook and page.draft.workbook.sheet_of(file.name)
            size = f"{max(len(file.content) // 1000, 1):,} kB"
            say(f"{file.name} ({'a sheet of the workbook' if is_sheet else size})")
            popover = st.popover("How to read it", key=f"reading-{key[-1]}-{at}", on_change="rerun")
            if popover.open:
                with popover:
                    _reading_options(page, file.name, key)
            edit_button(page, "Remove", remove, key=f"remove-{key[-1]}-{at}")


def _reading_options(page: PageState, name: str, key: Key) -> None:
    say("Needed only where the file leaves something open.", "note")
    is_load = for_all_zones(key) in LOAD_KEYS
    load_only = () if is_load else ("unit", "actual_column", "forecast_column")
    columns = st.columns(2)
    for at, option in enumerate(option for option in _OPTION_LABELS if option not in load_only):
        with columns[at % 2]:
            setting(
                page, ("files", name, option), _OPTION_LABELS[option], _VALUE_LABELS.get(option)
            )


def edit_file(
    page: PageState,
    key: Key,
    read: Callable[[InputFile], Sheet],
    position: int = 0,
    blank: Sheet | None = None,
    **options: Any,
) -> None:
    """Edit one of a key's files, with its problems below. Without a file, start from `blank`."""

    def name_in(files: Files) -> str:
        names = names_at(files, key)
        return names[position] if position < len(names) else f"{key[-1]}.csv"

    def source(files: Files) -> object:
        grid = zone_names(files), written(files, ("fleet", BUSES))  # it decides the columns
        return page.draft, attached(files, key)[position : position + 1], grid

    def write(files: Files, sheet: Sheet) -> Files:
        return with_sheet(files, key, sheet, name_in(files))

    name, problems, sheet = name_in(page.draft.files), problems_of(page, key), blank
    if names_at(page.draft.files, key):
        try:
            sheet = read(page.draft.input_file(name, key))
        except InputError as error:
            notice("error", [*problems, *error.problems])
            return
    if sheet and len(sheet.rows) * len(sheet.columns) > _MOST_CELLS_TO_EDIT:
        say(f"{name} is too large to edit here. Upload a new version instead.", "note")
    elif sheet:
        edit_sheet(page, key[-1], sheet, source, write, **options)
    if problems:
        # Above the table, they would move its rows from under the pointer as they come and go.
        with st.container(key="table-problems"):
            lines = (_with_row_name(p, sheet) if sheet and p.file == name else p for p in problems)
            notice("error", lines)


def _with_row_name(problem: Problem, sheet: Sheet) -> str:
    """Prefix a problem with its row's first cell, since the editor shows no row numbers."""
    rows: dict[int | None, Any] = dict(zip(sheet.file_rows, sheet.rows, strict=False))
    name = next(iter(rows.get(problem.row, {}).values()), None)
    return f"{name}: {problem}" if name and f"'{name}'" not in problem.message else str(problem)
