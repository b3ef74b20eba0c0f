"""Studies in format 1, which must keep their numbers whatever later formats have added.

Format 1 leaves unknown columns alone, so its tables may hold an `efficiency` as a mere remark. Such
a study is read as format 1 reads it. If that meets something that format 1 refuses and format 2
understands, no older result can depend on it, and the study is read again in format 2.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from dispatch.errors import Problem, Problems
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.amounts import out_of_range, read_amounts
from dispatch.inputs.findings import Findings
from dispatch.inputs.headings import Heading, find_heading
from dispatch.inputs.overrides import SOURCE, setting_amount
from dispatch.inputs.unknown_columns import KnownColumns, report_unknown_columns
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.study import Study
from dispatch.tables import Table
from dispatch.tables.words import quoted
from dispatch.wording import named

FLEET_TABLES = ("thermal", "storage", "contracts", "quotas", "outages")
ROW_PREFIXES = ("plants", "quotas")
_MEASURES = ("output_mwh", "fuel_mwh", "co2_t")
_SWITCH = "write format = 2 at the top of the study"


def columns_of(columns: Sequence[Column]) -> list[Column]:
    return [replace(column, aliases=()) for column in columns if column.since == 1]


def later_features(study: Study, setting_changes: Mapping[tuple[str, ...], Any]) -> Iterator[str]:
    """The settings and the choices that format 1 refuses."""
    for key in TABLES:
        if key not in FLEET_TABLES and getattr(study.settings.fleet, key) is not None:
            yield f"fleet.{key}"
    if study.settings.zones:
        yield "[zones]"
    if getattr(study.settings.recourse, "relative_to", None) is not None:
        yield "recourse.relative_to"
    for path, value in setting_changes.items():
        if setting_amount(path, value, study.settings.currency):
            yield f"{SOURCE} {'.'.join(path)}={value}"
    choices = next(c.choices for c in TABLES["quotas"].columns if c.name == "measure")
    for measure in study.tables["quotas"].texts["measure"]:
        if measure in choices and measure not in _MEASURES:
            yield f"the measure '{measure}'"


def headings(
    table: Table, key: str, columns: Sequence[Column], currency: str, findings: Findings
) -> dict[str, Heading]:
    """The columns of a fleet table that format 1 reads, by name. The others are reported."""
    old = columns_of(columns)
    read = {header: column.name for column in old if (header := table.find(column.name))}
    known, later = (KnownColumns.of(each, read.values()) for each in (old, columns))
    found, unknown = {}, []
    for header in table.columns:
        heading = find_heading(header, columns, key, currency, table.units.get(header, ""))
        if heading and header in read:
            found[read[header]] = unconverted(table, heading, findings)
        elif heading and heading.column.for_replans and _is_readable(table, heading):
            found[heading.column.name] = heading
        elif heading and heading.column in later.absent and _is_refused(heading, known):
            if heading.fault:
                found[heading.column.name] = heading
            else:
                findings.beyond_format_1.append(f"the column '{header}' in {table.file.place}")
        elif heading and heading.column in later.absent and not heading.fault:
            findings.dormant.append((table.file, header))
            remedy = f"To have it read as {heading.column.name}, {_SWITCH}."
            findings.warn(table, f"the column '{header}' is not used. {remedy}")
        elif not known.hint(header) and (hint := later.hint(header)):
            remedy = f"{hint.remedy} To switch that on, {_SWITCH}."
            findings.warn(table, f"the column '{header}' is not used. {remedy}")
        else:
            unknown.append(header)
    report_unknown_columns(table, unknown, known, findings)
    if table.has_rare_units:
        findings.beyond_format_1.append(_units_row(table))
    return found


def _is_readable(table: Table, heading: Heading) -> bool:
    """A column `firm` of companies' names, say, is a remark."""
    faults = Problems()
    with faults.collect():
        if out_of_range(heading.column, read_amounts(table, heading, faults)).any():
            return False
    return not faults


def _is_refused(heading: Heading, known: KnownColumns) -> bool:
    """Whether format 1 takes it for a misspelling, or misses the column that it stands for."""
    return known.resembles(heading.header) or heading.column.default is REQUIRED


def unconverted(table: Table, heading: Heading, findings: Findings) -> Heading:
    """A known column as format 1 takes it: it refuses some rows of units, and ignores the rest."""
    header = heading.header
    if heading.column.kind != "number":
        return heading
    is_rare = table.has_rare_units and header in table.units
    if is_rare or table.needs_conversion(header) or _holds_percentages(table, heading):
        if not heading.fault:
            findings.beyond_format_1.append(_units_row(table))
        return heading
    if not (heading.fault or heading.converts):
        return heading
    advice = " ".join(heading.fault or (f"To have the column converted, {_SWITCH}.",))
    unit = quoted(table.units.get(header, ""))
    findings.warn(table, f"the unit {unit} under '{header}' is ignored. {advice}")
    findings.dormant.append((table.file, header))
    return Heading(heading.column, header)


def _holds_percentages(table: Table, heading: Heading) -> bool:
    if not (heading.converts and heading.unit.is_share):
        return False
    values = table.column(heading.header).numbers(Problems(), gaps=True)
    return bool((values > heading.column.most).any())


def _units_row(table: Table) -> str:
    return f"the row of units in {table.file.place}"


def tell_switch(source: str, first: Findings, findings: Findings) -> None:
    """Say why a study was read in format 2, and warn of the columns that only therefore count."""
    findings.notes.append(f"{source}: {_why(first)}.")
    for file in dict.fromkeys(file.place for file, _ in first.dormant):
        headers = named((header for each, header in first.dormant if each.place == file), 20)
        findings.warnings.append(
            f"{file}: {_why(first)}. These columns therefore count, with their units: {headers}. "
            f"If that is meant, {_SWITCH}. Rename any that is only a remark."
        )


def with_reason(problem: Problem, first: Findings) -> Problem:
    """Say in a fault of such a column why it is read at all."""
    places = {(file.label, file.sheet, header) for file, header in first.dormant}
    if not first.beyond_format_1 or (problem.file, problem.sheet, problem.column) not in places:
        return problem
    reason = f"The column counts since {_why(first)}. If it is only a remark, rename it."
    return replace(problem, remedy=f"{problem.remedy} {reason}")


def _why(first: Findings) -> str:
    return f"the study uses {first.beyond_format_1[0]}, and so is read in format 2"
