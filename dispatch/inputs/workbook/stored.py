"""How values are stored in a workbook's cells, so that they read back as they were."""

import math
import re
from typing import Any

from dispatch.inputs.sheets import Cell
from dispatch.system.columns import REQUIRED, Column

EMPTY_TEXT = '""'
"""An empty cell takes the default, so a zone needs this to undo the relative_to of all zones."""
_PLAIN_NUMBER = re.compile(r"0|-?[1-9]\d{0,8}|-?(0|[1-9]\d{0,8})\.\d{0,3}[1-9]")
"""Text that reads the same again once it is stored as a number, unlike 007 or 1.10."""
_PERCENTAGE = re.compile(r"-?\d+(\.\d+)?%")


def share_of(cell: Cell, column: Column) -> float | None:
    """The number that a text such as 92% stands for in a column of numbers."""
    is_percentage = isinstance(cell, str) and _PERCENTAGE.fullmatch(cell)
    return float(f"{str(cell)[:-1]}e-2") if is_percentage and column.kind == "number" else None


def stored_cell(cell: Cell, column: Column) -> Cell:
    if isinstance(cell, str):
        return float(cell) if _PLAIN_NUMBER.fullmatch(cell) else cell
    if cell is None or math.isnan(cell):
        return None
    if column.kind == "flag" and column.default is not REQUIRED:  # not those that vary in time
        return "yes" if cell else "no"
    return cell if math.isfinite(cell) else str(cell)


def stored_setting(value: Any) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return _joined(list(map(str, value))) or None
    if value == "":
        return EMPTY_TEXT
    return value if value is None or isinstance(value, int | float) else str(value)


def _joined(names: list[str]) -> str:
    """In brackets and quotes, if a name holds what would split it."""
    if not any(re.search(r"[;|,]|^[\[(]", name) for name in names):
        return "; ".join(names)
    quoted = (f"'{name}'" if '"' in name else f'"{name}"' for name in names)
    return f"[{', '.join(quoted)}]"
