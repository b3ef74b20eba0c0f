"""A network that cannot be imported gets an error that names the place, and nothing is written."""

import sys

import netCDF4
import pandas as pd
import pypsa
import pytest

from dispatch import InputError
from dispatch.inputs.importers import import_study
from dispatch.inputs.importers.pypsa_network import netcdf
from dispatch.inputs.importers.pypsa_network.reading import quietly
from dispatch.system.settings import MAX_BUSES
from tests.inputs.importers.importing import DATE
from tests.inputs.importers.pypsa_networks import PLAIN, export, table, times, write_folder


def refusal(source):
    with pytest.raises(InputError) as caught:
        import_study(source, DATE)
    return str(caught.value)


def test_capacity_expansion_is_refused(shared, cli, tmp_path):
    source = shared / "data" / "benchmarks" / "pypsa" / "ac-dc-meshed.nc"
    status, output = cli("import", source, "--out", "new")
    assert (
        status == 2 and "generators.p_nom_extendable" in output and "capacity expansion" in output
    )
    assert not list(tmp_path.iterdir())


def test_without_the_extra_the_error_says_how_to_install_it(tmp_path, monkeypatch):
    for module in [name for name in sys.modules if ".pypsa_network." in name]:
        monkeypatch.delitem(sys.modules, module)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert 'pip install ".[pypsa]"' in refusal(write_folder(tmp_path, {}))


DAMAGED = {
    "no buses.csv": {"buses": None},
    "loads-p_set.csv, but no loads.csv": {"loads": None},
    "lines.csv: The file is empty": {"lines": ""},
    "lines.csv, row 2: This row has 3 cells": {"lines": PLAIN["lines"][:-7]},
    "commas separate": {"lines": PLAIN["lines"].replace(",", ";")},
    "row 2, column 'x': 'ten' is not a number": {"lines": PLAIN["lines"].replace("10", "ten")},
    "unless it is 's_nom'": {"lines": PLAIN["lines"].replace("s_nom", " S_nom")},
    "'no' is neither True nor False": {"loads": "name,bus,active\nTown,B,no\n"},
    "row 3: 'A' is already given in row 2": {"buses": "name\nA\nA\n"},
    "row 2: This text is not in UTF-8": {"buses": "name\nKöln\n".encode("cp1252")},
    "not valid CSV": {"buses": 'name\n"A\n'},
    "has 1 row, but the network has 2 snapshots": {"loads-p_set": ",Town\n0,50\n"},
    "more buses than the limit": {"buses": "name\n" + "A\n" * (MAX_BUSES + 1)},
    "PyPSA cannot read": {"lines": "name,bus0,bus1,type\nAB,A,B,rope\n"},
    "loads.p_set: These lack a value: 'Town'": {"loads-p_set": ",Town\n0,50\n1,\n"},
    "loads.bus: These are connected to no bus": {"loads": "name,bus\nTown,C\n"},
    "lines.s_nom_extendable": {"lines": "name,bus0,bus1,s_nom_extendable\nAB,A,B,True\n"},
    "even steps of 15, 30 or 60": {"snapshots": times("2030-01-01 00:00", "2030-01-01 03:00")},
    "steps after midnight": {"snapshots": times("2030-01-01 00:30", "2030-01-01 01:30")},
    "cover 15 days": {"snapshots": times(*range(337)), "loads-p_set": None},
    "investment periods": {"snapshots": ",period,timestep\n0,2030,0\n1,2040,0\n"},
    "no processes": {"processes": "name,bus0,bus1\nKiln,A,B\n"},
    "it found none (infeasible)": {
        "stores": "name,bus,e_nom,e_cyclic\nTank,B,1,True\n",
        "loads-p_set": ",Town\n0,500\n1,500\n",
    },
}


@pytest.mark.parametrize("expected", DAMAGED)
def test_a_fault_is_named(tmp_path, expected):
    assert expected in refusal(write_folder(tmp_path, DAMAGED[expected]))


