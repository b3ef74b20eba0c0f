"""One fleet table, read column by column."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import InputError, Problems
from dispatch.inputs.findings import Findings
from dispatch.inputs.overrides import parse_value
from dispatch.inputs.unknown_columns import report_unknown_columns
from dispatch.keys import MAX_MAGNITUDE
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.settings import MAX_PLANTS
from dispatch.system.study import Records
from dispatch.tables import MISSING_INSTANT, Table
from dispatch.tables.files import RowLimit

FLEET_ROWS = RowLimit(
    100_000,
    f"for plants, quotas or outages, and a fleet may have only {MAX_PLANTS:,} plants",
    "Merge small plants of one kind, or delete the rows that are not needed.",
)


def no_records(columns: Sequence[Column]) -> Records:
    numbers = {column.name: np.empty(0) for column in columns if column.kind != "text"}
    texts = {column.name: () for column in columns if column.kind == "text"}
    return Records((), numbers, texts, "", ())


def read_records(
    table: Table, columns: Sequence[Column], timezone: str, findings: Findings
) -> Records:
    """A faulty cell is reported and reads as NaN, so that the other cells can still be checked."""
    problems = findings.problems
    report_unknown_columns(table, columns, findings)
    numbers, texts = {}, {}
    for column in columns:
        header = table.find(column.name)
        if header is None and column.default is REQUIRED:
            found = ", ".join(table.columns[:12])
            message = f"The column '{column.name}' is missing."
            problems.add(table.problem(message, f"Add it. The columns found are: {found}."))
        cells = [""] * len(table) if header is None else table.text(header)
        empty = np.array([not cell for cell in cells], dtype=bool)
        if header is not None and column.default is REQUIRED:
            for index in np.flatnonzero(empty).tolist():
                problems.add(
                    table.problem("The cell is empty.", "Fill it in.", index=index, column=header)
                )
        if column.kind == "text":
            texts[column.name] = tuple(cells)
        else:
            numbers[column.name] = _numbers(table, header, column, timezone, problems)
    file, rows = table.file, tuple(table.rows.tolist())
    return Records(texts["name"], numbers, texts, file.label, rows, sheet=file.sheet)


def _numbers(
    table: Table, header: str | None, column: Column, timezone: str, problems: Problems
) -> Floats:
    default = np.nan if column.default is REQUIRED else float(column.default)
    if header is None:
        return np.full(len(table), default)
    found = Problems()
    if column.kind == "time":
        instants = table.instants(header, timezone, found)
        values = np.where(instants == MISSING_INSTANT, np.nan, instants)
    else:
        values = (table.flags if column.kind == "flag" else table.numbers)(header, found)
    if column.default is REQUIRED and not found:
        for index, cell in enumerate(table.text(header)):
            if cell and np.isnan(values[index]):
                message = f"'{cell}' is no value, and this column needs one."
                found.add(table.problem(message, "Fill it in.", index=index, column=header))
    problems.add(*found)
    faulty = out_of_range(column, values)
    for index in np.flatnonzero(faulty).tolist():
        problems.add(table.problem(*range_fault(column, values[index]), index=index, column=header))
    filled = values if found else np.where(np.isnan(values), default, values)
    return np.where(faulty, np.nan, filled)


def out_of_range(column: Column, values: Floats) -> Bools:
    faulty = (values < column.least) | (values > column.most)
    return faulty if column.is_limit else faulty | (np.abs(values) >= MAX_MAGNITUDE)


def range_fault(column: Column, value: float) -> tuple[str, str]:
    if column.most == 1:
        remedy = f"Use a share from {column.least:g} to 1; 85% is 0.85."
    elif value < column.least:
        remedy = f"Use {column.least:g} or more."
    else:
        remedy = "Use an ordinary number."
    return f"{value:g} is out of range for {column.name}.", remedy


def with_cell(records: Records, index: int, column: Column, value: Any) -> Records:
    """The table with one cell replaced. An empty value stands for the default."""
    own = records.numbers[column.name][index] if column.name in records.numbers else np.nan
    records = replace(records, overridden={(index, column.name): own, **records.overridden})

    def fault(message: str, remedy: str) -> InputError:
        return InputError(records.problem(index, column.name, message, remedy))

    if value in (None, ""):
        if column.default is REQUIRED:
            raise fault("This column needs a value.", "Give one.")
        value = column.default
    elif isinstance(value, str):
        value = parse_value(value, as_text=column.kind == "text")
        if isinstance(value, float) and np.isnan(value):
            value = "nan"
    if column.kind == "text":
        texts = list(records.texts[column.name])
        texts[index] = str(value)
        return replace(records, texts={**records.texts, column.name: tuple(texts)})
    if column.kind == "flag" and value not in (0, 1):
        raise fault(f"{value!r} is not a yes or no.", "Use true or false.")
    if not isinstance(value, int | float | np.number):
        raise fault(f"{value!r} is not a number.", "Write it with a decimal point and no unit.")
    numbers = records.numbers[column.name].copy()
    numbers[index] = value
    if out_of_range(column, numbers)[index]:
        raise fault(*range_fault(column, float(value)))
    return replace(records, numbers={**records.numbers, column.name: numbers})
