"""Contracts: power bought or sold at a price."""

import numpy as np

from dispatch.arrays import Ints
from dispatch.recourse.builder import Builder
from dispatch.system.fleet import Fleet


def add_contracts(builder: Builder, fleet: Fleet, ceiling_mw: float) -> Ints:
    contracts = fleet.contracts
    bought = builder.variables(
        np.maximum(contracts.min_mw, -ceiling_mw), np.minimum(contracts.max_mw, ceiling_mw)
    )
    builder.add_cost(bought, contracts.price * fleet.horizon.step_h)
    return bought
