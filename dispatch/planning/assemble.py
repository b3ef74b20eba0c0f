"""The whole fleet as one program. The same one serves the commitment and the exact dispatch."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.model import Block, Model, Opposed, Rule
from dispatch.fleet.kinds import AS_EXPLAINED, KINDS
from dispatch.planning.balance import Balance, Band, add_balance, add_band
from dispatch.planning.fleet import Fleet
from dispatch.planning.opposed import add_modes, stacked
from dispatch.recourse.program import Program, Switches

_LARGEST_REAL_PLANT_MW = 99_000


@dataclass(frozen=True)
class FleetModel:
    program: Program
    switches: Switches
    blocks: Mapping[str, Block]
    """By the kind's key."""
    opposed: Opposed
    balance: Balance
    ceiling_mw: float

    @property
    def rules(self) -> list[Rule]:
        """Every rule that a planner could relax."""
        of_kinds = [rule for kind in AS_EXPLAINED for rule in self.blocks[kind.key].rules]
        return [*of_kinds, *self.balance.rules]


def assemble(
    fleet: Fleet, demand_mw: Floats, exact: bool, exclusive: bool = False, band: Band | None = None
) -> FleetModel:
    """With `exact`, the scheduled power must equal `demand_mw`; otherwise recourse prices it.

    With `exclusive`, 0/1 variables keep opposed flows from running at once. They come last, so
    that all other variables keep their places.
    """
    model = Model(fleet.names, _ceiling(fleet, demand_mw))
    blocks = {kind.key: kind.add(model, fleet[kind]) for kind in KINDS}
    if band is None:
        balance = add_balance(model, demand_mw, exact)
    else:
        balance = add_band(model, band, fleet.horizon.step_h, model.ceiling_mw)
    model.add_account(balance.rows, "net_mw")
    opposed = stacked(blocks.values())
    if exclusive:
        add_modes(model, opposed)
    program = model.program(balance.tenders)
    return FleetModel(program, model.switches(), blocks, opposed, balance, model.ceiling_mw)


def _ceiling(fleet: Fleet, demand_mw: Floats) -> float:
    least, most = (bound["net_mw"] for bound in fleet.capability)
    sizes = np.abs(np.vstack([least, most]))
    real = np.where(sizes <= _LARGEST_REAL_PLANT_MW, sizes, 0.0)
    forced = np.maximum(np.maximum(least, -most), fleet.capability.most["minimum_mw"])
    owed = np.vstack([forced, *fleet.reserved_mw.values()])
    return 100.0 * float((np.abs(demand_mw) + real.sum(axis=0) + owed.sum(axis=0)).max() + 1)