COMMITTED = {"committable": True, "p_min_pu": 0.3}
UNSUPPORTED = {
    "generators": {
        "sign": {"sign": 0},
        "maintainable": {"maintainable": True},
        "marginal_cost_quadratic": {"marginal_cost_quadratic": -1},
        "p_min_pu": {"p_set": 20},
        "p_max_pu": COMMITTED | {"p_max_pu": 0},
        "p_set": COMMITTED | {"p_set": 5},
        "ramp_limit_start_up": COMMITTED | {"ramp_limit_up": 0.1},
        "ramp_limit_shut_down": COMMITTED | {"ramp_limit_shut_down": 0.1},
        "e_sum_max": {"e_sum_max": 5, "p_min_pu": -1},
    },
    "storage_units": {
        "marginal_cost": {"marginal_cost": -1},
        "marginal_cost_storage": {"marginal_cost_storage": 1},
        "spill_cost": {"spill_cost": 1, "inflow": 1},
        "efficiency_store": {"efficiency_store": 1.1},
        "p_set": {"p_set": 0},
        "state_of_charge_initial": {"state_of_charge_initial": 99},
    },
    "stores": {
        "marginal_cost": {"marginal_cost": 1, "standing_loss": 0.1},
        "e_min_pu": {"e_min_pu": -1},
    },
    "links": {
        "efficiency": {"efficiency": 0.97},
        "marginal_cost": {"marginal_cost": 1},
        "ramp_limit_up": {"ramp_limit_up": 0.5},
        "delay": {"delay": 1},
        "bus2": {"bus2": "A"},
    },
    "transformers": {"x": {"x": 0}, "phase_shift_max": {"x": 0.1, "phase_shift_max": 9}},
}


def test_all_that_would_change_the_optimum_is_listed_at_once(tmp_path):
    common = {"bus": "A", "bus0": "A", "bus1": "B", "p_nom": 10, "e_nom": 10, "s_nom": 10}
    files = {
        key: table(*({"name": name, **cells} for name, cells in rows.items()), **common)
        for key, rows in UNSUPPORTED.items()
    }
    lines = refusal(write_folder(tmp_path, files)).splitlines()
    for key, rows in UNSUPPORTED.items():
        for name in rows:
            assert any(f"{key}.{name}: " in line and f"'{name}'" in line for line in lines), name


def test_a_damaged_side_file_is_named(tmp_path):
    (write_folder(tmp_path, {}) / "meta.json").write_text("{")
    assert "meta.json: This is not a valid JSON" in refusal(tmp_path / "network")


def test_a_limit_over_several_days_is_refused(tmp_path):
    files = {
        "snapshots": times("2030-01-01 23:00", "2030-01-02 00:00"),
        "generators": "name,bus,p_nom,carrier\nCoal,A,100,coal\n",
        "carriers": "name,co2_emissions\ncoal,0.3\n",
        "global_constraints": "name,sense,constant\nCO2,<=,5\n",
    }
    assert "spans several days: 'CO2'" in refusal(write_folder(tmp_path, files))


@quietly()
def test_a_netcdf_file_that_is_cut_short_or_holds_more_than_a_dispatch_is_refused(tmp_path):
    network = pypsa.Network()
    network.add("Bus", "A")
    curve = pd.DataFrame({"p_pu": [0, 0.5, 1], "marginal_cost": [0, 10, 20]})
    network.add("Generator", "Coal", bus="A", p_nom=9, marginal_cost=curve)
    assert "Piecewise curves" in refusal(export(network, tmp_path, as_netcdf=True))
    network = pypsa.Network()
    network.add("Bus", "A")
    network.set_scenarios(["wet", "dry"])
    path = export(network, tmp_path, as_netcdf=True)
    assert "has scenarios" in refusal(path)
    path.write_bytes(path.read_bytes()[:5000])
    assert "damaged or cut short" in refusal(path)


def test_a_netcdf_file_that_is_never_read_through_is_given_up(tmp_path, monkeypatch):
    netCDF4.Dataset(path := tmp_path / "network.nc", "w").close()
    monkeypatch.setattr(netcdf, "PATIENCE_S", 0)
    assert "damaged or cut short" in refusal(path)


@pytest.mark.parametrize(
    ("dimension", "expected"), [("buses_i", "more buses than the limit"), ("x", "holds no buses")]
)
def test_a_netcdf_file_is_sized_up_before_it_is_read(tmp_path, dimension, expected):
    with netCDF4.Dataset(path := tmp_path / "network.nc", "w") as file:
        file.createDimension(dimension, 10**9)
        file.createVariable("values", float, dimension, zlib=True)
    assert expected in refusal(path)
