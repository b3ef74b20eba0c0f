"""A hidden sheet whose formulas join names from several places, since a list needs one range."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_range_abs

from dispatch.fleet.common.fuels import ELECTRICITY
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.sheets import Cell, Sheet
from dispatch.inputs.workbook.layout import FUELS, SETTINGS
from dispatch.system.siting import BUSES, LINES

FIRST_ROW = 2
"""Of a table's data, counted from 0: it follows the header and the units."""
PLANT_LIST = "_plants"
FUEL_NAMES = "electricity_and_fuels"
ZONE_NAMES = "names_of_zones"

_SPARE_ROWS = 1000
_SPARE_PLANTS = 500
_SPARE_ZONES = 20
_LISTED_FUELS = 100


def last_row(sheet: Sheet) -> int:
    """The last that has drop-down lists, and that other sheets' lists offer."""
    return FIRST_ROW + len(sheet.rows) + _SPARE_ROWS - 1


def names_on(name: str, sheets: Mapping[str, Sheet]) -> str:
    sheet = sheets[name]
    at = [sheet.known_name(column) for column in sheet.columns].index("name")
    return f"'{name}'!{xl_range_abs(FIRST_ROW, at, last_row(sheet), at)}"


def plant_names(sheets: Mapping[str, Sheet], with_lines: bool) -> str:
    """The lines follow the plants in one column, whose first row says where the plants end."""
    names = _column(0, len(_names(_tables(sheets), sheets)) + _SPARE_PLANTS)
    if with_lines or LINES not in sheets:
        return names
    return f"OFFSET({names},0,0,MAX('{PLANT_LIST}'!{_count_before(len(PLANTS))},1))"


def add_lists(book: Any, sheets: Mapping[str, Sheet], zones: Sequence[str], zone_row: int) -> None:
    """`zone_row` is that of the setting which lists the zones, counted from 0."""
    page = book.add_worksheet(PLANT_LIST)
    page.hide()
    _list_plants(page, sheets)
    _list_fuels(page, sheets)
    book.define_name(FUEL_NAMES, f"={_column(1, _LISTED_FUELS + 1)}")
    if BUSES in sheets:
        _list_zones(page, zones, zone_row)
        book.define_name(ZONE_NAMES, f"={_column(2, len(zones) + _SPARE_ZONES)}")


def _list_plants(page: Any, sheets: Mapping[str, Sheet]) -> None:
    """In the first column. The first row holds, for each table, how many names come before it."""
    tables = _tables(sheets)
    ranges = [names_on(table, sheets) for table in tables]
    page.write_number(0, 0, 0)
    for at, cells in enumerate(ranges, 1):
        last_filled = f'SUMPRODUCT(MAX(({cells}<>"")*(ROW({cells})-{FIRST_ROW})))'
        formula = f"={_count_before(at - 1)}+IFERROR({last_filled},0)"
        page.write_formula(0, at, formula, None, len(_names(tables[:at], sheets)))
    formula = '""'
    for at, cells in reversed(list(enumerate(ranges))):
        name = f'INDEX({cells},ROW()-1-{_count_before(at)})&""'
        formula = f"IF(ROW()-1<={_count_before(at + 1)},{name},{formula})"
    for row, shown in enumerate([*_names(tables, sheets), *[""] * _SPARE_PLANTS], 1):
        page.write_formula(row, 0, f"={formula}", None, shown)


def _list_fuels(page: Any, sheets: Mapping[str, Sheet]) -> None:
    """In the second column: electricity, and then the names on the sheet of fuels."""
    page.write_string(1, 1, ELECTRICITY)
    shown = _names([FUELS], sheets)
    for at in range(_LISTED_FUELS):
        formula = f'=IFERROR(INDEX({names_on(FUELS, sheets)},{at + 1})&"","")'
        page.write_formula(at + 2, 1, formula, None, shown[at] if at < len(shown) else "")


def _list_zones(page: Any, zones: Sequence[str], row: int) -> None:
    """In the third column. With a long gap in place of each ; a name can be cut out by position."""
    text = f"'{SETTINGS}'!{xl_range_abs(row, 1, row, 1)}"
    spread = f'SUBSTITUTE({text},";",REPT(" ",LEN({text})))'
    for at, shown in enumerate([*zones, *[""] * _SPARE_ZONES]):
        formula = f'=IFERROR(TRIM(MID({spread},{at}*LEN({text})+1,LEN({text}))),"")'
        page.write_formula(at + 1, 2, formula, None, shown)


def _tables(sheets: Mapping[str, Sheet]) -> list[str]:
    return [*(kind.key for kind in PLANTS), *([LINES] if LINES in sheets else [])]


def _names(tables: Sequence[str], sheets: Mapping[str, Sheet]) -> list[Cell]:
    return [name for table in tables for name in sheets[table].cells("name")]


def _column(at: int, length: int) -> str:
    return f"'{PLANT_LIST}'!{xl_range_abs(1, at, length, at)}"


def _count_before(table: int) -> str:
    return str(xl_range_abs(0, table, 0, table))
