"""A synthetic study with every part, whose plan can be worked out by hand, and ways to read it."""

from dispatch.reporting.page import Grid
from tests.studies import unit

TOWN = {
    "format": 2,
    "fuels": {"wood": {"price": 18}},
    "thermal": [unit("A", 900, 50)],
    "renewables": [{"name": "Wind", "max_mw": 700}],
    "contracts": [{"name": "Market", "min_mw": -30, "max_mw": 70, "price": 0}],
    "heat_networks": [{"name": "Town", "demand_mw": 60, "shortage_cost": 300}],
    "boilers": [
        {"name": name, "heat_network": "Town", "max_heat_mw": mw, "fuel": fuel, "efficiency": share}
        for name, mw, fuel, share in (("Boiler", 30, "wood", 0.9), ("Pump", 20, "electricity", 4))
    ],
    "reserves": [
        {"name": "aFRR", "direction": "up", "max_mw": 40, "price": 3},
        {"name": "Down", "direction": "down", "required_mw": 10, "shortage_cost": 7},
    ],
    "varying": {"Wind.forecast_mw": [600] * 12 + [100] * 12, "Market.price": [9] * 12 + [40] * 12},
}
"""For 12 hours, wind serves 500 MW, the pump's 5 and sales of 30, and the unit is at zero, with no
room down. Then wind gives 100, 70 are bought, and the unit gives 335. 10 MW of heat always lack."""
TOTALS = {
    "heat_demand_mwh": 24 * 60,
    "heat_shortage_mwh": 24 * 10,
    "heat_dumped_mwh": 0,
    "curtailed_mwh": 12 * 65,
    "reserve_held_mw_h": 24 * 40 + 12 * 10,
    "reserve_shortage_mw_h": 12 * 10,
    "reserve_earnings": 24 * 40 * 3,
}


def blocks(report, title):
    return next(section.blocks for section in report.sections if section.title == title)


def cells(report, title, at=0):
    """One of a section's tables, by first cell and then by header."""
    grid = [block for block in blocks(report, title) if isinstance(block, Grid)][at]
    return {row[0]: dict(zip(grid.headers, row, strict=True)) for row in grid.rows}


def figure(report, name):
    return next(each for each in report.figures() if each.name == name)


def layers(plot):
    return {series.label: series.values for series in plot.series}
