"""The list of kinds. An entry here is all that the rest of the product needs of a new one."""

from typing import Any

from dispatch.fleet.common.kind import Kind
from dispatch.fleet.contracts import CONTRACTS
from dispatch.fleet.headroom import HEADROOM
from dispatch.fleet.outages import OUTAGES
from dispatch.fleet.quotas import QUOTAS
from dispatch.fleet.storage import STORAGE
from dispatch.fleet.thermal import THERMAL

_LISTED: list[Kind[Any]] = [THERMAL, STORAGE, CONTRACTS, QUOTAS, HEADROOM, OUTAGES]

PLANTS = [kind for kind in _LISTED if kind.role == "plant"]
RULES = [kind for kind in _LISTED if kind.role != "plant"]
KINDS = [*PLANTS, *RULES]
"""Plants come first, since rules read the accounts that they book."""
AS_EXPLAINED = [*RULES, *reversed(PLANTS)]
"""Explanations begin with what a planner can change most readily."""
TABLES = {kind.key: kind for kind in KINDS if kind.columns}
CAUSES = {cause: title for kind in PLANTS for cause, title in kind.causes.items()}
