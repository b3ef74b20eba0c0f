"""The levels at which cyclic stores start and end, which PyPSA chooses and a study is given."""

from collections.abc import Sequence

import numpy as np
import pypsa

from dispatch.arrays import Floats
from dispatch.inputs.importers.pypsa_network.storage import Stores
from dispatch.inputs.importers.source import Source
from dispatch.tables.words import printable

_TIME_LIMIT_S = 120
_LEVELS = {"storage_units": "state_of_charge", "stores": "e"}


def cyclic_levels(raw: pypsa.Network, kinds: Sequence[Stores], source: Source) -> list[Floats]:
    """For each kind, the last levels in PyPSA's optimum. With them, a study has that optimum."""
    if not any(stores.is_cyclic.any() for stores in kinds):
        return [stores.initial_mwh for stores in kinds]
    if (outcome := _solve(raw)) != "optimal":
        raise source.error(
            "Cyclic stores start at the levels of PyPSA's optimum, but it found none "
            f"({printable(outcome, 200)}).",
            "Mend the network until n.optimize() solves it, or make no store cyclic.",
        )
    last = (raw.c[each.parts.key].dynamic[_LEVELS[each.parts.key]].iloc[-1] for each in kinds)
    return [
        np.array(levels.reindex(stores.parts.names), dtype=float)
        for stores, levels in zip(kinds, last, strict=True)
    ]


def _solve(raw: pypsa.Network) -> str:
    options = {"output_flag": False, "time_limit": _TIME_LIMIT_S, "mip_rel_gap": 1e-6}
    try:
        _, outcome = raw.optimize(
            solver_name="highs", solver_options=options, log_to_console=False, progress=False
        )
    except Exception as error:  # PyPSA's errors have no common base
        return " ".join(str(error).split())
    return str(outcome)
