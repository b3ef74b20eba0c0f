"""What a planner needs first: the cost, the distance from the forecast and why, and the risk."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dispatch.analysis.explain import RivalCosts
from dispatch.analysis.risk_sources import RiskSources
from dispatch.fleet.heat_networks import HEAT_NETWORKS
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.zone_plan import ZonePlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.page import Block, Card, Grid
from dispatch.reporting.provenance import (
    describe_plan_prices,
    recourse_title,
)
from dispatch.reporting.schedule.bad_days import bad_day_cards
from dispatch.reporting.schedule.demand import mw_decimals
from dispatch.reporting.schedule.lines import describe_congestion, grid_cards
from dispatch.reporting.schedule.sources import describe_sources
from dispatch.reporting.schedule.weighing import describe_weighing
from dispatch.reporting.words import money, number, numbers, percent, percents, share_of
from dispatch.reporting.zones import shown_zones
from dispatch.wording import listing

_RISKIEST = 3
_NEGLIGIBLE_MW = 0.05


def cards(plan: SolvedPlan, rivals: RivalCosts) -> list[Card]:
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
            parts if plan.is_priced else "",
        )
    ]
    if plan.is_priced or plan.study.has_load or not plan.fleet.network.names:
        note = f"on average, or {percent(share, 1, True)}" if np.isfinite(share) else "on average"
        result.append(Card("Plan against forecast", f"{number(margin, digits, True)} MW", note))
    if (forecast_only_cost := rivals.forecast_only) is not None:
        saving = forecast_only_cost - plan.expected_cost
        saved = percent(share_of(round(saving, 2), forecast_only_cost), 1)
        note = f"{saved} against planning on the forecast alone"
        if (noise := plan.expected_cost - plan.lower_bound) > max(abs(saving), 1.0):
            note += f"; less than the search's gap of {money(noise, currency)}"
        result.append(Card("Expected saving", money(saving, currency), note))
    result += [*grid_cards(plan, rivals), *bad_day_cards(plan)]
    for zone, at in _riskiest(plan)[:1]:
        mw = zone.mismatch.shortfall_mw[at]
        is_largest = mw == max(each.mismatch.shortfall_mw.max() for each in plan.by_zone)
        most = "largest" if is_largest else "costliest"
        shown = number(mw, digits if round(mw, digits) else 2)
        note = f"has the {most} expected shortfall, {shown} MW"
        note += f" in {zone.study.zone}" * (len(plan.zones) > 1)
        result.append(Card("Riskiest time", clock_names(plan.horizon)[at], note))
    return result


def lead(plan: SolvedPlan, rivals: RivalCosts) -> list[Block]:
    zones, blocks = zones_in_detail(plan), list[Block]()
    for zone in zones:
        first, *more = describe_weighing(zone, rivals)
        blocks += (
            [zone.study.about_zone(" ".join([first, *more]))]
            if len(plan.zones) > 1
            else [first, *more]
        )
    if rivals.forecast_only is not None:
        nothing = ", and so held no reserve of its own for errors," * bool(plan.fleet.bids.names)
        blocks.append(
            f"A plan that took the forecast as certain{nothing} would be expected to cost "
            f"{money(rivals.forecast_only, plan.study.settings.currency)}. That assumes that "
            f"demand errs as estimated, and that {describe_plan_prices(plan)}."
        )
    for zone in zones:
        if (sources := RiskSources.of(zone.demand.errors)) and sources.total_std_mw.any():
            blocks.append(zone.study.about_zone(describe_sources(sources)))
    return [*blocks, *describe_congestion(plan, rivals), *_riskiest_times(plan)]


def zones_in_detail(plan: SolvedPlan) -> list[ZonePlan]:
    """Those with the largest mismatch. In a grid whose load is all certain, there is none."""
    is_plain = not (plan.is_priced or plan.study.has_load or plan.is_uncertain)
    zones = [] if is_plain and plan.fleet.network.names else plan.by_zone
    return shown_zones(
        zones, lambda z: float((z.mismatch.shortfall_mw + z.mismatch.surplus_mw).sum())
    )


def _riskiest_times(plan: SolvedPlan) -> Iterator[Grid]:
    if not (riskiest := _riskiest(plan)):
        return
    rows = pd.DataFrame([zone.system.iloc[at] for zone, at in riskiest])
    names, digits = clock_names(plan.horizon), mw_decimals(plan)
    covered_mw = [zone.stack.ceiling_mw[at] for zone, at in riskiest]
    zones = {"Zone": [zone.study.zone for zone, _ in riskiest]} if len(plan.zones) > 1 else {}
    columns = {
        "Time": [names[at] for _, at in riskiest],
        **zones,
        "Forecast, MW": numbers(rows["forecast_mw"], digits),
        "Scheduled, MW": numbers(rows["scheduled_mw"], digits),
        "Chance of shortfall": percents(rows["shortfall_probability"]),
        "Expected shortfall, MW": numbers(rows["expected_shortfall_mw"], digits),
        "Shortfall 1 day in 20, MW": numbers((rows["demand_q95_mw"] - covered_mw).clip(0), digits),
    }
    note = "Times are ranked by the expected shortfall"
    note += ", multiplied by its price." if plan.is_priced else "."
    note += " A shortfall is what is left after all calls." * bool(plan.fleet.bids.names)
    yield Grid.of("The riskiest times", columns, text_columns=range(1 + len(zones)), note=note)


def _riskiest(plan: SolvedPlan) -> list[tuple[ZonePlan, int]]:
    """Zones and intervals, by the expected cost of shortfall."""
    shortfall = np.ravel([zone.mismatch.shortfall_mw for zone in plan.by_zone])
    ones = np.ones(len(plan.horizon))
    prices = np.ravel(
        [zone.recourse_prices[0] if zone.recourse_prices else ones for zone in plan.zones]
    )
    order = np.argsort(-shortfall * prices, kind="stable")
    places = (
        divmod(at, len(ones))
        for at in order[shortfall[order] > _NEGLIGIBLE_MW][:_RISKIEST].tolist()
    )
    return [(plan.by_zone[zone], at) for zone, at in places]
