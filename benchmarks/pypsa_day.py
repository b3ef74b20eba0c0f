"""One deterministic day in PyPSA with HiGHS: all units online, and demand as forecast.

As a script it is what a PyPSA user would write for a study like the example: it reads the tables
with pandas, solves, writes the dispatch and draws nothing. It does not import `dispatch`.

    python -m benchmarks.pypsa_day STUDY DATE OUT.csv
"""

import logging
import sys
import tomllib
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pypsa

logging.disable(logging.WARNING)
warnings.simplefilter("ignore", FutureWarning)


@dataclass(frozen=True)
class Inputs:
    settings: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    forecast: pd.Series


def read_inputs(path: Path) -> Inputs:
    settings = tomllib.loads(path.read_text("utf-8"))
    tables = {
        kind: pd.read_csv(path.parent / name, index_col=0)
        for kind, name in settings["fleet"].items()
    }
    history = pd.read_csv(path.parent / settings["demand"]["history"])
    times = pd.to_datetime(history["time"], utc=True, format="ISO8601")
    forecast = history["forecast_mw"].set_axis(times).tz_convert(settings["timezone"])
    return Inputs(settings, tables, forecast * settings["demand"].get("scale", 1))


def solve_day(inputs: Inputs, date: str, threads: int = 0) -> tuple[float, pd.DataFrame]:
    """The day's cost and the generators' outputs. With 0 `threads`, HiGHS chooses their number."""
    settings, tables = inputs.settings, inputs.tables
    step = pd.Timedelta(settings.get("step", "1h"))
    step_h, hourly = step / pd.Timedelta("1h"), inputs.forecast.loc[date]
    times = pd.date_range(hourly.index[0], hourly.index[-1] + pd.Timedelta("1h") - step, freq=step)
    network = pypsa.Network()
    network.set_snapshots(times.tz_convert(None))
    network.snapshot_weightings = network.snapshot_weightings * step_h
    network.add("Bus", "grid")
    load = hourly.reindex(times, method="ffill").to_numpy()
    network.add("Load", "load", bus="grid", p_set=load)

    units = tables["thermal"]
    fuels = pd.DataFrame(settings["fuels"]).T
    fuel_cost = units["fuel"].map(fuels["price"] + fuels["co2_t_per_mwh"] * settings["co2_price"])
    network.add(
        "Generator",
        units.index,
        bus="grid",
        p_nom=units["max_mw"],
        p_min_pu=units["min_mw"] / units["max_mw"],
        marginal_cost=units["cost_linear"] + fuel_cost * units["fuel_linear"],
        marginal_cost_quadratic=fuel_cost * units["fuel_quadratic"],
        ramp_limit_up=units["ramp_up_mw_per_h"] * step_h / units["max_mw"],
        ramp_limit_down=units["ramp_down_mw_per_h"] * step_h / units["max_mw"],
    )
    for name, contract in tables["contracts"].iterrows():
        price = tables["series"][f"{name}.price"].loc[times.hour].to_numpy()
        network.add("Generator", name, bus="grid", p_nom=contract["max_mw"], marginal_cost=price)
    prices, plenty = settings["recourse"], load.max()
    network.add(
        "Generator", "short", bus="grid", p_nom=plenty, marginal_cost=prices["shortfall_cost"]
    )
    selling = {"p_min_pu": -1, "p_max_pu": 0, "marginal_cost": -prices["surplus_cost"]}
    network.add("Generator", "over", bus="grid", p_nom=plenty, **selling)

    stores = tables["storage"]
    final = pd.DataFrame(float("nan"), network.snapshots, stores.index)
    final.iloc[-1] = stores["initial_mwh"]
    network.add(
        "StorageUnit",
        stores.index,
        bus="grid",
        p_nom=stores["turbine_mw"],
        p_min_pu=-stores["pump_mw"] / stores["turbine_mw"],
        max_hours=stores["capacity_mwh"] / stores["turbine_mw"],
        efficiency_store=stores["pump_efficiency"],
        efficiency_dispatch=stores["turbine_efficiency"],
        state_of_charge_initial=stores["initial_mwh"],
        state_of_charge_set=final,
    )

    def add_quotas(network: pypsa.Network, _: object) -> None:
        for name, quota in tables["quotas"].iterrows():
            used = network.model["Generator-p"].loc[:, quota["members"].split("|")].sum() * step_h
            network.model.add_constraints(used <= quota["max"], name=f"max {name}")
            if pd.notna(quota["min"]):
                network.model.add_constraints(used >= quota["min"], name=f"min {name}")

    options = {"output_flag": False, "time_limit": 120, "threads": threads}
    status = network.optimize(extra_functionality=add_quotas, solver_options=options)
    if status != ("ok", "optimal"):
        return float("nan"), pd.DataFrame()
    no_load = (fuel_cost * units["fuel_fixed"]).sum() * step_h * len(times)
    return network.objective + no_load, network.generators_t.p


if __name__ == "__main__":
    cost, outputs = solve_day(read_inputs(Path(sys.argv[1])), sys.argv[2])
    outputs.to_csv(sys.argv[3])
    print(cost)
