"""Edits as the page makes them, and what a study then costs."""

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.sheets import Sheet, read_fleet_sheet
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.document import with_setting
from dispatch.ui.draft.sheets import with_sheet
from tests.studies import DAY


def cost(study):
    return dispatch.schedule(study, DAY).expected_cost


def set_key(draft, key, value):
    draft.edit(lambda files: with_setting(files, tuple(key.split(".")), value))


def sheet_of(draft, kind):
    names = names_at(draft.files, ("fleet", kind))
    if not names:
        return f"{kind}.csv", Sheet(TABLES[kind].columns, [])
    file = draft.input_file(names[0])
    return names[0], read_fleet_sheet(file, kind, TABLES[kind].columns, draft.now.settings)


def edit_table(draft, kind, **edits):
    name, sheet = sheet_of(draft, kind)
    draft.edit(lambda files: with_sheet(files, ("fleet", kind), sheet.edited(edits), name))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
