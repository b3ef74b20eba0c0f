"""A column's numbers in the column's own unit, and what to say of those that are out of range."""

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problems
from dispatch.inputs.findings import Findings
from dispatch.inputs.headings import Heading, header_in
from dispatch.inputs.key_units import Unit, unit_of, unit_text
from dispatch.inputs.stated_units import compounds, convert
from dispatch.keys import MAX_MAGNITUDE
from dispatch.system.columns import Column
from dispatch.tables import Table
from dispatch.tables.values import NamedColumn
from dispatch.tables.words import quoted


def read_amounts(table: Table, heading: Heading, problems: Problems, gaps: bool = False) -> Floats:
    """NaN where a cell is empty or bad. With `gaps`, the likes of `n/a` count as empty."""
    if heading.fault:
        problems.add(table.problem(*heading.fault, column=heading.header))
        return np.full(len(table), np.nan)
    if heading.column.kind == "flag":
        return table.flags(heading.header, problems)
    cells, unit, own = table.column(heading.header), heading.unit, unit_of(heading.column)
    if not own.is_share:
        problems.add(*cells.misplaced_shares())
    values = cells.numbers(problems, gaps=gaps)
    amounts = convert(values, unit, own)
    if unit.parts[:1] != ("percent",):
        return amounts
    shares = convert(values, Unit(("share", *unit.parts[1:])), own)
    return np.where(_are_shares(cells, values, problems), shares, amounts)


def _are_shares(cells: NamedColumn, values: Floats, problems: Problems) -> Bools:
    """The cells of a column in percent that were read as shares, and are not divided again."""
    shown = cells.cells.shown_as_percent()
    if shown is None:
        shown = cells.cells.is_numeric & (values > 0) & (values <= 1)
        message = "{} may be a percentage, or a share that the spreadsheet shows as one."
        remedy = "Save the workbook as xlsx, or give shares such as 0.42 and leave out the %."
        problems.add(*cells.faults(shown, message, remedy)[:1])
    return cells.is_percentage | shown


def tell_conversion(table: Table, heading: Heading, currency: str, findings: Findings) -> None:
    """Note a conversion. Warn if its unit contradicts the column's name or the study's currency."""
    if heading.fault or not (stated := heading.stated):
        return
    column, header = heading.column, quoted(heading.header, 80)
    if stated.foreign_currency:
        findings.warn(
            table,
            f"the column {header} is in {stated.foreign_currency}, but the study is in {currency}. "
            "Currencies are not converted: convert the numbers, or set the study's currency.",
        )
    if not heading.converts:
        return
    unit = stated.unit.symbol(currency)
    how = _factor(stated.unit, unit_of(column))
    change = f"was converted from {unit} to {unit_text(column, currency)} ({how})"
    findings.note(table, f"The column {header} {change}, and read as {column.name}.")
    if heading.overrules_row:
        findings.note(table, f"The unit in the header {header} overrules the row of units.")
    if heading.overrules_name:
        findings.warn(
            table,
            f"the column {header} is said to be in {unit}, which its name contradicts. It "
            f"{change}. If that is right, rename the header to '{header_in(heading, unit)}', which "
            "ends this warning. If it is wrong, remove the unit.",
        )


def _factor(unit: Unit, wanted: Unit) -> str:
    if compounds(unit, wanted):
        return "so that it compounds to the same"
    factor = float(unit.size / wanted.size)
    return f"multiplied by {factor:,.7g}" if factor > 1 else f"divided by {1 / factor:,.7g}"


def out_of_range(column: Column, values: Floats) -> Bools:
    faulty = (values < column.least) | (values > column.most)
    return faulty if column.is_limit else faulty | (np.abs(values) >= MAX_MAGNITUDE)


def range_fault(heading: Heading, value: float, written: str = "") -> tuple[str, str]:
    """The message and the remedy for a value, which is in the column's own unit."""
    column, written = heading.column, written or f"{value:g}"
    message = f"{written} is out of range for {column.name}."
    if heading.converts and heading.stated:
        given = f"{written.removesuffix(heading.stated.text).strip()} {heading.stated.text}"
        message = f"{given} comes to {value:g}, which is out of range for {column.name}."
    is_share, is_percent = unit_of(column).is_share, heading.converts or written.endswith("%")
    if is_share and not is_percent and column.most < value <= 100:
        return message, f"If it is a percentage, write {value / 100:g} or {value:g}%."
    if is_share and is_percent and column.least <= 100 * value <= column.most:
        return message, f"If a share of {100 * value:g} is meant, write {10_000 * value:g}%."
    if column.most == 1:
        return message, f"Use a share from {column.least:g} to 1; 85% is 0.85."
    if value < column.least:
        return message, f"Use {column.least:g} or more."
    if value > column.most:
        return message, f"Use {column.most:g} or less, or state its unit."
    return message, "Use an ordinary number."
