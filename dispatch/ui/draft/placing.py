"""Find the rows that name no bus or zone, or one that is gone, and place many of them at once."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from dispatch.errors import InputError
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.sheets import Cell, Sheet
from dispatch.system.siting import BUSES
from dispatch.tables import header_key
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.document import Files
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.references import names_in
from dispatch.ui.draft.tables import fleet_sheet, with_fleet_sheet


class _Stray(NamedTuple):
    """A cell that should name a bus or a zone, and does not."""

    row: int
    column: str
    text: str


def unplaced(draft: Draft, target: str) -> dict[str, list[str]]:
    """The names of such rows, by the text of their cell. `target` is "buses" or "zones"."""
    found: dict[str, list[str]] = {}
    for _, sheet, strays in _strays_by_table(draft, target):
        names = sheet.cells("name")
        for stray in strays:
            found.setdefault(stray.text, []).append(str(names[stray.row] or ""))
    return found


def placed(draft: Draft, target: str, old: str, new: str) -> Files:
    """The draft's files, with `new` in each of those cells that holds `old`."""
    files = draft.files
    for table, sheet, strays in _strays_by_table(draft, target):
        edits: dict[int, dict[str, Cell]] = {}
        for stray in (stray for stray in strays if stray.text == old):
            edits.setdefault(stray.row, {}).update(sheet.as_written({stray.column: new}))
        if edits:
            files = with_fleet_sheet(files, table, sheet.edited({"edited_rows": edits}))
    return files


def _strays_by_table(draft: Draft, target: str) -> Iterator[tuple[str, Sheet, list[_Stray]]]:
    known = set(names_in(draft, target))
    for table, kind in TABLES.items():
        if columns := [column.name for column in kind.columns if column.refers_to == target]:
            with suppress(InputError):  # the table's own view reports it
                sheet = fleet_sheet(draft, table)
                yield table, sheet, list(_strays(draft, table, sheet, columns, known))


def _strays(
    draft: Draft, table: str, sheet: Sheet, columns: list[str], known: set[str]
) -> Iterator[_Stray]:
    for column in columns:
        needs_text = _is_missed(draft, table, column)
        for row, cell in enumerate(sheet.cells(column)):
            if cell not in known and (cell or needs_text):
                yield _Stray(row, column, str(cell or ""))


def _is_missed(draft: Draft, table: str, column: str) -> bool:
    """Whether empty cells count. A reserve needs no zone, and a gas boiler no bus."""
    files = names_at(draft.files, ("fleet", table))
    faulty = (header_key(p.column or "") for p in draft.now.problems if p.file in files)
    return (table == BUSES or TABLES[table].role == "plant") and column in faulty
