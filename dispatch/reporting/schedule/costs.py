"""The schedule's section on costs, by cause and by plant."""

import numpy as np

from dispatch.fleet.kinds import PLANTS
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.page import FOLD_ABOVE, Grid, Section
from dispatch.reporting.words import COST_NAMES, number, numbers, percents, quantities, unless_zero
from dispatch.system.study import plant_fuels


def cost_section(plan: SolvedPlan) -> Section:
    return Section("Costs", [_by_cause(plan), _by_plant(plan)])


def _of_no_plant(plan: SolvedPlan) -> dict[str, float]:
    costs = {cause: cost.sum() for cause, cost in plan.rule_costs.items()}
    priced = (each.mismatch for each in plan.by_zone if each.zone.recourse_prices)
    calls = sum(mismatch.call_costs(plan.horizon.step_h).sum() for mismatch in priced)
    costs |= {"expected_call": calls, "recourse": plan.recourse_cost - calls}
    return {COST_NAMES[cause]: cost for cause, cost in costs.items() if abs(cost) >= 0.005}


def _by_cause(plan: SolvedPlan) -> Grid:
    accounts, (bought_mwh, sold_mwh) = plan.accounts, plan.traded_mwh
    apart = accounts.has("traded_mw") & (sold_mwh >= 0.005)  # a net cost would hide the sales
    causes = {COST_NAMES[cause]: cost[~apart].sum() for cause, cost in plan.costs.items()}
    trade_cost, selling = plan.plant_costs[apart], accounts["traded_mw"][apart] < 0
    causes[f"Purchases, {number(bought_mwh)} MWh"] = trade_cost[~selling].sum()
    causes[f"Sales, {number(sold_mwh)} MWh"] = trade_cost[selling].sum()
    costs = {cause: cost for cause, cost in causes.items() if abs(cost) >= 0.005}
    costs |= _of_no_plant(plan) | {"Expected cost": plan.expected_cost}
    columns = {"Cause": list(costs), plan.study.settings.currency: numbers(costs.values())}
    notes = []
    if min(costs.values()) > 0:  # beside earnings, shares would not lie between 0 and 100%
        columns["Share"] = percents((cost / plan.expected_cost for cost in costs.values()), 1)
    elif min(costs.values()) < 0:
        notes.append("Earnings are negative.")
    if accounts["co2_t"].any():
        notes.append(f"The plan emits {number(accounts['co2_t'].sum())} t of CO2.")
    return Grid.of("", columns, note=" ".join(notes))


def _by_plant(plan: SolvedPlan) -> Grid:
    """The last rows hold what belongs to no plant, so that the column adds up to the total."""
    net_mw, step_h, fuels = plan.accounts["net_mw"], plan.horizon.step_h, plant_fuels(plan.study)
    totals = plan.plants.groupby("name", sort=False)[["cost", "co2_t"]].sum(min_count=1)
    columns = {
        "Plant": list(totals.index),
        "Kind": [
            f"{kind.noun}, {fuels[name]}" if fuels[name] else kind.noun
            for kind in PLANTS
            for name in plan.fleet[kind].names
        ],
        "Given or bought, MWh": quantities(np.maximum(net_mw, 0).sum(axis=1) * step_h),
        "Drawn or sold, MWh": quantities(np.maximum(-net_mw, 0).sum(axis=1) * step_h),
        "Lowest, MW": quantities(net_mw.min(axis=1)),
        "Highest, MW": quantities(net_mw.max(axis=1)),
        **unless_zero({"Heat, MWh": plan.accounts["heat_mw"].sum(axis=1) * step_h}),
        "CO2, t": quantities(totals["co2_t"]),
        f"Cost, {plan.study.settings.currency}": numbers(totals["cost"]),
    }
    rest, blanks = _of_no_plant(plan) | {"Expected cost": plan.expected_cost}, [""] * len(columns)
    rows = [
        *zip(*columns.values(), strict=True),
        *((name, *blanks[2:], number(cost)) for name, cost in rest.items()),
    ]
    note = ""
    if "Heat, MWh" in columns:
        note = (
            "A CHP unit's cost is that of its power and its heat. The power that a plant draws is "
            "in the cost of those that supply it."
        )
    return Grid("Every plant", list(columns), rows, (0, 1), len(totals) > FOLD_ABOVE, note)
