"""Add an outage to a draft, in the headers and units of its own table."""

from dispatch.errors import InputError
from dispatch.fleet.outages import OUTAGES
from dispatch.system.horizon import describe_instant
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.tables import fleet_sheet, with_fleet_sheet


def add_outage(draft: Draft, name: str, start: int, end: int, available_mw: float) -> None:
    """This is one edit. It makes the table if there is none, and refuses a faulty row."""
    sheet, timezone = fleet_sheet(draft, OUTAGES.key), draft.now.settings.timezone
    row = sheet.as_written(
        {
            "name": name,
            "start": describe_instant(start, timezone),
            "end": describe_instant(end, timezone),
            "available_mw": available_mw,
        }
    )
    files = with_fleet_sheet(draft.files, OUTAGES.key, sheet.edited({"added_rows": [row]}))
    if problems := draft.problems_with(files):
        raise InputError(*problems)
    draft.edit(lambda _: files)
