"""The template's drop-down lists: fixed choices, and the names on other sheets."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_range_abs

from dispatch.fleet.common.fuels import ELECTRICITY
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.sheets import Sheet, reference_of
from dispatch.inputs.workbook.layout import FUELS
from dispatch.system.columns import Column

FIRST_ROW = 2
"""Of a table's data, counted from 0: it follows the header and the units."""
LAST_ROW = 1001
FLAGS = ("yes", "no")

PLANT_LIST = "_plants"
_LISTED_PLANTS = 500
_LISTED_FUELS = 100
_FUEL_LIST = "electricity_and_fuels"


def offer(source: Sequence[Any] | str, strict: bool = True) -> dict[str, Any]:
    """A list of values or a range. Unless it is `strict`, other values may be typed too."""
    source = source if isinstance(source, str) else list(source)
    return {"validate": "list", "source": source, "show_error": strict}


def drop_down(table: str, column: Column, sheets: Mapping[str, Sheet]) -> dict[str, Any] | None:
    """Names are only offered, since a fuel may be a mere label, and a plant not yet entered."""
    if column.refers_to == FUELS:
        return offer(f"={_FUEL_LIST}", strict=False)
    target = FUELS if column.name == "fuel" else reference_of(table, column)
    if target == "plants":
        return offer(f"='{PLANT_LIST}'!{xl_range_abs(1, 0, _LISTED_PLANTS, 0)}", strict=False)
    if target:
        return offer(f"={_names_on(target, sheets)}", strict=False)
    if column.kind == "flag":
        return offer(FLAGS, strict=False)
    return offer(column.choices) if column.choices else None


def add_lists(book: Any, sheets: Mapping[str, Sheet]) -> None:
    """Add a hidden sheet whose formulas join names from several places: a list needs one range."""
    page = book.add_worksheet(PLANT_LIST)
    page.hide()
    _list_plants(page, sheets)
    _list_fuels(page, sheets)
    book.define_name(_FUEL_LIST, f"='{PLANT_LIST}'!{xl_range_abs(1, 1, _LISTED_FUELS + 1, 1)}")


def _list_fuels(page: Any, sheets: Mapping[str, Sheet]) -> None:
    """In the second column: electricity, and then the names on the sheet of fuels."""
    page.write_string(1, 1, ELECTRICITY)
    shown = [row.get("name") for row in sheets[FUELS].rows]
    for at in range(_LISTED_FUELS):
        formula = f'=IFERROR(INDEX({_names_on(FUELS, sheets)},{at + 1})&"","")'
        page.write_formula(at + 2, 1, formula, None, shown[at] if at < len(shown) else "")


def _list_plants(page: Any, sheets: Mapping[str, Sheet]) -> None:
    """In the first column. The first row holds, for each kind, how many plants come before it."""
    ranges = [_names_on(kind.key, sheets) for kind in PLANTS]
    names = [[row.get("name") for row in sheets[kind.key].rows] for kind in PLANTS]
    page.write_number(0, 0, 0)
    for at, cells in enumerate(ranges, 1):
        last_filled = f'SUMPRODUCT(MAX(({cells}<>"")*(ROW({cells})-{FIRST_ROW})))'
        formula = f"={_cell(at - 1)}+IFERROR({last_filled},0)"
        page.write_formula(0, at, formula, None, sum(map(len, names[:at])))
    formula = '""'
    for at, cells in reversed(list(enumerate(ranges))):
        formula = f'IF(ROW()-1<={_cell(at + 1)},INDEX({cells},ROW()-1-{_cell(at)})&"",{formula})'
    shown = [name for kind in names for name in kind]
    for row in range(_LISTED_PLANTS):
        page.write_formula(row + 1, 0, f"={formula}", None, shown[row] if row < len(shown) else "")


def _names_on(name: str, sheets: Mapping[str, Sheet]) -> str:
    at = [column.name for column in sheets[name].columns].index("name")
    return f"'{name}'!{xl_range_abs(FIRST_ROW, at, LAST_ROW, at)}"


def _cell(column: int) -> str:
    return str(xl_range_abs(0, column, 0, column))
