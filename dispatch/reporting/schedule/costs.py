"""The schedule's section on costs, by cause and by plant."""

from __future__ import annotations

import numpy as np

from dispatch.planning.plan import Plan
from dispatch.reporting.page import Grid, Section
from dispatch.reporting.words import COST_NAMES, number, numbers, percents


def cost_section(plan: Plan) -> Section:
    work = plan._workings
    fleet, accounts, currency = work.fleet, work.accounts, work.study.settings.currency
    bought_mwh, sold_mwh = work.traded_mwh
    causes = {COST_NAMES[key]: cost for key, cost in accounts.by_cause().items()}
    if sold_mwh >= 0.005:
        selling = work.operation.contract_mw < 0
        del causes[COST_NAMES["contracts"]]
        causes[f"Purchases, {number(bought_mwh)} MWh"] = accounts.contract_cost[~selling].sum()
        causes[f"Sales, {number(sold_mwh)} MWh"] = accounts.contract_cost[selling].sum()
    causes[COST_NAMES["recourse"]] = plan.recourse_cost
    costs = {cause: cost for cause, cost in causes.items() if abs(cost) >= 0.005}
    costs["Expected cost"] = plan.expected_cost
    by_cause = {"Cause": list(costs), currency: numbers(costs.values())}
    if min(costs.values()) > 0:  # beside earnings, shares would not lie between 0 and 100%
        by_cause["Share"] = percents((cost / plan.expected_cost for cost in costs.values()), 1)
    net_mwh = work.net_mw * fleet.horizon.step_h
    totals = plan.plants.groupby("name", sort=False)[["cost", "co2_t"]].sum(min_count=1)
    kinds = [fuel or "thermal" for fuel in fleet.thermal.fuels]
    kinds += ["storage"] * len(fleet.storage.names) + ["contract"] * len(fleet.contracts.names)
    by_plant = {
        "Plant": list(totals.index),
        "Kind": kinds,
        "Generated or bought, MWh": numbers(np.maximum(net_mwh, 0).sum(axis=1)),
        "Pumped or sold, MWh": numbers(np.maximum(-net_mwh, 0).sum(axis=1)),
        "Lowest, MW": numbers(work.net_mw.min(axis=1)),
        "Highest, MW": numbers(work.net_mw.max(axis=1)),
        "CO2, t": numbers(totals["co2_t"]),
        f"Cost, {currency}": numbers(totals["cost"]),
    }
    note = (
        f"The plan emits {number(accounts.co2_t.sum())} t of CO2." if accounts.co2_t.any() else ""
    )
    return Section(
        "Costs",
        [
            Grid.of("", by_cause, note=note),
            Grid.of("Every plant", by_plant, text_columns=(0, 1), folded=len(kinds) > 12),
        ],
    )
