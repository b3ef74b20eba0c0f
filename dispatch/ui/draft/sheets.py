"""Write an edited table into the draft, as a plain CSV file."""

import csv
import io
import math
import re
from pathlib import PurePosixPath

from dispatch.inputs.setting_keys import Key
from dispatch.inputs.sheets import Cell, Sheet
from dispatch.inputs.typed_numbers import plain_number
from dispatch.inputs.workbook.layout import could_be_sheet
from dispatch.system.columns import REQUIRED
from dispatch.tables.words import escape_formula
from dispatch.ui.draft.attachments import Attachment, attach, attached
from dispatch.ui.draft.document import Files

PLAIN_CSV = {"encoding": "utf-8", "separator": ",", "decimal": "."}
_NUMBER = re.compile(r"-?\d+(\.\d*)?(e[+-]?\d+)?|-?inf")


def with_sheet(files: Files, key: Key, sheet: Sheet, name: str) -> Files:
    """Write the sheet in place of the key's file of that name, or else beside its others."""
    present = attached(files, key)
    old = next((file for file in present if file.name == name), None)
    content = csv_bytes(sheet)
    reading = {k: v for k, v in (old.reading if old else {}).items() if k != "sheet"}
    if reading.keys() & PLAIN_CSV.keys() or re.search(rb'"[^"]*\d,\d', content):
        reading |= PLAIN_CSV
    new = Attachment(_csv_name(name, key), content, reading)
    return attach(files, key, [new if f is old else f for f in present] if old else [*present, new])


def _csv_name(name: str, key: Key) -> str:
    """A workbook may hold several of the fleet's tables, so each is named after its kind.

    What stands for a sheet of the study's own workbook keeps the sheet's name.
    """
    path = PurePosixPath(name)
    if path.suffix.lower() == ".csv" or could_be_sheet(name):
        return name
    return str(path.with_name(f"{key[1] if key[0] == 'fleet' else path.stem}.csv"))


def csv_bytes(sheet: Sheet) -> bytes:
    """Write the sheet as CSV, leaving out optional columns that are empty."""
    names = [
        column.name
        for column in sheet.columns
        if column.default is REQUIRED or any(_cell_text(row.get(column.name)) for row in sheet.rows)
    ]
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(escape_formula, names))
    if any(units := [sheet.units.get(name, "") for name in names]):
        writer.writerow(map(escape_formula, units))
    writer.writerows([_cell_text(row.get(name)) for name in names] for row in sheet.rows)
    return buffer.getvalue().encode(errors="replace")


def _cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell if _NUMBER.fullmatch(cell) else str(escape_formula(cell))
    return "" if cell is None or math.isnan(cell) else repr(plain_number(float(cell)))
