"""A small synthetic utility with every kind of plant and rule, in which most limits matter."""

import numpy as np

from tests.studies import RECOURSE, store, unit

TOWN = {"heat_network": "Town"}
RAMPS = {"ramp_up_mw_per_h": 60, "ramp_down_mw_per_h": 60}
WIND_MW = [40, 10, 25] * 8


def rows(name, columns, *values):
    return [dict(zip(("name", *columns.split()), (name, *row), strict=True)) for row in values]


def utility(intervals=24):
    wave = np.sin(np.arange(intervals) * np.pi / 12 - 2)
    return {
        "forecast": (260 + 60 * wave).round(),
        "format": 2,
        "fuels": {"gas": {"price": 30, "co2_t_per_mwh": 0.2}},
        "co2_price": 50,
        "thermal": [
            unit("CCGT", 150, 2, min_mw=50, fuel="gas", initial_mw=100, max_heat_mw=60, **TOWN)
            | {"power_to_heat": 0.8, "power_loss": 0.2, **RAMPS},
            unit("Engine", 30, 3, min_mw=5, fuel="gas", efficiency=0.4, stop_cost=20, **TOWN)
            | {"power_to_heat": 0.9, "back_pressure": 1, "initial_hours": -9},
        ],
        "curves": rows("CCGT", "output_mw efficiency", (50, 0.5), (100, 0.55), (150, 0.54)),
        "starts": rows("Engine", "off_h cost fuel_mwh", (0, 30, 1), (4, 80, 3)),
        "storage": [
            store("Battery", turbine_mw=20, pump_mw=20, capacity_mwh=40, initial_mwh=20)
            | {"cycle_cost": 4, "loss_per_h": 0.01, "end_value": 70}
        ],
        "contracts": [
            {"name": "Market", "min_mw": -100, "max_mw": 300},
            {"name": "Block", "max_mw": 30, "price": 70, "block_h": 4},
        ],
        "renewables": [{"name": "Wind", "max_mw": 50, "min_mw": 5, "cost_linear": -3}],
        "heat_networks": [{"name": "Town", "shortage_cost": 900}],
        "boilers": [
            {"name": "Boiler", "max_heat_mw": 40, "fuel": "gas", "efficiency": 0.9, **TOWN},
            {"name": "Pump", "max_heat_mw": 10, "fuel": "electricity", "efficiency": 3, **TOWN},
        ],
        "heat_stores": [
            {"name": "Tank", "capacity_mwh": 100, "initial_mwh": 50, "loss_per_h": 0.005, **TOWN}
            | {"charge_mw": 25, "discharge_mw": 20}
        ],
        "reserves": [
            {"name": "FCR", "direction": "both", "max_mw": 8, "price": 15, "block_h": 4}
            | {"minutes": 5, "sustain_h": 1},
            {"name": "Spin", "direction": "up", "members": "gas|Wind|Market", "required_mw": 10}
            | {"shares_ramp": 1},
        ],
        "reserve_limits": [{"reserve": "FCR", "name": "Battery", "max_mw": 6}],
        "quotas": [{"name": "Wear", "members": "Engine", "measure": "starts", "max": 1}],
        "varying": {
            "Market.price": (75 + 40 * wave).round(),
            "Town.demand_mw": (70 - 15 * wave).round(),
            "Wind.forecast_mw": np.resize(WIND_MW, intervals),
        },
        "recourse": RECOURSE | {"relative_to": "Market", "surplus_cost": 40},
    }
