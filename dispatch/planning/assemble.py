"""The whole fleet as one program. The same one serves the commitment and the exact dispatch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.planning.balance import Balance, Band, add_balance, add_band
from dispatch.planning.commitment import add_commitment
from dispatch.planning.contracts import add_contracts
from dispatch.planning.headroom import add_headroom
from dispatch.planning.quotas import add_quota
from dispatch.planning.rules import Rule
from dispatch.planning.storage import Flows, add_modes, add_storage
from dispatch.planning.thermal import add_thermal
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
    balance: Balance
    quotas: tuple[Rule, ...]
    headroom: tuple[Rule, Rule]
    rules: tuple[Rule, ...]
    """Every rule that a planner could relax."""
    ceiling_mw: float


def assemble(
    fleet: Fleet, demand_mw: Floats, exact: bool, exclusive: bool = False, band: Band | None = None
) -> FleetModel:
    """With `exact`, the scheduled power must equal `demand_mw`; otherwise recourse prices it.

    With `exclusive`, 0/1 variables keep stores from pumping and generating at once. They come
    last, so that all other variables keep their places.
    """
    builder = Builder()
    ceiling_mw = _ceiling(fleet, demand_mw)
    status = add_commitment(builder, fleet)
    output = add_thermal(builder, fleet, status, ceiling_mw)
    flows = add_storage(builder, fleet, ceiling_mw)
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

    if band is None:
        balance = add_balance(builder, demand_mw, exact)
    else:
        balance = add_band(builder, band, fleet.horizon.step_h, ceiling_mw)
    builder.add(balance.rows, (1, output.power), (1, flows.turbine), (-1, flows.pump), (1, bought))
    if exclusive:
        add_modes(builder, fleet, flows, ceiling_mw)
    return FleetModel(
        program=builder.program(balance.tenders),
        switches=builder.switches(),
        online=status.online,
        power=output.power,
        flows=flows,
        bought=bought,
        balance=balance,
        quotas=quotas,
        headroom=headroom,
        rules=(*quotas, *headroom, *flows.rules, *output.rules, *status.rules, *balance.rules),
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
