"""Single numbers that a person has typed as text, with no column to tell the decimal mark."""

import math
from typing import Any

import pyarrow as pa

from dispatch.errors import InputError, Problem
from dispatch.tables.numbers import MARKS, parse_numbers


def plain_number(value: Any) -> Any:
    """25, not 25.0: as a person writes it, and as keys that count things need it."""
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value


def typed_number(text: str) -> float:
    """Parse a number with either decimal mark, unless it is ambiguous. Whole numbers are ints."""
    text = text.strip()
    cell = pa.array([text.lower()], pa.string())
    readings = (float(parse_numbers(cell, mark)[0]) for mark in MARKS)
    values: list[float] = sorted({plain_number(v) for v in readings if math.isfinite(v)}, key=abs)
    if not values:
        raise InputError(Problem(f"'{text}' is not a number.", "Type one, such as 31.5 or 31,5."))
    if len(values) > 1:
        small, large = values
        remedy = f"Type {large} for the one, or {small:.4f} for the other."
        raise InputError(Problem(f"'{text}' could mean {large} or {small}.", remedy))
    return values[0]
