"""What a re-plan may miss when events have overtaken it, and in which order."""

from enum import IntEnum
from typing import NamedTuple


class Duty(IntEnum):
    """Each is missed only as far as it must be while those above it are kept as well as can be."""

    PLANT_LIMITS = 1
    """Ramps, minimum times and the limits of levels, which a meter reading may put out of reach."""
    HEAT = 2
    DEMAND = 3
    RESERVES = 4
    QUOTAS = 5
    END_LEVELS = 6
    HANDOVER = 7


class Miss(NamedTuple):
    """How a broken rule is told, where its duty had to give way."""

    duty: Duty
    text: str
    """With any of {name}, {rule}, {when}, the largest {amount}, and its {total} over the hours."""


def plant_limit(unit: str) -> Miss:
    text = "'{name}' cannot keep to {rule} for {when}, and misses it by up to {amount} %s."
    return Miss(Duty.PLANT_LIMITS, text % unit)
