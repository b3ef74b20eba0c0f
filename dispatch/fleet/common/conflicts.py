"""Conflicts that plain arithmetic shows, from the least and the most that plants could do."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.accounts import Accounts
from dispatch.system.horizon import Horizon
from dispatch.wording import amount, rounded_up

_LARGEST_REAL_PLANT_MW = 99_000


class Capability(NamedTuple):
    """Bounds on the accounts in each interval, whatever happens in the others."""

    least: Accounts
    most: Accounts


def real_mw(limit: Floats) -> Floats:
    """The size of a limit, or zero if it is so large that it stands for "no limit"."""
    return np.where(np.abs(limit) <= _LARGEST_REAL_PLANT_MW, np.abs(limit), 0.0)


def exceeds(larger: Floats, smaller: Floats) -> Bools:
    return larger > smaller + 1e-6 + 1e-9 * np.abs(np.nan_to_num(smaller))


def literal(name: str) -> str:
    """A name as it must stand in a text that is yet to be filled in."""
    return name.replace("{", "{{").replace("}", "}}")


def worst_shortage(horizon: Horizon, needed: Floats, possible: Floats, text: str) -> Iterator[str]:
    """Fill in `text` for the interval in which `needed` is furthest above `possible`."""
    short = exceeds(needed, possible)
    if short.any():
        at = int(np.argmax(np.where(short, needed - possible, -np.inf)))
        yield text.format(
            when=horizon.describe(short),
            at=f"{horizon.times[at]:%H:%M}",
            needed=amount(needed[at]),
            possible=amount(possible[at]),
            gap=rounded_up(needed[at] - possible[at]),
        )
