"""Columns found by their headers: by a name that the user gave, or by a source's patterns."""

import re
from collections.abc import Sequence

from dispatch.inputs.hints import suggest_header
from dispatch.inputs.timeseries.units import without_unit
from dispatch.tables import Table
from dispatch.tables.words import plain, quoted, unbracketed

Patterns = tuple[str, ...]
"""Regular expressions over a header's plain words, from the best to the least fitting."""
_MOST_LISTED = 8


def fitting_columns(table: Table, patterns: Patterns) -> list[str]:
    """The columns whose headers fit the patterns, in the order of the patterns."""
    headers = {column: without_unit(column) for column in table.columns}
    return [
        column
        for pattern in patterns
        for column, words in headers.items()
        if re.fullmatch(pattern, words)
    ]


def pick_column(table: Table, name: str) -> str:
    """The column with this header, or else the only one whose header contains it."""
    if name in table.columns:
        return name
    if found := table.find(name):
        return found
    wanted = plain(name)
    words = {column: plain(column) for column in table.columns}
    tests = (
        lambda column: plain(unbracketed(column.partition("[")[0])) == wanted,
        lambda column: f" {wanted} " in f" {words[column]} ",
        lambda column: wanted in words[column],
    )
    for test in tests if wanted else ():
        fitting = list(filter(test, table.columns))
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            shown = ", ".join(quoted(column, 80) for column in fitting[:6])
            message = f"{quoted(name)} fits several columns: {shown}."
            raise table.file.error(message, "Give more of it.")
    remedy = suggest_header(name, table.columns)
    raise table.file.error(f"There is no column {quoted(name, 80)}.", remedy)


def list_columns(names: Sequence[str]) -> str:
    shown = ", ".join(quoted(name, 60) for name in names[:_MOST_LISTED])
    return shown + (", …" if len(names) > _MOST_LISTED else "")
