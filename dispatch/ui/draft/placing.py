"""Find the rows that name no bus or zone, or one that is gone, and place many of them at once."""

from collections.abc import Iterator
from contextlib import suppress

from dispatch.errors import InputError
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.sheets import Sheet
from dispatch.system.siting import BUSES
from dispatch.ui.draft.document import Files
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.references import names_in
from dispatch.ui.draft.tables import fleet_sheet, with_fleet_sheet


def unplaced(draft: Draft, target: str) -> dict[str, list[str]]:
    """The names of such rows, by the text of their cell. `target` is "buses" or "zones"."""
    known, found = set(names_in(draft, target)), dict[str, list[str]]()
    for table, sheet, columns in _referring_tables(draft, target):
        names = sheet.cells("name")
        for row, _, text in _cells(table, sheet, columns):
            if text not in known and (text or len(known) > 1):
                found.setdefault(text, []).append(str(names[row] or ""))
    return found


def placed(draft: Draft, target: str, old: str, new: str) -> Files:
    """The draft's files, with `new` in each of those cells that holds `old`."""
    files = draft.files
    for table, sheet, columns in _referring_tables(draft, target):
        edits: dict[int, dict[str, object]] = {}
        for row, column, text in _cells(table, sheet, columns):
            if text == old:
                edits.setdefault(row, {}).update(sheet.as_written({column: new}))
        if edits:
            files = with_fleet_sheet(files, table, sheet.edited({"edited_rows": edits}))
    return files


def _referring_tables(draft: Draft, target: str) -> Iterator[tuple[str, Sheet, list[str]]]:
    """Each table that refers to the target, with the columns that do."""
    for table, kind in TABLES.items():
        if columns := [column.name for column in kind.columns if column.refers_to == target]:
            with suppress(InputError):  # the table's own view reports it
                yield table, fleet_sheet(draft, table), columns


def _cells(table: str, sheet: Sheet, columns: list[str]) -> Iterator[tuple[int, str, str]]:
    """An empty cell counts only for plants and buses: a reserve may be for all zones."""
    needs_place = table == BUSES or TABLES[table].role == "plant"
    for column in columns:
        for row, cell in enumerate(sheet.cells(column)):
            if cell or needs_place:
                yield row, column, str(cell or "")
