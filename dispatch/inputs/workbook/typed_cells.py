"""What an edited cell is saved as, so that a percentage stays a number and a time a date."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

from dispatch.inputs.key_units import unit_of
from dispatch.inputs.sheets import Cell
from dispatch.inputs.workbook.stored import share_of, stored_cell
from dispatch.system.columns import Column
from dispatch.tables.sheet_edits import Formatted, Value

_ISO_TIME = re.compile(r"[2-9]\d{3}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?([+-]\d\d:\d\d)?)?")


def edited_cell(cell: Cell, column: Column, in_percent: bool, timezone: str | None) -> Value:
    """`in_percent` says that the column's unit is %. `timezone` is that of the sheet's dates."""
    plain = stored_cell(cell, column)
    if (share := share_of(cell, column)) is not None:
        if in_percent:
            return Formatted(share, float(f"{100 * share:.15g}"))
        return share if unit_of(column).is_share else Formatted(share, plain)
    if in_percent and column.kind == "number" and isinstance(plain, int | float):
        return Formatted(float(f"{plain / 100:.15g}"), plain)  # a bare 42 would show as 4200%
    zone = timezone if column.kind == "time" else None  # a series' header may name its own
    if isinstance(cell, str) and (time := clock_time(cell, zone)):
        return Formatted(time, plain)
    return plain


def clock_time(text: str, timezone: str | None) -> dt.datetime | None:
    """Excel's dates have no offset, so None unless the time is the same without its own."""
    if not _ISO_TIME.fullmatch(text):
        return None
    try:
        time = dt.datetime.fromisoformat(text)
    except ValueError:
        return None
    if time.tzinfo is None:
        return time
    if timezone is None:
        return None
    offsets = {time.replace(tzinfo=ZoneInfo(timezone), fold=fold).utcoffset() for fold in (0, 1)}
    return time.replace(tzinfo=None) if offsets == {time.utcoffset()} else None
