"""The list of kinds. An entry here is all that the rest of the product needs of a new one."""

from typing import Any

from dispatch.fleet.boilers import BOILERS
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.contracts import CONTRACTS
from dispatch.fleet.grid import BUSES, LINES
from dispatch.fleet.headroom import HEADROOM
from dispatch.fleet.heat_networks import HEAT_NETWORKS
from dispatch.fleet.heat_stores import HEAT_STORES
from dispatch.fleet.outages import OUTAGES
from dispatch.fleet.quotas import QUOTAS
from dispatch.fleet.renewables import RENEWABLES
from dispatch.fleet.reserves import RESERVE_LIMITS, RESERVES
from dispatch.fleet.storage import STORAGE
from dispatch.fleet.thermal import CURVES, STARTS, THERMAL

_LISTED: list[Kind[Any]] = [
    *(THERMAL, CURVES, STARTS, STORAGE, CONTRACTS, RENEWABLES),
    *(HEAT_NETWORKS, BOILERS, HEAT_STORES),
    *(BUSES, LINES),
    *(RESERVES, RESERVE_LIMITS, QUOTAS, HEADROOM, OUTAGES),
]

PLANTS = [kind for kind in _LISTED if kind.role == "plant"]
RULES = [kind for kind in _LISTED if kind.role != "plant"]
KINDS = [*PLANTS, *RULES]
"""Plants come first, since rules read the accounts that they book."""
AS_EXPLAINED = [*RULES, *reversed(PLANTS)]
"""Explanations begin with what a planner can change most readily."""
(BALANCING,) = (kind for kind in RULES if kind.balancing)
"""The rule whose holdings meet a mismatch before the imbalance prices do."""
(GRID,) = (kind for kind in RULES if kind.grid)
"""The rule whose arrays are the `Network` that carries the plants' power to the zones."""
TABLES = {kind.key: kind for kind in _LISTED if kind.columns}
"""In the order in which a planner meets them."""
CAUSES = {cause: title for kind in KINDS for cause, title in kind.causes.items()}
