"""One table as a sheet of Excel: real times, number formats, frozen headers and print set-up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_float_dtype, is_numeric_dtype

from dispatch.reporting.naming import unused_name

_FOR_THE_CONTROL_ROOM = ("timetable", "instructions")
"""These tables lead with their real times, and are rounded already."""
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_TIME_FORMAT, _DATE_FORMAT = "yyyy-mm-dd hh:mm", "yyyy-mm-dd"
_HEADER_STYLE = {"bold": True, "bottom": 1, "text_wrap": True}
_HEADER_HEIGHT = 30
"""In points, for two lines."""
_A4 = 9
_PORTRAIT_WIDTH, _LANDSCAPE_WIDTH = 95, 140
"""In characters, across a page of A4."""
_SHRINK = 1.15
"""A sheet that is up to so much wider than a page is scaled to fit it."""
_NARROWEST, _WIDEST, _LONGEST_HEADER_LINE = 8, 50, 24


@dataclass(frozen=True)
class SheetColumn:
    header: str
    cells: pd.Series
    number_format: str
    """Empty for text."""
    width: int
    is_printed: bool = True

    @property
    def aligns_left(self) -> bool:
        return self.number_format in ("", _TIME_FORMAT, _DATE_FORMAT)


def sheet_columns(name: str, table: pd.DataFrame, exported: pd.DataFrame) -> list[SheetColumn]:
    """The columns as they are exported, and after them a real time for each that holds times.

    Excel knows no zones, so the text with its offset stays the one that tells every hour apart.
    """
    for_people = name in _FOR_THE_CONTROL_ROOM
    common_format = _exact_format(exported) if for_people else ""
    columns = [_column(str(header), cells, common_format) for header, cells in exported.items()]
    for at, (header, cells) in enumerate(table.items()):
        if holds_times(cells):
            taken = [column.header for column in columns]
            columns.append(_real_times(unused_name(f"local_{header}", taken), cells))
            if for_people:
                columns[at], columns[-1] = columns[-1], replace(columns[at], is_printed=False)
    return columns


def holds_times(cells: pd.Series) -> bool:
    return isinstance(cells.dtype, pd.DatetimeTZDtype) or infer_dtype(cells) == "date"


def _real_times(header: str, cells: pd.Series) -> SheetColumn:
    has_clock = isinstance(cells.dtype, pd.DatetimeTZDtype)
    local = cells.dt.tz_localize(None) if has_clock else pd.to_datetime(cells)
    number_format = _TIME_FORMAT if has_clock else _DATE_FORMAT
    days = (local - _EXCEL_EPOCH) / pd.Timedelta(days=1)
    return SheetColumn(header, days, number_format, len(number_format) + 2)


def _column(header: str, cells: pd.Series, common_format: str) -> SheetColumn:
    """It is wide enough for its cells, and for its header on two lines."""
    if is_numeric_dtype(cells):
        sizes = np.abs(cells.to_numpy(dtype=float, na_value=np.nan))
        largest = float(sizes[np.isfinite(sizes)].max(initial=0.0))
        number_format = "0"
        if is_float_dtype(cells):
            number_format = common_format or _float_format(header, largest)
        widest = len(f"-{largest:,.0f}") + len(number_format.lstrip("#,0"))
    else:
        number_format, widest = "", max((len(str(cell)) for cell in cells.unique()), default=0)
    words = [*map(len, header.split()), len(header) // 2 + 1]
    width = max(widest, min(max(words), _LONGEST_HEADER_LINE)) + 2
    return SheetColumn(header, cells, number_format, int(np.clip(width, _NARROWEST, _WIDEST)))


def _float_format(header: str, largest: float) -> str:
    if header.endswith("_probability") and largest <= 1:
        return "0.0%"
    if 0 < largest < 0.001:
        return "0.00E+00"
    if 0 < largest < 0.1:
        return "0.0000"
    return "#,##0" if largest >= 100_000 else "#,##0.00"


def _exact_format(table: pd.DataFrame) -> str:
    """The format with the fewest decimals that shows all of a table's figures in full."""
    values = np.nan_to_num(table.select_dtypes("floating").to_numpy(dtype=float))
    decimals = next((d for d in range(6) if (values.round(d) == values).all()), 6)
    return f"#,##0.{'0' * decimals}".rstrip(".")


def fill_sheet(book: Any, name: str, columns: Sequence[SheetColumn], rows: slice) -> None:
    """Add a sheet with these rows of the columns to an XlsxWriter workbook."""
    sheet = book.add_worksheet(name)
    _set_up_printing(sheet, [column.width for column in columns if column.is_printed])
    sheet.freeze_panes(1, 1)
    if any(len(column.header) > column.width - 2 for column in columns):
        sheet.set_row(0, _HEADER_HEIGHT)
    for at, column in enumerate(columns):
        align = {"align": "left", "indent": 1} if column.aligns_left else {"align": "right"}
        style = book.add_format({"num_format": column.number_format or "General", **align})
        sheet.set_column(at, at, column.width, style)
        sheet.write_string(0, at, column.header, book.add_format(_HEADER_STYLE | align))
    row = 0
    for row, cells in enumerate(zip(*(c.cells.iloc[rows] for c in columns), strict=True), start=1):
        for at, cell in enumerate(cells):
            if isinstance(cell, str):  # `write` would take "{=1}" for a formula
                if cell:
                    sheet.write_string(row, at, cell)
            elif pd.notna(cell) and abs(cell) != float("inf"):
                sheet.write_number(row, at, cell)
    if not columns[-1].is_printed:
        sheet.print_area(0, 0, row, sum(column.is_printed for column in columns) - 1)
    if any(column.header == "name" for column in columns):
        sheet.autofilter(0, 0, row, len(columns) - 1)


def _set_up_printing(sheet: Any, widths: Sequence[int]) -> None:
    """A wide sheet runs over several pages at full size, each with the headers and the times."""
    sheet.set_paper(_A4)
    sheet.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
    sheet.set_footer("&L&F, &A&RPage &P of &N")
    sheet.hide_gridlines(0)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    if sum(widths) > _SHRINK * _PORTRAIT_WIDTH:
        sheet.set_landscape()
    if sum(widths) <= _SHRINK * _LANDSCAPE_WIDTH:
        sheet.fit_to_pages(1, 0)
