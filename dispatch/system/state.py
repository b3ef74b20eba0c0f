"""What one day hands to the next."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

FORMAT_VERSION = 1
"""Of result folders. A change that older readers would misread raises it."""


@dataclass(frozen=True)
class UnitState:
    online: bool
    output_mw: float
    hours: float | None
    """How long it has been on or off. None: since before anything known, so nothing is owed."""
    max_mw: float | None
    """Its maximum in the last interval, since a falling maximum loosens the ramp."""


@dataclass(frozen=True)
class State:
    instant: int
    units: Mapping[str, UnitState]
    levels_mwh: Mapping[str, float]
    source: str = "the earlier plan"
