"""Read and change the tables of a draft's fleet, whether or not they have a file yet."""

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.records import columns_in_use
from dispatch.inputs.sheets import Sheet, read_fleet_sheet
from dispatch.system.settings import Settings
from dispatch.system.siting import BUSES
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.document import Files
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.sheets import with_sheet


def blank_sheet(table: str, settings: Settings) -> Sheet:
    """A table without a file. That of buses begins with the zones, which stand for them so far."""
    rows = [{"name": zone, "zone": zone} for zone in settings.zones] if table == BUSES else []
    return Sheet(columns_in_use(TABLES[table].columns, settings), rows)


def fleet_sheet(draft: Draft, table: str) -> Sheet:
    key, settings = ("fleet", table), draft.now.settings
    if not (names := names_at(draft.files, key)):
        return blank_sheet(table, settings)
    file = draft.input_file(names[0], key)
    return read_fleet_sheet(file, table, TABLES[table].columns, settings)


def with_fleet_sheet(files: Files, table: str, sheet: Sheet) -> Files:
    key = ("fleet", table)
    return with_sheet(files, key, sheet, next(iter(names_at(files, key)), f"{table}.csv"))
