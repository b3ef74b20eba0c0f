"""Warnings of reserves that the lines could not deliver."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import rows_with, sums_by
from dispatch.fleet.common.reasons import NOISE_MW
from dispatch.fleet.kinds import BALANCING
from dispatch.planning.plan import SolvedPlan
from dispatch.wording import amount, named

_CLEAR_SHARE = 0.01
"""Of the price: a smaller difference between two places says little about any line."""


def trapped_reserves(plan: SolvedPlan) -> Iterator[str]:
    """More from a plant at whose bus power is cheaper than at the load must cross a full line."""
    if not plan.is_congested or (holdings := plan.own_tables["holdings"]).empty:
        return
    reserves, count = plan.study.tables[BALANCING.key], len(holdings) // len(plan.horizon)
    rows = [reserves.names.index(name) for name in holdings["reserve"][:count]]
    plants = np.array(plan.accounts.rows_of(list(holdings["name"][:count])))
    held_mw = holdings["held_mw"].to_numpy().reshape(-1, count).T
    prices = {zone.study.zone: zone.price for zone in plan.by_zone if zone.study.zone}
    at_load = np.array(
        [prices.get(reserves.texts["zone"][row], plan.system["price"]) for row in rows]
    )
    directions = np.array(reserves.texts["direction"])[rows, None]
    for way, sign in (("up", 1), ("down", -1)):
        is_behind = sign * (at_load - plan.plant_prices[plants]) > _CLEAR_SHARE * (1 + abs(at_load))
        counts = is_behind & np.isin(directions, (way, "both"))
        trapped_mw = sums_by(plants, held_mw * counts, len(plan.fleet.names))
        if holders := rows_with(is_trapped := trapped_mw > NOISE_MW):
            when = plan.horizon.describe(is_trapped.sum(axis=0) > 0)
            yield (
                f"{named(plan.fleet.names[row] for row in holders)} would overload a line if the "
                f"{way}ward reserve were called, for {when}: "
                f"up to {amount(trapped_mw.sum(axis=0).max())} MW are held behind a line that is "
                "full. The plan keeps no room on the lines for calls. Unless their max_mw leaves a "
                "margin for that, choose members nearer to the load."
            )
