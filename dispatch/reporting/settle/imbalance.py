"""One zone's demand against its plan, and the imbalance between them."""

import numpy as np

from dispatch.analysis.zone_settlement import ZoneSettlement
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, clock_names, visible
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.words import (
    decimals_for,
    numbers,
    quantity,
)


def describe_band(day: ZoneSettlement) -> str:
    if (sides := day.outside_band) is None:
        return "The plan took the demand as certain, so there is no band to hold the day against."
    table, horizon = day.intervals, day.zone.horizon
    beyond = day.demand_mw - table["demand_q95_mw"], table["demand_q05_mw"] - day.demand_mw
    outside = [
        f"{side} it for {horizon.describe(hours, dated=False)}, by up to {quantity(mw.max())} MW"
        for side, hours, mw in zip(("above", "below"), sides, beyond, strict=True)
        if hours.any()
    ]
    if not outside:
        return "The demand lay within the estimate's 90% band throughout."
    return (
        f"The demand left the estimate's 90% band: it lay {', and '.join(outside)}. Over many "
        "days, one interval in ten should lie outside, and they tend to come together."
    )


def imbalance_blocks(day: ZoneSettlement) -> list[Block]:
    table, axis = day.intervals, Axis.of_horizon(day.zone.horizon)
    currency, scheduled = day.study.settings.currency, table["scheduled_mw"]
    band = Series(
        "Demand, 9 days in 10", table["demand_q95_mw"], charts.BLUE, "band", table["demand_q05_mw"]
    )
    courses = [band] if day.outside_band else []
    courses.append(Series("Scheduled", scheduled, charts.INK, "bold"))
    if not np.allclose(table["supply_mw"], scheduled, atol=1e-3):
        courses.append(Series("Supplied", table["supply_mw"], charts.GREEN))
    if day.study.has_load:
        courses.append(Series("Actual load", table["load_mw"], charts.RED))
    if not np.allclose(table["actual_mw"], table["load_mw"], atol=1e-3):
        courses.append(
            Series("With the error of wind and solar", table["actual_mw"], charts.ORANGE)
        )
    causes = [
        Series("From the load", table["load_mw"] - scheduled, charts.SKY, "stack"),
        Series("From wind and solar", table["actual_mw"] - table["load_mw"], charts.GOLD, "stack"),
        Series("From the plants", scheduled - table["supply_mw"], charts.PURPLE, "stack"),
    ]
    total = Series("Imbalance", table["imbalance_mw"], charts.INK)
    digits = decimals_for(table["actual_mw"] / 2)
    columns = {
        "Time": clock_names(day.zone.horizon),
        "Scheduled, MW": numbers(scheduled, digits),
        "Supplied, MW": numbers(table["supply_mw"], digits),
        "Demand, MW": numbers(table["actual_mw"], digits),
        "Imbalance, MW": numbers(table["imbalance_mw"], digits, signed=True),
        f"Its cost, {currency}": numbers(table["imbalance_cost"]),
    }
    caption = (
        "The imbalance is the demand less the supply: above zero a shortfall, below it a surplus."
    )
    return [
        Figure("demand", "The plan against what happened.", [Plot(axis, "MW", courses)]),
        Figure("imbalance", caption, [Plot(axis, "MW", [*visible(causes), total])], height=2.4),
        Grid.of("Every interval", columns, folded=True),
    ]
