"""What a plan is made from, and what any schedule would cost under it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dispatch.arrays import Floats
from dispatch.planning.balance import Band, Target
from dispatch.planning.fleet import Fleet, Operation
from dispatch.planning.merit_order import MeritOrder
from dispatch.planning.zone import BalancingZone, Demands, estimate_zones
from dispatch.system.horizon import Horizon
from dispatch.system.state import State
from dispatch.system.study import Study


@dataclass(frozen=True)
class PlanInputs:
    """All that a study says about one horizon, from the state that it starts in."""

    study: Study
    after: State | None
    zones: tuple[BalancingZone, ...]
    fleet: Fleet

    @property
    def horizon(self) -> Horizon:
        return self.fleet.horizon

    @property
    def continues_from(self) -> str | None:
        """The plan at whose end it starts, if there is one."""
        return self.after.source if self.after and not self.after.is_partial else None

    def estimate(self) -> Demands:
        """As on the eve."""
        return estimate_zones(self.study, self.zones)

    def with_rival_bands(self, bands: Sequence[Band | None]) -> Self:
        """For certain demand, whose own band would be a single value."""
        zones = zip(self.zones, bands, strict=True)
        return replace(self, zones=tuple(replace(zone, rival_band=band) for zone, band in zones))

    def bare_targets(self, demands: Demands) -> list[Target]:
        """With neither bands nor tenders, for asking only what is possible."""
        zones = zip(self.study.by_zone, self.zones, demands, strict=True)
        return [
            Target(study.zone, demand.marginals.mean, is_exact=zone.recourse_prices is None)
            for study, zone, demand in zones
        ]

    def exact_mw(self, demands: Demands) -> Floats:
        """What each zone's scheduled power must equal, or NaN where a mismatch has a price."""
        targets = self.bare_targets(demands)
        return np.array([np.where(t.is_exact, t.demand_mw, np.nan) for t in targets])

    def merit_orders(self, operation: Operation, scheduled_mw: Floats) -> list[MeritOrder]:
        """For each zone."""
        bids, held_mw = self.fleet.bids, self.fleet.held_for_calls(operation).by_bid
        return [
            MeritOrder(bids.in_zone(at), held_mw[bids.zones == at], mw, zone.recourse_prices)
            for at, (zone, mw) in enumerate(zip(self.zones, scheduled_mw, strict=True))
        ]

    def expected_costs(
        self, demands: Demands, operation: Operation, scheduled_mw: Floats
    ) -> Floats:
        """Of calls, shortfall and surplus, for each zone and interval. They are exact."""
        costs = np.zeros_like(scheduled_mw)
        for zone, order in enumerate(self.merit_orders(operation, scheduled_mw)):
            if order.prices is not None:
                expected = order.expected(demands[zone].marginals)
                costs[zone] = expected.costs(order.prices, self.horizon.step_h)
        return costs

    def with_calls(
        self, demands: Demands, operation: Operation, scheduled_mw: Floats, trim: bool
    ) -> Operation:
        """With the calls that are expected. `trim` lets go of what even the largest do not need."""
        bids = self.fleet.bids
        expected_mw, most_mw = np.zeros((2, *bids.price.shape))
        for zone, order in enumerate(self.merit_orders(operation, scheduled_mw)):
            own, demand = bids.zones == zone, demands[zone].marginals
            expected_mw[own] = order.expected(demand).called_mw
            most_mw[own] = order.largest_calls_mw(demand) if trim else order.held_mw
        return self.fleet.with_calls(operation, expected_mw, most_mw)
