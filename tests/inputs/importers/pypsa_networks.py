"""Small PyPSA networks, made with PyPSA or written as its CSV files."""

import numpy as np
import pandas as pd
import pypsa

from dispatch.inputs.importers.pypsa_network.reading import quietly

PLAIN = {
    "snapshots": ",snapshot\n0,2030-01-01 00:00\n1,2030-01-01 01:00\n",
    "buses": "name,v_nom\nA,380\nB,380\n",
    "lines": "name,bus0,bus1,x,s_nom\nAB,A,B,10,60\n",
    "generators": "name,bus,p_nom,marginal_cost\nCoal,A,100,10\nGas,B,100,30\n",
    "loads": "name,bus\nTown,B\n",
    "loads-p_set": ",Town\n0,50\n1,80\n",
}
"""It costs 1,700."""


def write_folder(folder, files):
    """The plain network, with these files changed, or left out if they are None."""
    (path := folder / "network").mkdir()
    for stem, text in (PLAIN | files).items():
        if text is not None:
            (path / f"{stem}.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    return path


def table(*rows, **common):
    return pd.DataFrame([common | row for row in rows]).set_index("name").to_csv()


def times(*stamps):
    return pd.DataFrame({"snapshot": stamps}).to_csv()


@quietly()
def export(network, folder, as_netcdf):
    path = folder / ("network.nc" if as_netcdf else "network")
    (network.export_to_netcdf if as_netcdf else network.export_to_csv_folder)(path)
    return path


@quietly()
def least_cost(network):
    options = {"output_flag": False, "mip_rel_gap": 0}
    _, outcome = network.optimize(solver_options=options, log_to_console=False)
    assert outcome == "optimal"
    return network.objective


@quietly()
def random_network(seed, start="2030-03-01", count=12, minutes=60, weight=1, extras=()):
    """Dear plants at every bus can balance it, so it is always feasible."""
    rng, network = np.random.default_rng(seed), pypsa.Network()
    network.set_snapshots(pd.date_range(start, periods=count, freq=f"{minutes}min"))
    network.snapshot_weightings *= weight * minutes / 60

    def draw(low, high):
        return pd.Series(rng.uniform(low, high, count), network.snapshots)

    buses = ["1", "2", "North", "South"]
    network.add("Bus", buses, v_nom=[380, 380, 380, 220])
    network.add("Load", buses, bus=buses, p_set=pd.DataFrame({at: draw(-5, 70) for at in buses}))
    network.add("Generator", buses, " short", bus=buses, p_nom=900, marginal_cost=200)
    network.add("Generator", buses, " over", bus=buses, p_nom=900, marginal_cost=20, sign=-1)
    for add in (_grid, _generators, _stores, *extras):
        add(network, rng, draw)
    return network


def _grid(network, rng, draw):
    network.add("Line", "1", bus0="1", bus1="2", x=rng.uniform(20, 90), s_nom=70, v_ang_max=1)
    network.add("Line", "2", bus0="2", bus1="North", x=40, s_nom=60, s_max_pu=draw(0.5, 1))
    typed = {"type": "Al/St 240/40 4-bundle 380.0", "length": 300, "num_parallel": 2}
    network.add("Line", "3", bus0="North", bus1="1", s_nom=40, **typed)
    network.add("Line", "Old", bus0="North", bus1="1", x=1, s_nom=500, active=False)
    shifter = {"x": 0.1, "s_nom": 90, "tap_ratio": 1.05, "phase_shift": draw(-3, 3)}
    network.add("Transformer", "1", bus0="1", bus1="South", **shifter)
    network.add("Transformer", "T", bus0="South", bus1="North", x=0.08, s_nom=50)
    network.add("Link", "Cable", bus0="2", bus1="South", p_nom=20, p_min_pu=draw(-1, 0.4))


def _generators(network, rng, draw):
    network.add("Carrier", "coal", co2_emissions=0.35)
    network.add("Generator", "Wind", bus="North", p_nom=120, p_max_pu=draw(0, 1), carrier="wind")
    ramps = {"ramp_limit_up": rng.uniform(0.1, 0.3), "ramp_limit_down": rng.uniform(0.1, 0.3)}
    coal = {"carrier": "coal", "efficiency": 0.4, "marginal_cost": draw(10, 30), **ramps}
    available = draw(-0.1, 2).clip(0, 1)
    network.add("Generator", "coal", bus="1", p_nom=150, p_max_pu=available, **coal)
    network.add("Generator", "Gas", bus="South", p_nom=80, p_min_pu=0.1, marginal_cost=50)
    flexible = {"p_min_pu": -1, "p_max_pu": 0.2, "marginal_cost": draw(20, 70), "p_init": -9}
    network.add("Generator", "Mill", bus="2", p_nom=30, **flexible, **ramps)
    network.add("Generator", "Set", bus="2", p_nom=9, p_set=draw(0, 9).mask(draw(0, 1) < 0.5))


def _stores(network, rng, draw):
    losses = {"efficiency_store": 0.9, "efficiency_dispatch": 0.85, "standing_loss": 0.02}
    sizes = {"p_nom": 25, "max_hours": 3, "state_of_charge_initial": rng.uniform(0, 70)}
    network.add("StorageUnit", "Pump", bus="2", marginal_cost=2, **losses, **sizes)
    dam = {"p_min_pu": 0, "efficiency_store": 0, "inflow": draw(0, 20)}
    level = draw(0, 1).where(np.arange(len(network.snapshots)) == 2)
    network.add("StorageUnit", "Dam", bus="1", p_nom=9, state_of_charge_set=level / 9, **dam)
    tank = {"e_initial": 20, "e_min_pu": draw(0, 0.3), "marginal_cost": 7}
    network.add("Store", "Tank", bus="South", e_nom=40, **tank)


def cyclic(network, rng, draw):
    network.storage_units.loc["Pump", "cyclic_state_of_charge"] = True
    network.add("Store", "Cell", bus="1", e_nom=30, e_cyclic=True, standing_loss=0.01)


def quotas(network, rng, draw):
    hours = network.snapshot_weightings["generators"].sum()
    network.add("GlobalConstraint", "CO2", sense="<=", constant=12 * hours)
    wind = {"type": "operational_limit", "carrier_attribute": "wind", "sense": "=="}
    network.add("GlobalConstraint", "Wind", constant=20 * hours, **wind)
    network.generators.loc["Gas", "e_sum_min"] = 60 * hours


def committable(network, rng, draw):
    for at, (up, down) in enumerate([(1, 0), (0, 1), (0, 0)]):
        ramps = {"up": 0.3, "down": 0.4, "start_up": 0.6, "shut_down": 0.5}
        network.add(
            "Generator",
            f"Block {at}",
            bus=rng.choice(network.buses.index),
            committable=True,
            p_nom=60,
            p_min_pu=0.4,
            p_init=rng.choice([np.nan, 50]),
            marginal_cost=draw(10, 90),
            stand_by_cost=rng.uniform(0, 200),
            start_up_cost=rng.uniform(0, 400),
            shut_down_cost=rng.uniform(0, 100),
            min_up_time=rng.integers(5),
            min_down_time=rng.integers(5),
            up_time_before=up,
            down_time_before=down,
            **{f"ramp_limit_{key}": value for key, value in ramps.items()},
        )
