"""One fleet table, read column by column."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import Problem, Problems
from dispatch.inputs import format_1
from dispatch.inputs.amounts import out_of_range, range_fault, read_amounts, tell_conversion
from dispatch.inputs.findings import Findings
from dispatch.inputs.headings import Heading, find_heading
from dispatch.inputs.schema import LATEST_FORMAT
from dispatch.inputs.unknown_columns import KnownColumns, report_unknown_columns
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.settings import MAX_PLANTS, Settings
from dispatch.system.siting import BUSES
from dispatch.system.study import Records
from dispatch.tables import MISSING_INSTANT, InputFile, Table
from dispatch.tables.files import RowLimit
from dispatch.wording import named

FLEET_ROWS = RowLimit(
    100_000,
    f"for plants, quotas or outages, and a fleet may have only {MAX_PLANTS:,} plants",
    "Merge small plants of one kind, or delete the rows that are not needed.",
)


@dataclass(frozen=True)
class FleetTable:
    """A table as it was written, with the header under which it gives each column."""

    key: str
    columns: Sequence[Column]
    table: Table
    headings: Mapping[str, Heading]


def no_records(columns: Sequence[Column]) -> Records:
    numbers = {column.name: np.empty(0) for column in columns if column.kind != "text"}
    texts = {column.name: () for column in columns if column.kind == "text"}
    return Records((), numbers, texts, "", ())


def columns_in_use(columns: Sequence[Column], settings: Settings) -> list[Column]:
    """With neither buses nor zones, a column such as `bus` is a remark."""
    has_grid = settings.zones or getattr(settings.fleet, BUSES) is not None
    return [column for column in columns if has_grid or not column.needs_grid]


def open_table(
    file: InputFile,
    key: str,
    columns: Sequence[Column],
    currency: str,
    findings: Findings,
    study_format: int = LATEST_FORMAT,
) -> FleetTable:
    """Read a table and find its columns, as the study's format has them."""
    is_format_1 = study_format == 1 and key in format_1.FLEET_TABLES
    expected = format_1.columns_of(columns) if is_format_1 else columns
    names = [name for column in expected for name in (column.name, *column.aliases)]
    table = findings.read(replace(file, row_limit=FLEET_ROWS), names, currency)
    find = format_1.headings if is_format_1 else _headings
    headings = find(table, key, columns, currency, findings)
    for heading in headings.values():
        tell_conversion(table, heading, currency, findings)
    return FleetTable(key, columns, table, headings)


def _headings(
    table: Table, key: str, columns: Sequence[Column], currency: str, findings: Findings
) -> dict[str, Heading]:
    """Beside a column that can be read, one of the same name in another quantity is a remark."""
    named_so = {table.find(column.name) for column in columns}
    claims = [
        heading
        for header in table.columns
        if (heading := find_heading(header, columns, key, currency, table.units.get(header, "")))
    ]
    sound = [heading for heading in claims if not heading.fault or heading.header in named_so]
    found: dict[str, Heading] = {}
    for heading in sound:
        if (first := found.setdefault(heading.column.name, heading)) is not heading:
            message = f"The column '{first.header}' already gives {heading.column.name}."
            remedy = "Remove one of the two, or rename it if it is a remark."
            findings.problems.add(table.problem(message, remedy, column=heading.header))
    for heading in claims:
        found.setdefault(heading.column.name, heading)
    read = {heading.header for heading in (*sound, *found.values())}
    unknown = [header for header in table.columns if header not in read]
    report_unknown_columns(table, unknown, KnownColumns.of(columns, found), findings)
    return found


