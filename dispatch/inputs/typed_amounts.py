"""A value of `--set` or of a scenario that carries its unit, such as `42%` or `2 MW/min`."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dispatch.inputs.headings import OR_RENAME, Heading, find_heading
from dispatch.inputs.key_units import unit_of
from dispatch.inputs.stated_units import convert
from dispatch.system.columns import Column

_NUMBER = re.compile(r"\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*")
_UNIT_START = re.compile(r"[^\W\d_]|[%€$£¥¢]")


@dataclass(frozen=True)
class Amount:
    value: float
    """In the column's own unit, unless the heading has a fault."""
    heading: Heading


def typed_amount(value: Any, column: Column, table: str, currency: str) -> Amount | None:
    """None unless the value is a number with a unit after it, and the column has a unit too."""
    own, number = unit_of(column), isinstance(value, str) and _NUMBER.match(value)
    if not (own and number and _UNIT_START.match(unit := value[number.end() :].strip())):
        return None
    heading = find_heading(column.name, [column], table, currency, below=unit)
    assert heading is not None
    if fault := heading.fault:
        heading = replace(heading, fault=(fault[0], fault[1].removesuffix(OR_RENAME)))
    elif heading.stated and (foreign := heading.stated.foreign_currency):
        message = f"'{value}' is in {foreign}, but the study is in {currency}."
        heading = replace(heading, fault=(message, "Currencies are not converted: convert it."))
    (amount,) = convert(np.array([float(number[0])]), heading.unit, own)
    return Amount(float(f"{amount:.15g}"), heading)
