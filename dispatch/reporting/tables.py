"""Tables as CSV, Parquet or Excel files, in which text stays text."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, get_args

import pandas as pd
from pandas.api.types import is_string_dtype

from dispatch.errors import InputError, Problem
from dispatch.reporting.noise import rounded_table
from dispatch.reporting.sheet import fill_sheet, holds_times, sheet_columns
from dispatch.tables.words import escape_formula

Format = Literal["csv", "parquet", "xlsx"]

_FORMATS: tuple[Format, ...] = get_args(Format)
_DECIMALS = 6
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384


def format_of(path: Path) -> Format:
    for file_format in _FORMATS:
        if path.suffix.lower() == f".{file_format}":
            return file_format
    remedy = "End its name with .csv, .parquet or .xlsx."
    raise InputError(Problem("A table cannot be written in this format.", remedy, str(path)))


def table_bytes(name: str, table: pd.DataFrame, file_format: Format) -> bytes:
    if file_format == "xlsx":
        return workbook_bytes({name: table})
    if file_format == "parquet":
        return bytes(table.to_parquet(index=False))
    plain = _for_export(table).rename(columns=escape_formula)
    for column in plain.columns[[is_string_dtype(kind) for kind in plain.dtypes]]:
        plain[column] = plain[column].map({t: escape_formula(t) for t in plain[column].unique()})
    return str(plain.to_csv(index=False, lineterminator="\n")).encode()


def sheet_warnings(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Whoever reads only a workbook's first sheet would miss the rest of a long table."""
    return [
        f"The table '{name}' has {len(table):,} rows, more than a sheet of Excel holds, and "
        f"continues on the sheet '{name} 2'. The formats csv and parquet keep it in one piece."
        for name, table in tables.items()
        if len(table) > _SHEET_ROWS
    ]


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Write a sheet for each table. One that is too long for Excel continues on further sheets."""
    import xlsxwriter

    buffer = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    with xlsxwriter.Workbook(buffer, options) as book:
        for name, table in tables.items():
            columns = sheet_columns(name, table, _for_export(table))
            if len(columns) > _SHEET_COLUMNS:
                message = f"The table '{name}' has {len(columns):,} columns, more than Excel holds."
                raise InputError(Problem(message, "Use csv or parquet.", key="--format"))
            for part, first in enumerate(range(0, max(len(table), 1), _SHEET_ROWS)):
                title = f"{name} {part + 1}" if part else name
                fill_sheet(book, title, columns, slice(first, first + _SHEET_ROWS))
    return buffer.getvalue()


def _for_export(table: pd.DataFrame) -> pd.DataFrame:
    """Write times as ISO 8601 text with their offset, and round away the solver's noise."""
    columns = dict(rounded_table(table, _DECIMALS).items())
    for name, column in columns.items():
        if holds_times(column):
            codes, distinct = pd.factorize(column)
            texts = pd.array([value.isoformat() for value in distinct], dtype="str")
            columns[name] = pd.Series(texts.take(codes, allow_fill=True), index=table.index)
    return pd.DataFrame(columns)
