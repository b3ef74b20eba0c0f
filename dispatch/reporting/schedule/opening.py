"""What a planner needs first: the cost, the distance from the forecast and why, and the risk."""

from collections.abc import Iterator

import numpy as np

from dispatch.analysis.explain import RivalCosts
from dispatch.analysis.imbalance import Imbalance, imbalances
from dispatch.analysis.risk_sources import RiskSources
from dispatch.arrays import Floats
from dispatch.fleet.common.reasons import SHORT
from dispatch.fleet.heat_networks import HEAT_NETWORKS
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.page import Block, Card, Grid
from dispatch.reporting.provenance import describe_prices, describe_recourse, recourse_title
from dispatch.reporting.schedule.bad_days import bad_day_cards
from dispatch.reporting.schedule.balancing import describe_holding
from dispatch.reporting.schedule.demand import mw_decimals
from dispatch.reporting.schedule.sources import describe_sources
from dispatch.reporting.words import money, number, numbers, percent, percents, share_of
from dispatch.wording import listing

_RISKIEST = 3
_NEGLIGIBLE_MW = 0.05
_SHORT = (
    "because a shortfall costs less than more supply would",
    "because the fleet lacks capacity",
    "because the plants' limits hold them back",
)
_OVER = (
    "because a surplus loses no money",
    "because the minimum outputs are too high",
    "because the plants' limits keep them from going lower",
)


def cards(plan: SolvedPlan, forecast_only_cost: float | None) -> list[Card]:
    system, digits = plan.system, mw_decimals(plan)
    currency = plan.study.settings.currency
    margin = (system["scheduled_mw"] - system["forecast_mw"]).mean()
    share = share_of(margin, system["forecast_mw"].mean())
    has = {
        "trades": plan.accounts.has("traded_mw").any(),
        "heat": plan.fleet[HEAT_NETWORKS].names,
        "reserves": plan.fleet[RESERVES].names,
    }
    parts = (
        f"{number(plan.generation_cost)} for {listing(['plants', *filter(has.get, has)])}; "
        f"{number(plan.recourse_cost, signed=True)} for {recourse_title(plan.study).lower()}"
    )
    result = [
        Card(
            "Expected cost",
            money(plan.expected_cost, currency),
            parts if plan.zone.recourse_prices else "",
        ),
        Card(
            "Plan against forecast",
            f"{number(margin, digits, signed=True)} MW",
            f"on average, or {percent(share, 1, True)}" if np.isfinite(share) else "on average",
        ),
    ]
    if forecast_only_cost is not None:
        saving = forecast_only_cost - plan.expected_cost
        saved = percent(share_of(round(saving, 2), forecast_only_cost), 1)
        note = f"{saved} against planning on the forecast alone"
        if (noise := plan.expected_cost - plan.lower_bound) > max(abs(saving), 1.0):
            note += f"; less than the search's gap of {money(noise, currency)}"
        result.append(Card("Expected saving", money(saving, currency), note))
    result += bad_day_cards(plan)
    for at in _riskiest(plan)[:1]:
        row = system.iloc[at]
        mw = row["expected_shortfall_mw"]
        most = "largest" if mw == system["expected_shortfall_mw"].max() else "costliest"
        shown = number(mw, digits if round(mw, digits) else 2)
        note = f"has the {most} expected shortfall, {shown} MW"
        result.append(Card("Riskiest time", clock_names(plan.horizon)[at], note))
    return result


def lead(plan: SolvedPlan, rivals: RivalCosts) -> list[Block]:
    sides = imbalances(plan)
    blocks: list[Block] = [_distance(plan, sides)]
    if plan.zone.recourse_prices is not None and plan.demand.errors is not None:
        if calls := bool(plan.fleet.bids.names):
            blocks.append(describe_holding(plan, rivals.without_calls))
        else:
            blocks.extend(_hedge(plan, sides, *plan.zone.recourse_prices))
        if rivals.forecast_only is not None:
            currency, nothing = (
                plan.study.settings.currency,
                ", and so held no reserve of its own for errors,",
            )
            blocks.append(
                f"A plan that took the forecast as certain{nothing * calls} would be expected to "
                f"cost {money(rivals.forecast_only, currency)}. That assumes that demand errs as "
                f"estimated, and that {describe_recourse(plan.study, *plan.zone.recourse_prices)}."
            )
    if (sources := RiskSources.of(plan.demand.errors)) and sources.total_std_mw.any():
        blocks.append(describe_sources(sources))
    if riskiest := _riskiest(plan):
        rows, names = plan.system.iloc[riskiest], clock_names(plan.horizon)
        digits = mw_decimals(plan)
        bad_day = np.maximum(rows["demand_q95_mw"] - plan.stack.ceiling_mw[riskiest], 0)
        columns = {
            "Time": [names[at] for at in riskiest],
            "Forecast, MW": numbers(rows["forecast_mw"], digits),
            "Scheduled, MW": numbers(rows["scheduled_mw"], digits),
            "Chance of shortfall": percents(rows["shortfall_probability"]),
            "Expected shortfall, MW": numbers(rows["expected_shortfall_mw"], digits),
            "Shortfall 1 day in 20, MW": numbers(bad_day, digits),
        }
        note = "Times are ranked by the expected shortfall"
        note += ", multiplied by its price." if plan.zone.recourse_prices else "."
        note += " A shortfall is what is left after all calls." * bool(plan.fleet.bids.names)
        blocks.append(Grid.of("The riskiest times", columns, note=note))
    return blocks


def _riskiest(plan: SolvedPlan) -> list[int]:
    """By the expected cost of shortfall."""
    shortfall = plan.system["expected_shortfall_mw"].to_numpy()
    prices = plan.zone.recourse_prices
    order = np.argsort(-shortfall * (prices[0] if prices else 1.0), kind="stable")
    return [int(at) for at in order[shortfall[order] > _NEGLIGIBLE_MW][:_RISKIEST]]


def _distance(plan: SolvedPlan, sides: list[Imbalance]) -> str:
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


def _why_corrected(plan: SolvedPlan, correction: float) -> str:
    if plan.demand.uncertain_plants:
        whose = "the load, wind and solar" if plan.study.history else "wind and solar"
        return f"for the errors that history leads one to expect of {whose}"
    return f"because history says that the forecast is too {'low' if correction > 0 else 'high'}"


def _departures(plan: SolvedPlan, sides: list[Imbalance]) -> Iterator[tuple[float, str]]:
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
    if sides and plan.fleet.bids.names:
        apart_mw = plan.scheduled_mw - plan.demand.marginals.mean
        left_mw = apart_mw + sum(part.side * part.mw for part in sides)
        yield float(left_mw.mean()), "as a hedge that weighs upward against downward calls"
    for part in sides:
        mw, beyond = part.by_motive(), part.beyond_fleet_mw
        amounts = mw["price"], beyond, mw["limit"] - beyond
        for share, words in zip(amounts, _SHORT if part.side == SHORT else _OVER, strict=True):
            yield -part.side * float(share.mean()), words


def _hedge(
    plan: SolvedPlan, sides: list[Imbalance], shortfall_cost: Floats, surplus_cost: Floats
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
