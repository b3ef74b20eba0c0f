"""The schedule's sections on demand: the hedge and the risk of shortfall."""

import numpy as np

from dispatch.analysis.imbalance import imbalances
from dispatch.arrays import Floats
from dispatch.estimation import Errors
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.zone_plan import ZonePlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, clock_names
from dispatch.reporting.page import Block, Grid, Section
from dispatch.reporting.schedule.sources import predictor_grids
from dispatch.reporting.words import decimals_for, number, numbers, percents, span


def mw_decimals(plan: SolvedPlan | ZonePlan) -> int:
    """A town's forecast errs by a MW or two, which whole numbers would hide."""
    mw = plan.system["forecast_mw" if plan.study.has_load else "scheduled_mw"]
    return decimals_for((mw + plan.system.get("bus_load_mw", 0.0)) / 2)


def hedge_section(plan: ZonePlan) -> Section | None:
    system = plan.system
    if (errors := plan.demand.errors) is None:
        return None
    axis, forecast = Axis.of_horizon(plan.horizon), system["forecast_mw"]
    low, high = system["demand_q05_mw"] - forecast, system["demand_q95_mw"] - forecast
    series = [
        Series("Demand, 9 days in 10", high, charts.BLUE, "band", low),
        Series("Expected demand", system["expected_demand_mw"] - forecast, charts.BLUE),
        Series("Scheduled", system["scheduled_mw"] - forecast, charts.INK, "bold"),
        Series("Forecast", 0.0, charts.GREY, "dashed"),
    ]
    parts = [side.by_motive() for side in imbalances(plan)]
    forced = sum((mw["price"] + mw["limit"] for mw in parts), np.zeros(len(system))) >= 0.5
    but = ""
    if forced.any():
        when = plan.horizon.describe(forced, dated=False)
        but = f", except for {when}, where prices or the fleet's limits decide"
    blocks: list[Block] = [
        Figure(
            "hedge",
            "The plan and the likely demand, measured from the forecast. From the forecast to the "
            f"expected demand is the correction; from there to the plan is the hedge{but}.",
            [Plot(axis, "MW above the forecast", series)],
        )
    ]
    return Section("Correction and hedge", [*blocks, *correction_grids(errors)])


def correction_grids(errors: Errors) -> list[Grid]:
    reasons = [_reasons_grid(errors.reasons)] if len(errors.reasons) > 1 else []
    return [*reasons, *predictor_grids(errors)]


def _reasons_grid(reasons: dict[str, Floats]) -> Grid:
    """What the correction is made of, the weightiest first."""
    parts = sorted(reasons.items(), key=lambda item: -np.abs(item[1]).mean())
    parts.append(("In all", np.sum([mw for _, mw in parts], axis=0)))
    digits = decimals_for(np.abs(mw).max() for _, mw in parts)
    rows = [
        (name[:1].upper() + name[1:], number(mw.mean(), digits, signed=True), span(mw, digits))
        for name, mw in parts
    ]
    return Grid("Why the forecast is corrected", ("Reason", "On average, MW", "Range, MW"), rows)


def risk_section(plan: ZonePlan) -> Section:
    system = plan.system
    horizon, currency = plan.horizon, plan.study.settings.currency
    shortfall, surplus = system["expected_shortfall_mw"], system["expected_surplus_mw"]
    digits = mw_decimals(plan)
    columns = {
        "Time": clock_names(horizon),
        "Forecast, MW": numbers(system["forecast_mw"], digits),
        "Expected demand, MW": numbers(system["expected_demand_mw"], digits),
        "Scheduled, MW": numbers(system["scheduled_mw"], digits),
        f"Price, {currency}/MWh": numbers(system["price"], 2),
        "Chance of shortfall": percents(system["shortfall_probability"]),
        "Expected shortfall, MW": numbers(shortfall, digits),
        "Expected surplus, MW": numbers(surplus, digits),
    }
    table = Grid.of("Every interval", columns, folded=True)
    if max(shortfall.max(), surplus.max()) < 0.05:
        how = "with its reserves" if plan.bids.names else "exactly"
        return Section("Shortfall risk", [f"The plan meets the demand {how} throughout.", table])
    axis = Axis.of_horizon(horizon)
    chance = Series("", 100 * system["shortfall_probability"], charts.RED, "stack")
    sizes = [
        Series("Shortfall", shortfall, charts.RED, "stack"),
        Series("Surplus", -surplus, charts.SKY, "stack"),
    ]
    figure = Figure(
        "risk",
        f"In all, {number(shortfall.sum() * horizon.step_h)} MWh of shortfall and "
        f"{number(surplus.sum() * horizon.step_h)} MWh of surplus are expected. Shortfall is "
        f"demand above the schedule{' and all calls' * bool(plan.bids.names)}, which must be "
        "covered at short notice.",
        [
            Plot(axis, "%", [chance], "Chance of a shortfall", (0, 100)),
            Plot(axis, "MW", sizes, "Expected shortfall and surplus"),
        ],
        columns=2,
        height=2.5,
    )
    return Section("Shortfall risk", [figure, table])
