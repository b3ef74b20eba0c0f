"""Labels for the rows that a planner could relax, so that a conflict can be told in words."""

from __future__ import annotations

from dataclasses import dataclass

from dispatch.arrays import Ints


@dataclass(frozen=True)
class Rule:
    kind: str
    """Rules of one kind are relaxed together."""
    names: tuple[str, ...]
    rows: Ints
    """For each name, the row of each interval (or of each day)."""
    above: str
    """What would help if a row must go above its limit, with {name}, {amount} and {when}."""
    below: str = ""
    scale: float = 1.0
    """From the rows' unit to that of the advice."""
    daily: bool = False
    counts_time: bool = False
    """The rows count intervals, and the amount is their total in hours."""
