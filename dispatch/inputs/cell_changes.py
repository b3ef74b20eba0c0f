"""The cells of fleet tables that `--set` or a scenario replaces."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dispatch.errors import InputError, Problem
from dispatch.inputs.amounts import out_of_range, range_fault
from dispatch.inputs.findings import Findings
from dispatch.inputs.headings import Heading
from dispatch.inputs.overrides import SOURCE, parse_value
from dispatch.inputs.targets import Targets, UnknownTarget
from dispatch.inputs.typed_amounts import Amount, typed_amount
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.study import Records, Study


def with_changes(
    study: Study, changes: Mapping[tuple[str, ...], Any], targets: Targets, findings: Findings
) -> Study:
    """A change replaces both a cell and its series."""
    tables, series = dict(study.tables), dict(study.series)
    spelt: dict[tuple[str, str, str], tuple[bool, str]] = {}
    for path, value in changes.items():
        key = ".".join(path)
        try:
            target = targets.cell(path)
        except UnknownTarget as fault:
            findings.problems.add(Problem(fault.message, fault.remedy, SOURCE, key=key))
            continue
        was_alias, earlier = spelt.setdefault(target.key, (target.is_renamed, key))
        if was_alias != target.is_renamed:
            message = f"{earlier} already sets this {target.column.name}."
            findings.problems.add(Problem(message, "Keep one of the two.", SOURCE, key=key))
        amount = typed_amount(value, target.column, target.table, study.settings.currency)
        if amount or not target.is_in_format_1:
            findings.beyond_format_1.append(f"{SOURCE} {key}={value}")
        series.pop(target.key, None)
        with findings.problems.collect():
            records = tables[target.table]
            row = records.labels.index(target.name)
            own = records.numbers.get(target.column.name, np.full(len(records), np.nan))[row]
            overridden = {(row, target.column.name): own, **records.overridden}
            tables[target.table] = records = replace(records, overridden=overridden)
            tables[target.table] = _with_cell(records, row, target.column, value, amount)
    return replace(study, tables=tables, series=series)


def _with_cell(
    records: Records, index: int, column: Column, value: Any, amount: Amount | None
) -> Records:
    """The table with one cell replaced. An empty value stands for the default.

    `amount` is what the value comes to, if it has a unit.
    """

    def fault(message: str, remedy: str) -> InputError:
        return InputError(records.problem(index, column.name, message, remedy))

    written = value if isinstance(value, str) else ""
    if value in (None, ""):
        if column.default is REQUIRED:
            raise fault("This column needs a value.", "Give one.")
        value = column.default
    elif amount:
        if amount.heading.fault:
            raise fault(*amount.heading.fault)
        value = amount.value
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
        raise fault(f"{value!r} is not a number.", "Write it like 1250.5.")
    numbers = records.numbers[column.name].copy()
    numbers[index] = value
    if out_of_range(column, numbers)[index]:
        heading = amount.heading if amount else Heading(column, column.name)
        raise fault(*range_fault(heading, float(value), written))
    return replace(records, numbers={**records.numbers, column.name: numbers})
