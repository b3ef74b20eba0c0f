"""Warnings of a plan that leans on calls of its reserves, or gains from their prices."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from dispatch.analysis.imbalance import likely_band
from dispatch.arrays import Floats, rows_with
from dispatch.fleet.common.accounts import Accounts
from dispatch.fleet.common.reasons import NOISE_MW, OVER, SHORT
from dispatch.fleet.kinds import PLANTS, RULES
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.zone_plan import ZonePlan
from dispatch.wording import amount, named

_SAME_PRICE = 0.01
_SLIGHT_GAIN = 0.01
"""Of the calls' turnover. True prices cross briefly while a unit ramps down behind the market."""
_WORDS = {True: ("costing", "costs", "Raise"), False: ("saving", "saves only", "Lower")}
"""For an upward reserve, and for a downward one."""


def call_warnings(plan: SolvedPlan) -> Iterator[str]:
    zones = [zone for zone in plan.by_zone if zone.bids.names and zone.zone.recourse_prices]
    for check in (_certain_calls, _opposed_calls, _prices_out_of_reach, _idle_reserves):
        yield from (text for zone in zones for text in check(zone))


def _certain_calls(plan: ZonePlan) -> Iterator[str]:
    """Where the schedule lies outside the likely demand, a reserve stands in for supply."""
    bids, mean_mw = plan.bids, plan.demand.marginals.mean
    for side, edge_mw in zip((SHORT, OVER), likely_band(plan), strict=True):
        is_outside = side * (edge_mw - plan.scheduled_mw) > NOISE_MW
        called_mw = plan.mismatch.called_mw * (bids.signs == side) * is_outside
        if rows := rows_with(is_called := called_mw > NOISE_MW):
            hours = is_called.any(axis=0)
            most_mw = np.abs(mean_mw - plan.scheduled_mw)[hours].max()
            yield (
                f"The plan counts on calling {named(bids.names[row] for row in rows)} almost for "
                f"certain, for {plan.horizon.describe(hours)}: it schedules up to "
                f"{amount(most_mw)} MW {'less' if side == SHORT else 'more'} than the expected "
                "demand. If a reserve is only for the unforeseen, set recourse.stay_within = 0.9, "
                "or check its energy_price."
            )


def _opposed_calls(plan: ZonePlan) -> Iterator[str]:
    bids, is_held = plan.bids, plan.stack.held_mw > NOISE_MW
    up = np.where(is_held & (bids.signs > 0), bids.price, np.inf)
    down = np.where(is_held & (bids.signs < 0), bids.price, -np.inf)
    cheap, dear = up < down.max(axis=0), down > up.min(axis=0)
    both_mw = np.minimum(*((plan.stack.held_mw * at).sum(axis=0) for at in (cheap, dear)))
    gain = both_mw @ (down.max(axis=0) - up.min(axis=0)).clip(0.0)
    if gain > _SLIGHT_GAIN * np.abs(plan.mismatch.called_mw * bids.price).sum():
        upward, downward = (named(compress(bids.names, at.any(axis=1))) for at in (cheap, dear))
        yield (
            f"A call of {upward} costs less than a call of {downward} saves, for "
            f"{plan.horizon.describe(cheap.any(axis=0))}. So the plan calls them against each "
            "other, and counts the difference as earned. Check their energy_price."
        )


def _idle_reserves(plan: ZonePlan) -> Iterator[str]:
    bids, is_idle = plan.bids, plan.stack.is_idle.all(axis=1)
    for rows, why in (
        (bids.is_up, "is above what a shortfall costs. Check the two."),
        (~bids.is_up, "is below what a surplus earns. Write what a call saves as positive."),
    ):
        if names := named(compress(bids.names, is_idle & rows)):
            yield f"{names} can never be called in this plan, as the energy_price {why}"


def _prices_out_of_reach(plan: ZonePlan) -> Iterator[str]:
    """Where an energy_price promises more than a member that holds the reserve can deliver."""
    bids, fleet = plan.bids, plan.whole.fleet
    held = fleet.held_for_calls(plan.whole.operation).of(fleet.bids.zones == plan.index)
    signs, prices = bids.signs[held.bid], bids.price[held.bid]
    costs = np.where(
        signs > 0, *(_call_costs(plan.whole, side)[held.plant] for side in (SHORT, OVER))
    )
    is_used = (held.mw > NOISE_MW) & (plan.mismatch.called_mw[held.bid] > NOISE_MW)
    losses = np.where(is_used, signs * (costs - prices), 0.0)
    names = [fleet.names[plant] for plant in held.plant]
    for bid, name in enumerate(bids.names):
        loss = losses * (held.bid == bid)[:, None]
        if rows := rows_with(beyond := loss > _SAME_PRICE):
            row, at = divmod(int(loss.argmax()), loss.shape[1])
            counts, really, remedy = _WORDS[bool(bids.is_up[bid])]
            yield (
                f"The energy_price of '{name}' is better than what "
                f"{named(names[each] for each in rows)} can deliver at, for "
                f"{plan.horizon.describe(beyond.sum(axis=0) > 0)}. A call counts as {counts} "
                f"{amount(prices[row, at])} {plan.study.settings.currency}/MWh, but with "
                f"'{names[row]}' it {really} {amount(costs[row, at])}, with any shadow price of "
                f"quotas or stored energy. So the expected cost is too low. {remedy} the "
                "energy_price, or give such members a reserve of their own."
            )


def _call_costs(plan: SolvedPlan, side: int) -> Floats:
    """For each plant and interval, per MWh more or less, with the shadow prices of the rules."""
    plants = plan.fleet.each(plan.operation, PLANTS)
    rates = Accounts(
        [
            (of, kind.call_rates(of, run, side) if kind.call_rates else {})
            for kind, of, run in plants
        ]
    )
    costs = np.where(rates.has("cost")[:, None], rates["cost"], plan.accounts["marginal_cost"])
    for kind, arrays, run in plan.fleet.each(plan.operation, RULES):
        if kind.shadow_costs:
            costs += kind.shadow_costs(arrays, run, rates)
    return costs
