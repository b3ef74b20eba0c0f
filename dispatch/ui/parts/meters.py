"""Meter readings, typed or uploaded. They belong to one job, and are no part of the study."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import streamlit as st

from dispatch.fleet.common.readings import COLUMNS
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.sheets import Cell, Sheet
from dispatch.reporting.places import writing
from dispatch.system.study import Study
from dispatch.tables import InputFile
from dispatch.tables.settings import FileSettings
from dispatch.ui.draft.attachments import Attachment
from dispatch.ui.draft.sheets import PLAIN_CSV, csv_bytes
from dispatch.ui.parts.editor import sheet_editor
from dispatch.ui.parts.files import clear_uploads, uploads
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.wording import named

_TYPED = "Meter readings"
"""How messages name the table that is typed."""
_NO_READINGS = Sheet(COLUMNS, [])


def enter_readings(page: PageState, study: Study, name: str) -> Attachment | None:
    """The plants' state at one time. It is remembered under `name`."""
    say(
        "Only for plants that are not as planned at the re-plan's time: a unit's output_mw and its "
        "hours on (+) or off (−), or a store's level_mwh. Click the empty row to add one.",
        "note",
    )
    table, upload = st.columns([3, 2], gap="large")
    with upload:
        uploaded = kept_upload(page, "Or upload a table with these columns", "readings", name)
    with table:
        return uploaded or _typed_readings(page, study, f"typed-{name}")


def kept_upload(page: PageState, label: str, widget: str, name: str) -> Attachment | None:
    """A file that is remembered under `name` when the planner leaves the view."""
    kept: Attachment | None = page.choices.get(name)
    if kept:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"The meters are read from {kept.name}.")
            st.button("Remove", f"remove-{widget}", on_click=page.choices.pop, args=(name, None))
    elif new := uploads(label, widget, several=False):
        page.choices[name] = new[0]
        clear_uploads()
        st.rerun()
    return kept


def as_input_file(page: PageState, meters: Attachment) -> InputFile:
    """Write it for the table readers. What the study says under `[files]` applies to it too."""
    with writing(page.root):
        path = Path(tempfile.mkdtemp(dir=page.root), meters.name)
        path.write_bytes(meters.content)
    file = replace(page.draft.input_file(meters.name), path=path)
    return replace(file, settings=FileSettings(**meters.reading)) if meters.reading else file


def _typed_readings(page: PageState, study: Study, name: str) -> Attachment | None:
    metered = (kind for kind in PLANTS if kind.carried and kind.carried.read)
    sheet: Sheet = page.choices.get(name, _NO_READINGS)
    sheet_editor(
        "readings",
        sheet,
        source=lambda: (name, page.choices.get(name)),
        store=lambda edited: page.choices.update({name: edited}),
        choices={"name": [plant for kind in metered for plant in study.tables[kind.key].names]},
    )
    if bare := [str(row["name"]) for row in sheet.rows if row.get("name") and not _has_value(row)]:
        notice("info", [f"There is no reading yet for {named(bare)}."])
    if not any(map(_has_value, sheet.rows)):
        return None
    return Attachment(_TYPED, csv_bytes(sheet), PLAIN_CSV)


def _has_value(row: Mapping[str, Cell]) -> bool:
    return any(cell not in (None, "") for column, cell in row.items() if column != "name")
