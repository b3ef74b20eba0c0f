"""Add an outage to a draft, in the headers and units of its own table."""

from dispatch.errors import InputError
from dispatch.fleet.outages import OUTAGES
from dispatch.inputs.sheets import Sheet, read_fleet_sheet
from dispatch.system.horizon import describe_instant
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.sheets import with_sheet

_KEY = ("fleet", OUTAGES.key)


def add_outage(draft: Draft, plant: str, start: int, end: int, available_mw: float) -> None:
    """This is one edit. It makes the table if there is none, and refuses a faulty row."""
    settings, name, sheet = draft.now.settings, f"{OUTAGES.key}.csv", Sheet(OUTAGES.columns, [])
    if names := names_at(draft.files, _KEY):
        name, file = names[0], draft.input_file(names[0], _KEY)
        sheet = read_fleet_sheet(file, OUTAGES.key, OUTAGES.columns, settings)
    row = sheet.as_written(
        {
            "name": plant,
            "start": describe_instant(start, settings.timezone),
            "end": describe_instant(end, settings.timezone),
            "available_mw": available_mw,
        }
    )
    files = with_sheet(draft.files, _KEY, sheet.edited({"added_rows": [row]}), name)
    if problems := draft.problems_with(files):
        raise InputError(*problems)
    draft.edit(lambda _: files)
