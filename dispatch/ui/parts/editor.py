"""A table that is edited in place, as in a spreadsheet."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from dispatch.inputs.sheets import Cell, Sheet
from dispatch.inputs.typed_numbers import plain_number
from dispatch.inputs.workbook.guidance import column_note
from dispatch.system.columns import REQUIRED, Column
from dispatch.ui.draft.document import Files
from dispatch.ui.parts.fields import entered
from dispatch.ui.state import PageState

_ROWS_WITHOUT_SCROLLING = 30


@dataclass
class _Editing:
    """The editor keeps the sheet that it began with, so that an edit moves no cursor."""

    sheet: Sheet
    source: object
    """What its source held after the editor's last edit. Anything else was changed elsewhere."""
    key: str = field(default_factory=secrets.token_hex)


def edit_sheet(
    page: PageState,
    name: str,
    sheet: Sheet,
    source: Callable[[Files], object],
    write: Callable[[Files, Sheet], Files],
    **options: Any,
) -> None:
    """Edit a table of the study. `source` picks from its files what the sheet was read from."""

    def store(edited: Sheet) -> None:
        page.draft.edit(lambda files: write(files, edited))

    sheet_editor(name, sheet, lambda: source(page.draft.files), store, **options)


def sheet_editor(
    name: str,
    sheet: Sheet,
    source: Callable[[], object],
    store: Callable[[Sheet], None],
    *,
    choices: Mapping[str, Sequence[str]] | None = None,
    allow_blank: bool = False,
) -> None:
    """`source` gives what the sheet was read from. With `allow_blank`, a flag may be left blank."""
    slot, present = f"editor-{name}", (source(), allow_blank)
    editing: _Editing | None = st.session_state.get(slot)
    if editing is None or editing.source != present or editing.key not in st.session_state:
        editing = st.session_state[slot] = _Editing(sheet, present)

    def on_change() -> None:
        if editing.source == (source(), allow_blank):
            store(editing.sheet.edited(entered(editing.key)))
            editing.source = source(), allow_blank

    frame, config = {}, {}
    for column in editing.sheet.columns:
        cells = [row.get(column.name) for row in editing.sheet.rows]
        listed = (choices or {}).get(editing.sheet.known_name(column))
        frame[column.name], config[column.name] = _column(column, cells, listed, allow_blank)
        config[column.name]["label"] = _label(editing.sheet, column)
    with st.container(key=f"table-{name}"):
        st.data_editor(
            pd.DataFrame(frame),
            key=editing.key,
            on_change=on_change,
            column_config=config,
            column_order=_column_order(editing.sheet),
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            row_height=28,
            height="content" if len(editing.sheet.rows) <= _ROWS_WITHOUT_SCROLLING else 640,
        )


def _column_order(sheet: Sheet) -> list[str]:
    """A plant's bus follows its name, and is not far off to the right. The file keeps its order."""
    others = sorted(sheet.columns[1:], key=lambda column: not column.needs_grid)
    return [column.name for column in (*sheet.columns[:1], *others)]


def _label(sheet: Sheet, column: Column) -> str:
    """The header, with the unit from the row of units unless that is the usual one."""
    heading, unit = sheet.headings.get(column.name), sheet.units.get(column.name)
    is_usual = heading is not None and (heading.overrules_row or not heading.converts)
    return column.name if is_usual or not unit else f"{column.name} [{unit.strip('[]')}]"


def _column(
    column: Column, cells: list[Cell], choices: Sequence[str] | None, allow_blank: bool
) -> tuple[pd.Series, Any]:
    kinds, required = st.column_config, column.default is REQUIRED
    meaning = column.meaning if allow_blank else " ".join(column_note(column).splitlines())
    fits_checkboxes = all(cell in (0, 1) or (cell is None and not required) for cell in cells)
    if column.kind == "flag" and fits_checkboxes and not allow_blank:
        default = column.default == 1
        ticks = pd.Series([default if cell is None else cell == 1 for cell in cells], dtype=bool)
        return ticks, kinds.CheckboxColumn(help=meaning, default=default)
    texts = pd.Series([str(plain_number(c)) if c is not None else None for c in cells], dtype="str")
    if column.kind in ("number", "flag"):
        # As text, for the study's own reader to judge: the editor would take 20,5 for 205.
        return texts, kinds.TextColumn(help=meaning, alignment="right")
    if column.kind == "time":
        return texts, kinds.TextColumn(help=f"{meaning} As in 2024-03-31 14:00.", width="medium")
    pinned = column.name in ("name", "time", "hour")
    if choices:
        options = list(dict.fromkeys([*choices, *texts.dropna()]))
        return texts, kinds.SelectboxColumn(
            help=meaning, options=options, pinned=pinned, width="medium"
        )
    longest = max(map(len, [column.name, *texts.dropna()]))
    width = min(max(30 + 7 * longest, 110), 420)
    return texts, kinds.TextColumn(help=meaning, pinned=pinned, width=width)
