"""The schedule's sections on storage, and on the price with the value of stored energy."""

from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.storage import STORAGE
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.page import FOLD_ABOVE, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.schedule.colours import plant_colours
from dispatch.reporting.words import numbers, quantities, remark_on, share_of, unless_zero

_MOST_VALUES = 5


def storage_section(plan: SolvedPlan) -> Section | None:
    stores, run = plan.fleet[STORAGE], plan.operation[STORAGE.key]
    if not stores.names:
        return None
    colours = plant_colours(plan)
    levels, remark = panels.level_panel(stores, run["level_mwh"], colours)
    caption, shown = f"How each store fills and empties.{remark}", [levels]
    flows = zip(stores.names, run["turbine_mw"] - run["pump_mw"], strict=True)
    stack = visible(Series(name, mw, colours[name], "stack") for name, mw in flows)
    if isinstance(levels, Plot) and stack:
        title = "Discharging above zero, and charging below"
        shown.append(Plot(Axis.of_horizon(plan.horizon), "MW", stack, title))
    return Section("Storage", [Figure("reservoirs", caption, shown, height=2.2), _balances(plan)])


def _balances(plan: SolvedPlan) -> Grid:
    stores, run = plan.fleet[STORAGE], plan.operation[STORAGE.key]
    step_h, currency = plan.horizon.step_h, plan.study.settings.currency
    flows_mw = run["pump_mw"], run["turbine_mw"], stores.inflow_mw - run["spill_mw"]
    charged, discharged, inflow = (mw.sum(axis=1) * step_h for mw in flows_mw)
    start, end = stores.initial_mwh, run["level_mwh"][:, -1]
    emptied = (run["turbine_mw"] / stores.turbine_efficiency).sum(axis=1) * step_h
    usable = (real_mw(stores.capacity_mwh) - stores.min_mwh).max(axis=1).clip(0.0)
    rows = plan.accounts.rows_of(stores.names)
    amounts = {
        f"Wear, {currency}": plan.costs["wear"][rows].sum(axis=1),
        f"Value at the start, {currency}": stores.end_value * start,
        f"Value at the end, {currency}": stores.end_value * end,
    }
    columns = {
        "Store": stores.names,
        "Start, MWh": quantities(start),
        "Charged, MWh": quantities(charged),
        **unless_zero({"Inflow less spill, MWh": inflow}),
        "Discharged, MWh": quantities(discharged),
        "Lost, MWh": quantities(start + charged + inflow - discharged - end),
        "End, MWh": quantities(end),
        "Full cycles": numbers(map(share_of, emptied, usable), 2),
        **unless_zero(amounts),
    }
    note = (
        "Losses are those of charging, of discharging and of standing. A full cycle takes from the "
        "store all that lies between its lowest and its highest level."
    )
    if stores.end_value.any():
        note += " Stored energy is valued at its end_value, and a fall in that value is a cost."
    return Grid.of("Each store", columns, note=note, folded=len(rows) > FOLD_ABOVE)


def price_section(plan: SolvedPlan) -> Section | None:
    """A grid's prices have a section of their own, which leaves only the stores for this one."""
    stores, values = plan.fleet[STORAGE], plan.operation[STORAGE.key]["water_value"]
    if (has_grid := bool(plan.fleet.network.names)) and not stores.names:
        return None
    largest = panels.foremost(_MOST_VALUES, stores.turbine_mw.max(axis=1))
    names, colours = stores.names, plant_colours(plan)
    series = [
        Series(f"Value in store, {names[row]}", values[row], colours[names[row]], "dashed")
        for row in largest
    ]
    series.insert(0, Series("Price", plan.system["price"].round(4), charts.INK, "bold"))
    caption = "The price is the cost of one more MWh of demand."
    caption += " It is the mean over the buses, by their load." * has_grid
    if stores.names:
        caption += " The value in a store, or water value, is the saving from one more MWh in it."
    caption += remark_on(len(largest), len(stores.names), "stores", "largest")
    unit = f"{plan.study.settings.currency}/MWh"
    plot = Plot(Axis.of_horizon(plan.horizon), unit, series)
    return Section(
        "The value of stored energy" if has_grid else "Prices",
        [Figure("prices", caption, [plot], height=2.6)],
    )
