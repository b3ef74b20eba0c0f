"""The schedule's section on costs, by cause and by plant."""

from __future__ import annotations

from dispatch.reporting.page import Grid, Section
from dispatch.reporting.words import COST_NAMES, number, numbers, percents, share_of
from dispatch.workflows.plan import Plan


def cost_section(plan: Plan) -> Section:
    work = plan._workings
    fleet, accounts, currency = work.fleet, work.accounts, work.study.settings.currency
    causes = {**accounts.by_cause(), "recourse": plan.recourse_cost}
    costs = {COST_NAMES[key]: cost for key, cost in causes.items() if abs(cost) >= 0.005}
    costs["Expected cost"] = plan.expected_cost
    by_cause = {
        "Cause": list(costs),
        currency: numbers(costs.values()),
        "Share": percents((share_of(cost, plan.expected_cost) for cost in costs.values()), 1),
    }
    totals = plan.plants.groupby("name", sort=False)[["net_mw", "cost", "co2_t"]].sum(min_count=1)
    kinds = [fuel or "thermal" for fuel in fleet.thermal.fuels]
    kinds += ["storage"] * len(fleet.storage.names) + ["contract"] * len(fleet.contracts.names)
    by_plant = {
        "Plant": list(totals.index),
        "Kind": kinds,
        "Net energy, MWh": numbers(totals["net_mw"] * fleet.horizon.step_h),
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
