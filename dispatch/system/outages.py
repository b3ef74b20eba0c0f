"""What outages leave of each plant."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.system.horizon import Horizon
from dispatch.system.study import Study


@dataclass(frozen=True)
class Outage:
    name: str
    start: int
    end: int
    available_mw: float
    intervals: Bools
    """Those of the horizon that it overlaps."""


def outages_in(study: Study, horizon: Horizon) -> list[Outage]:
    """The outages that touch a horizon, in order of time."""
    table = study.tables["outages"]
    begin, end, left = (table.numbers[key] for key in ("start", "end", "available_mw"))
    rows = np.flatnonzero((begin < horizon.ends[-1]) & (end > horizon.start))
    return [
        Outage(
            table.names[row],
            int(begin[row]),
            int(end[row]),
            float(left[row]),
            (horizon.starts < end[row]) & (horizon.ends > begin[row]),
        )
        for row in rows[np.argsort(begin[rows], kind="stable")]
    ]


def outage_caps(study: Study, plants: Sequence[str], starts: Ints, ends: Ints) -> Floats:
    """The MW left in each period, or infinity. An outage caps every period that it overlaps."""
    caps = np.full((len(plants), len(starts)), np.inf)
    outages = study.tables["outages"]
    begin, end = outages.numbers["start"], outages.numbers["end"]
    row_of = {name: row for row, name in enumerate(plants)}
    for index in np.flatnonzero((begin < ends[-1]) & (end > starts[0])):
        if (row := row_of.get(outages.names[index])) is not None:
            hit = (starts < end[index]) & (ends > begin[index])
            caps[row, hit] = np.minimum(caps[row, hit], outages.numbers["available_mw"][index])
    return caps
