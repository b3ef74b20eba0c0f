"""The schedule's section on costs, by cause and by plant."""

import numpy as np

from dispatch.fleet.kinds import PLANTS
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.page import Grid, Section
from dispatch.reporting.words import COST_NAMES, number, numbers, percents
from dispatch.system.study import plant_fuels


def cost_section(plan: SolvedPlan) -> Section:
    accounts, currency, fuels = plan.accounts, plan.study.settings.currency, plant_fuels(plan.study)
    bought_mwh, sold_mwh = plan.traded_mwh
    apart = accounts.has("traded_mw") & (sold_mwh >= 0.005)  # a net cost would hide the sales
    causes = {COST_NAMES[cause]: cost[~apart].sum() for cause, cost in plan.costs.items()}
    causes |= {COST_NAMES[cause]: cost.sum() for cause, cost in plan.rule_costs.items()}
    trade_cost, selling = plan.plant_costs[apart], accounts["traded_mw"][apart] < 0
    causes[f"Purchases, {number(bought_mwh)} MWh"] = trade_cost[~selling].sum()
    causes[f"Sales, {number(sold_mwh)} MWh"] = trade_cost[selling].sum()
    causes[COST_NAMES["recourse"]] = plan.recourse_cost
    costs = {cause: cost for cause, cost in causes.items() if abs(cost) >= 0.005}
    costs["Expected cost"] = plan.expected_cost
    by_cause = {"Cause": list(costs), currency: numbers(costs.values())}
    if min(costs.values()) > 0:  # beside earnings, shares would not lie between 0 and 100%
        by_cause["Share"] = percents((cost / plan.expected_cost for cost in costs.values()), 1)
    net_mw, co2_t = accounts["net_mw"], accounts["co2_t"]
    net_mwh = net_mw * plan.horizon.step_h
    totals = plan.plants.groupby("name", sort=False)[["cost", "co2_t"]].sum(min_count=1)
    kinds = [fuels[name] or kind.label for kind in PLANTS for name in plan.fleet[kind].names]
    by_plant = {
        "Plant": list(totals.index),
        "Kind": kinds,
        "Generated or bought, MWh": numbers(np.maximum(net_mwh, 0).sum(axis=1)),
        "Pumped or sold, MWh": numbers(np.maximum(-net_mwh, 0).sum(axis=1)),
        "Lowest, MW": numbers(net_mw.min(axis=1)),
        "Highest, MW": numbers(net_mw.max(axis=1)),
        "CO2, t": numbers(totals["co2_t"]),
        f"Cost, {currency}": numbers(totals["cost"]),
    }
    note = f"The plan emits {number(co2_t.sum())} t of CO2." if co2_t.any() else ""
    return Section(
        "Costs",
        [
            Grid.of("", by_cause, note=note),
            Grid.of("Every plant", by_plant, text_columns=(0, 1), folded=len(kinds) > 12),
        ],
    )
