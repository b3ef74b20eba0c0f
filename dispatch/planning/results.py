"""From the program's solution back to plants and prices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InputError, Problem
from dispatch.planning.assemble import FleetModel
from dispatch.recourse.exact import Recourse
from dispatch.recourse.prices import shadow_prices
from dispatch.recourse.program import Solution
from dispatch.system.fleet import Fleet, Operation


@dataclass(frozen=True)
class ShadowPrices:
    energy: Floats
    """The cost of one more MWh of demand."""
    water: Floats
    """The saving from one more MWh in each store."""
    quotas: Floats
    """For each quota and day, the saving from one more unit; negative where its minimum binds."""
    headroom: Floats
    """The cost of one more MW for an hour: upward in the first row, downward in the second."""

    def first(self, intervals: int, days: int) -> ShadowPrices:
        return ShadowPrices(
            self.energy[:intervals],
            self.water[:, :intervals],
            self.quotas[:, :days],
            self.headroom[:, :intervals],
        )


def read_operation(fleet: Fleet, model: FleetModel, solution: Solution) -> Operation:
    x, flows = solution.x, model.flows
    noise = np.minimum(x[flows.turbine], x[flows.pump]) * ~fleet.storage.simultaneous[:, None]
    operation = Operation(
        online=x[model.online] > 0.5,
        output_mw=x[model.power],
        turbine_mw=x[flows.turbine] - noise,
        pump_mw=x[flows.pump] - noise,
        spill_mw=x[flows.spill],
        level_mwh=x[flows.level],
        contract_mw=x[model.bought],
    )
    _refuse_runaway(fleet, operation, model.ceiling_mw)
    return operation


def read_prices(
    fleet: Fleet, model: FleetModel, solution: Solution, recourse: Recourse | None
) -> ShadowPrices:
    savings = shadow_prices(solution, recourse)
    savings = np.append(savings, 0.0)  # an absent row has the index −1
    step_h, days = fleet.horizon.step_h, len(fleet.horizon.midnights) - 1
    return ShadowPrices(
        energy=-savings[model.balance.rows] / step_h,
        water=savings[model.flows.balance],
        quotas=np.array([savings[rule.rows[0]] for rule in model.quotas]).reshape(-1, days),
        headroom=np.array([-savings[rule.rows[0]] for rule in model.headroom]) / step_h,
    )


def _refuse_runaway(fleet: Fleet, operation: Operation, ceiling_mw: float) -> None:
    stored = np.maximum(operation.turbine_mw, operation.pump_mw)
    flows = np.abs(np.vstack([operation.output_mw, stored, operation.contract_mw]))
    runaway = flows > 0.999 * ceiling_mw
    problems = [
        Problem(
            f"'{fleet.names[row]}' has no real limit, and the more it runs the more it earns, for "
            f"{fleet.horizon.describe(runaway[row])}.",
            "Give it a real limit, or check its price against surplus_cost and other contracts.",
            key=f"plants.{fleet.names[row]}",
        )
        for row in np.flatnonzero(runaway.any(axis=1))
    ]
    if problems:
        raise InputError(*problems)