def read_records(source: FleetTable, timezone: str, problems: Problems) -> Records:
    """A faulty cell is reported and reads as NaN, so that the other cells can still be checked.

    So does an empty cell that needs a value, which `missing_values` reports unless it gets one.
    """
    table, numbers, texts, faults = source.table, {}, {}, Problems()
    for column in source.columns:
        heading = source.headings.get(column.name)
        if column.kind == "text":
            cells = table.text(heading.header) if heading else [""] * len(table)
            texts[column.name] = tuple(_text(column, cell) for cell in cells)
        elif heading:
            numbers[column.name] = _numbers(table, heading, timezone, faults)
        else:
            numbers[column.name] = np.full(len(table), _default(column))
    file, rows = table.file, tuple(table.rows.tolist())
    problems.add(*faults)
    own = texts["name"], numbers, texts, file.label, rows
    return Records(*own, sheet=file.sheet, has_faults=bool(faults))


def _text(column: Column, cell: str) -> str:
    """A choice counts in any letter case, since spreadsheets like to begin with a capital."""
    return cell.lower() if cell.lower() in column.choices else cell or str(column.default or "")


def _default(column: Column) -> float:
    return np.nan if column.default is REQUIRED else float(column.default)


def _numbers(table: Table, heading: Heading, timezone: str, problems: Problems) -> Floats:
    column, header, found = heading.column, heading.header, Problems()
    if column.kind == "time":
        instants = table.instants(header, timezone, found)
        values = np.where(instants == MISSING_INSTANT, np.nan, instants)
    else:
        values = read_amounts(table, heading, found)
    problems.add(*found)
    if (faulty := out_of_range(column, values)).any():
        cells = table.text(header)
        for index in np.flatnonzero(faulty).tolist():
            fault = range_fault(heading, values[index], cells[index])
            problems.add(table.problem(*fault, index=index, column=header))
    filled = values if found else np.where(np.isnan(values), _default(column), values)
    return np.where(faulty, np.nan, filled)


def as_written(problem: Problem, sources: Sequence[FleetTable]) -> Problem:
    """A problem that names a column, with the header under which its table gives that column."""
    for source in sources:
        file, heading = source.table.file, source.headings.get(problem.column or "")
        if heading and (problem.file, problem.sheet) == (file.label, file.sheet):
            return replace(problem, column=heading.header)
    return problem


def missing_values(
    source: FleetTable,
    records: Records,
    series: Container[tuple[str, str, str]],
    findings: Findings,
) -> Iterator[Problem]:
    """The required cells that have no value, either in the table or from a series or `--set`."""
    table = source.table
    for column in (c for c in source.columns if c.default is REQUIRED):
        heading = source.headings.get(column.name)
        empty = _empty_cells(table, heading)
        lacking = [
            row
            for row in empty
            if (row, column.name) not in records.overridden
            and (source.key, records.labels[row], column.name) not in series
        ]
        if len(lacking) < len(empty):
            findings.beyond_format_1.append(f"a {column.name} that {records.place} does not give")
        if heading:
            for row in lacking:
                message = "The cell is empty."
                if empty[row]:
                    message = f"'{empty[row]}' is no value, and this column needs one."
                remedy = f"Fill it in{_or_series(column, _series_name(records, row))}."
                yield table.problem(message, remedy, index=row, column=heading.header)
        elif lacking or not empty:
            names = [records.names[row] for row in lacking]
            whose = f" for {named(names)}" if len(lacking) < len(empty) else ""
            other = _or_series(column, _series_name(records, lacking[0]) if lacking else "")
            remedy = f"Add it{other}. The columns found are: {', '.join(table.columns[:12])}."
            yield table.problem(f"The column '{column.name}' is missing{whose}.", remedy)


def _empty_cells(table: Table, heading: Heading | None) -> dict[int, str]:
    """The rows without a value, with what stands in its place: nothing, or a dash."""
    cells = table.text(heading.header) if heading else [""] * len(table)
    blank = "" if heading and heading.column.kind == "text" else "-–—"
    return {row: cell for row, cell in enumerate(cells) if not cell.strip(blank)}


def _series_name(records: Records, row: int) -> str:
    is_detail = len(records.label_columns) > 1
    return f"{records.key}.{records.labels[row]}" if is_detail else records.names[row]


def _or_series(column: Column, name: str) -> str:
    return f", or give a series '{name}.{column.name}'" if column.varies and name else ""
