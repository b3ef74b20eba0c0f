"""A plan's heat, curtailment, reserves and congestion in a few figures, for every job."""

import numpy as np
import pandas as pd

from dispatch.arrays import Bools
from dispatch.fleet.common.fuels import ELECTRICITY
from dispatch.fleet.kinds import GRID
from dispatch.planning.plan import SolvedPlan
from dispatch.system.siting import LINES
from dispatch.system.study import plant_fuels

TOTALS = (
    "heat_demand_mwh",
    "heat_shortage_mwh",
    "heat_dumped_mwh",
    "curtailed_mwh",
    "reserve_held_mw_h",
    "reserve_shortage_mw_h",
    "reserve_earnings",
    "expected_call_up_mwh",
    "expected_call_down_mwh",
    "expected_call_cost",
)
GRID_TOTALS = ("congestion_rent", "congested_h")
"""Only a study with a grid has these."""
HEAT_SOURCES = CHP, BOILERS, POWER_TO_HEAT, HEAT_STORES = (
    "CHP",
    "Boilers",
    "Power to heat",
    "Heat stores",
)


def plan_totals(plan: SolvedPlan) -> dict[str, float]:
    """Each is zero in a study without that part."""
    heat, reserves = plan.own_tables["heat"], plan.own_tables["reserves"]
    courses = (
        *(heat[column] for column in ("demand_mw", "shortage_mw", "dumped_mw")),
        plan.accounts.filled("curtailed_mw", 0.0),
        *(reserves[column] for column in ("held_mw", "shortage_mw")),
    )
    energies = [float(mw.sum()) * plan.horizon.step_h for mw in courses]
    earnings = 0.0 - plan.cost_by_cause["reserves"]
    totals = dict(zip(TOTALS, [*energies, earnings, *_call_totals(plan)], strict=True))
    return totals | _grid_totals(plan)


def _grid_totals(plan: SolvedPlan) -> dict[str, float]:
    network, run = plan.fleet.network, plan.operation[GRID.key]
    hours = float(network.congested(run).any(axis=0).sum() * plan.horizon.step_h)
    return (
        dict(zip(GRID_TOTALS, (network.congestion_rent(run), hours), strict=True))
        if network.names
        else {}
    )


def _call_totals(plan: SolvedPlan) -> list[float]:
    bids, step_h = plan.fleet.bids, plan.horizon.step_h
    called_mwh = plan.fleet.expected_calls_mw(plan.operation) * step_h
    parts = called_mwh[bids.is_up], called_mwh[~bids.is_up], bids.signs * bids.price * called_mwh
    return [float(part.sum()) for part in parts]


def reserve_totals(plan: SolvedPlan) -> pd.DataFrame:
    """For each reserve: the MW·h required, held and missing, its net cost, and its calls."""
    sums = plan.own_tables["reserves"].drop(columns="time").groupby("reserve", sort=False).sum()
    hourly = sums[["required_mw", "held_mw", "shortage_mw"]] * plan.horizon.step_h
    called_mwh = sums["expected_call_mw"] * plan.horizon.step_h
    return hourly.add_suffix("_h").assign(cost=sums["cost"], expected_call_mwh=called_mwh)


def line_totals(plan: SolvedPlan) -> pd.DataFrame:
    """For each line that reaches its limit: for how long, and what one more MW of it would save."""
    run, step_h = plan.operation[GRID.key], plan.horizon.step_h
    columns = {
        "congested_h": plan.fleet.network.congested(run).sum(axis=1) * step_h,
        "saving_per_mw": run["shadow_price"].sum(axis=1) * step_h,
    }
    table = pd.DataFrame(
        columns, pd.Index(plan.study.tables[LINES].names, dtype="str", name="name")
    )
    return table[table["congested_h"] > 0]


def heat_only(plan: SolvedPlan) -> Bools:
    """The plants that make or store heat, and deliver no power."""
    return plan.accounts.has("heat_mw") & ~plan.accounts.has("output_mwh")


def power_to_heat(plan: SolvedPlan) -> Bools:
    """Those among them that run on power: heat pumps and electric boilers."""
    fuels = np.array([fuel.casefold() for fuel in plant_fuels(plan.study).values()], dtype=object)
    return np.asarray(heat_only(plan) & (fuels == ELECTRICITY))


def heat_sources(plan: SolvedPlan) -> list[str]:
    """For each plant, which of the `HEAT_SOURCES` any heat of its own counts as."""
    cases = [~heat_only(plan), plan.accounts.has("level_mwh"), power_to_heat(plan)]
    sources: list[str] = np.select(cases, [CHP, HEAT_STORES, POWER_TO_HEAT], BOILERS).tolist()
    return sources
