"""Numbers are typed as text, since a browser's number field takes 31,5 for 315."""

import math

import pyarrow as pa

from dispatch.errors import InputError, Problem
from dispatch.tables.numbers import MARKS, parse_numbers
from dispatch.ui.draft.document import plain_number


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
