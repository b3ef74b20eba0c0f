"""Why a zone's plan lies where it does: the correction, the hedge, and what overrules them."""

from collections.abc import Iterator

import numpy as np

from dispatch.analysis.explain import RivalCosts
from dispatch.analysis.imbalance import Imbalance, imbalances
from dispatch.arrays import Floats
from dispatch.fleet.common.reasons import SHORT
from dispatch.planning.zone_plan import ZonePlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.provenance import describe_prices
from dispatch.reporting.schedule.balancing import describe_holding
from dispatch.reporting.schedule.demand import mw_decimals
from dispatch.reporting.words import number, percent
from dispatch.wording import listing

_SHORT = (
    "because a shortfall costs less than more supply would",
    "because the fleet lacks capacity",
    "because the plants' limits hold them back",
    "because the lines cannot bring more",
)
_OVER = (
    "because a surplus loses no money",
    "because the minimum outputs are too high",
    "because the plants' limits keep them from going lower",
    "because the lines cannot take the power away",
)


def describe_weighing(plan: ZonePlan, rivals: RivalCosts) -> Iterator[str]:
    sides = imbalances(plan)
    yield _distance(plan, sides)
    if plan.zone.recourse_prices is not None and plan.demand.errors is not None:
        if plan.bids.names:
            yield describe_holding(plan, rivals.without_calls)
        else:
            yield from _hedge(plan, sides, *plan.zone.recourse_prices)


def _distance(plan: ZonePlan, sides: list[Imbalance]) -> str:
    zone, expected = plan.zone, plan.demand.marginals.mean
    served, scheduled = zone.uplift * zone.forecast_mw, plan.scheduled_mw
    correction = float((expected - served).mean())
    causes = [
        (float((served - zone.forecast_mw).mean()), "for losses and reserve"),
        (correction, _why_corrected(plan, correction)),
        *_departures(plan, sides),
    ]
    digits = mw_decimals(plan)
    told = [f"{number(mw, digits, True)} MW {why}" for mw, why in causes if round(mw, digits)]
    if not told:
        return "On average the plan follows the forecast."
    margin = float((scheduled - zone.forecast_mw).mean())
    side = "above" if margin >= 0 else "below"
    distance = f"{number(abs(margin), digits)} MW {side}"
    return f"On average the plan is {distance} the forecast: {listing(told, 8)}."


def _why_corrected(plan: ZonePlan, correction: float) -> str:
    if plan.demand.uncertain_plants:
        whose = "the load, wind and solar" if plan.study.history else "wind and solar"
        return f"for the errors that history leads one to expect of {whose}"
    return f"because history says that the forecast is too {'low' if correction > 0 else 'high'}"


def _departures(plan: ZonePlan, sides: list[Imbalance]) -> Iterator[tuple[float, str]]:
    """The average MW from the expected demand to the plan, by reason."""
    hedge_mw = sum((-part.side * part.by_motive()["hedge"] for part in sides), np.zeros(1))
    chance = plan.system["shortfall_probability"].to_numpy()
    # The dearer mistake is the one that the plan makes less than half of the time.
    why = "as a hedge that weighs shortfall against surplus"
    if hedge_mw.mean() > 0 and np.all((chance < 0.5) | (hedge_mw == 0)):
        why = "as a hedge, because a shortfall is the dearer mistake"
    elif hedge_mw.mean() < 0 and np.all((chance > 0.5) | (hedge_mw == 0)):
        why = "as a hedge, because a surplus is the dearer mistake"
    yield float(hedge_mw.mean()), why
    if sides and plan.bids.names:
        apart_mw = plan.scheduled_mw - plan.demand.marginals.mean
        left_mw = apart_mw + sum(part.side * part.mw for part in sides)
        yield float(left_mw.mean()), "as a hedge that weighs upward against downward calls"
    for part in sides:
        mw, beyond = part.by_motive(), part.beyond_fleet_mw
        by_lines = (mw["limit"] - beyond) * part.is_congested
        amounts = mw["price"], beyond, mw["limit"] - beyond - by_lines, by_lines
        for share, words in zip(amounts, _SHORT if part.side == SHORT else _OVER, strict=True):
            yield -part.side * float(share.mean()), words


def _hedge(
    plan: ZonePlan, sides: list[Imbalance], shortfall_cost: Floats, surplus_cost: Floats
) -> Iterator[str]:
    """The weighing, at the highest demand for which the plan is free to weigh."""
    system = plan.system
    weighed = (shortfall_cost - plan.price) / np.maximum(shortfall_cost + surplus_cost, 1e-9)
    free = np.abs(1 - system["shortfall_probability"].to_numpy() - weighed) < 0.03
    free &= np.any([part.by_motive()["hedge"] > 0 for part in sides], axis=0)
    if not free.any():
        return
    expected = plan.demand.marginals.mean
    at = int(np.where(free, expected, -np.inf).argmax())
    row, currency = system.iloc[at], plan.study.settings.currency
    price, short, over = row["price"], shortfall_cost[at], surplus_cost[at]
    clock = clock_names(plan.horizon)[at]
    yield (
        f"At {f'the peak, {clock}' if expected[at] == expected.max() else clock}, one more MWh "
        f"costs {number(price, 2)} {currency}, while {describe_prices([short], [over], currency)}. "
        f"So a MWh too few loses {number(short - price, 2)} and a MWh too many "
        f"{number(price + over, 2)}. The plan weighs the two, and schedules "
        f"{number(row['scheduled_mw'])} MW, which covers demand with a chance of "
        f"{percent(1 - row['shortfall_probability'])}."
    )
