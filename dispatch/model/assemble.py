"""The whole fleet as one program. The same one serves the commitment and the exact dispatch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.model.commitment import add_commitment
from dispatch.model.contracts import add_contracts
from dispatch.model.headroom import add_headroom
from dispatch.model.quotas import add_quota
from dispatch.model.rules import Rule
from dispatch.model.storage import Flows, add_storage
from dispatch.model.thermal import add_thermal
from dispatch.recourse.builder import Builder
from dispatch.recourse.program import Program, Switches
from dispatch.system.fleet import Fleet

_LARGEST_REAL_PLANT_MW = 99_000


@dataclass(frozen=True)
class FleetModel:
    program: Program
    switches: Switches
    online: Ints
    power: Ints
    flows: Flows
    bought: Ints
    quotas: tuple[Rule, ...]
    headroom: tuple[Rule, Rule]
    rules: tuple[Rule, ...]
    """Every rule that a planner could relax."""
    ceiling_mw: float


def assemble(fleet: Fleet, demand_mw: Floats, exact: bool, exclusive: bool = False) -> FleetModel:
    """With `exact`, the scheduled power must equal `demand_mw`; otherwise recourse prices it."""
    builder = Builder()
    ceiling_mw = _ceiling(fleet, demand_mw)
    status = add_commitment(builder, fleet)
    output = add_thermal(builder, fleet, status, ceiling_mw)
    flows = add_storage(builder, fleet, ceiling_mw, exclusive)
    bought = add_contracts(builder, fleet, ceiling_mw)
    quotas = tuple(
        add_quota(
            builder,
            fleet,
            quota,
            status.online,
            output.power,
            [flows.turbine[quota.storage], bought[quota.contracts]],
        )
        for quota in fleet.quotas
    )
    headroom = add_headroom(builder, fleet, status.online, output)

    leeway = 0.0 if exact else np.inf
    scheduled = builder.rows(lower=demand_mw - leeway, upper=demand_mw + leeway, priced=True)
    builder.add(scheduled, (1, output.power), (1, flows.turbine), (-1, flows.pump), (1, bought))
    rules = (*quotas, *headroom, *flows.rules, *output.rules, *status.rules)
    if exact:
        above = "Allow a surplus of up to {amount} MW for {when}: a [recourse] table prices it."
        below = "Allow a shortfall of up to {amount} MW for {when}: a [recourse] table prices it."
        rules += (Rule("demand", ("demand",), scheduled[None], above, below),)
    return FleetModel(
        program=builder.program(scheduled),
        switches=builder.switches(),
        online=status.online,
        power=output.power,
        flows=flows,
        bought=bought,
        quotas=quotas,
        headroom=headroom,
        rules=rules,
        ceiling_mw=ceiling_mw,
    )


def _ceiling(fleet: Fleet, demand_mw: Floats) -> float:
    """A power that no sensible plan reaches. It replaces the 1e9 that stands for "no limit"."""
    stores, contracts = fleet.storage, fleet.contracts
    limits = [fleet.thermal.max_mw, stores.turbine_mw, stores.pump_mw, contracts.max_mw]
    sizes = np.abs(np.vstack([*limits, contracts.min_mw]))
    real = np.where(sizes <= _LARGEST_REAL_PLANT_MW, sizes, 0.0).sum(axis=0)
    owed = fleet.thermal.min_mw.sum(axis=0) + fleet.headroom_up_mw + fleet.headroom_down_mw
    owed += np.maximum(np.maximum(contracts.min_mw, -contracts.max_mw), 0.0).sum(axis=0)
    return 100.0 * float((np.abs(demand_mw) + real + owed).max() + 1)
