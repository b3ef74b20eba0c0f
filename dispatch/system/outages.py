"""What outages leave of each plant."""

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.system.study import Records, Study


def outage_caps(study: Study, plants: Records, starts: Ints, ends: Ints) -> Floats:
    """The MW left in each period, or infinity. An outage caps every period that it overlaps."""
    caps = np.full((len(plants), len(starts)), np.inf)
    outages = study.tables["outages"]
    begin, end = outages.numbers["start"], outages.numbers["end"]
    row_of = {name: row for row, name in enumerate(plants.names)}
    for index in np.flatnonzero((begin < ends[-1]) & (end > starts[0])):
        if (row := row_of.get(outages.names[index])) is not None:
            hit = (starts < end[index]) & (ends > begin[index])
            caps[row, hit] = np.minimum(caps[row, hit], outages.numbers["available_mw"][index])
    return caps
