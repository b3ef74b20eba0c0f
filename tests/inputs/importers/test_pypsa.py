"""An imported network has the optimum that PyPSA finds for it."""

import datetime as dt
import logging
import socket

import pytest

from dispatch.inputs.importers import import_study
from tests.inputs.importers.importing import DATE, imported, planned
from tests.inputs.importers.pypsa_networks import (
    committable,
    cyclic,
    export,
    least_cost,
    quotas,
    random_network,
    table,
    times,
    write_folder,
)

COAL = {"name": "Coal", "bus": "A", "p_nom": 100, "marginal_cost": 10}
GAS = {"name": "Gas", "bus": "B", "p_nom": 100, "marginal_cost": 30}


def test_scigrid_has_the_cost_that_pypsa_finds(shared, tmp_path):
    plan, _ = planned(shared / "data" / "benchmarks" / "pypsa" / "scigrid-de", tmp_path)
    assert plan.expected_cost == pytest.approx(6684817.3236, rel=1e-6)
    assert not plan.warnings


NETWORKS = {
    "half hours over midnight": {"start": "2030-03-01 22:00", "minutes": 30, "extras": [cyclic]},
    "weighted quarters": {"minutes": 15, "weight": 4, "extras": [committable, quotas]},
}


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(NETWORKS)))
def test_a_random_network_has_the_optimum_that_pypsa_finds(tmp_path, seed, kind):
    network = random_network(seed, **NETWORKS[kind])
    plan, _ = planned(export(network, tmp_path, as_netcdf=seed % 2), tmp_path)
    assert plan.expected_cost == pytest.approx(least_cost(network), rel=1e-6)


UNUSUAL = {
    "have no reactance": ({"lines": "name,bus0,bus1,s_nom\nAB,A,B,60\nBA,B,A,5\n"}, 1600),
    "a limit of 0": ({"lines": "name,bus0,bus1,x,s_nom\nAB,A,B,9,60\nBA,B,A,9,0\n"}, 3900),
    "can never bind": ({"generators": table(COAL, GAS, e_sum_max=200)}, 1700),
    "were scaled": ({"snapshots": ",snapshot,objective\n0,0,2\n1,1,3\n"}, 4600),
    "generators.owner": ({"generators": table(COAL, GAS, owner="us")}, 1700),
    "belong to no component": ({"generators-p_max_pu": ",Oil\n0,1\n1,1\n"}, 1700),
}


@pytest.mark.parametrize("expected", UNUSUAL)
def test_an_unusual_network_has_its_optimum_and_says_what_was_changed(tmp_path, expected):
    files, cost = UNUSUAL[expected]
    plan, warnings = planned(write_folder(tmp_path, files), tmp_path)
    assert plan.expected_cost == pytest.approx(cost, rel=1e-6)
    assert expected in warnings and not plan.warnings


def test_a_sign_scales_the_output_and_both_costs(tmp_path):
    """Coal's marginal cost is 10 + 0.5 y, so it gives 40 MW, for 800 an hour."""
    coal = COAL | {"sign": 2, "marginal_cost": 20, "marginal_cost_quadratic": 1}
    plan, _ = planned(write_folder(tmp_path, {"generators": table(coal, GAS)}), tmp_path)
    assert plan.expected_cost == pytest.approx(2 * 800 + 30 * (10 + 40), rel=1e-6)


def test_in_a_dc_grid_the_resistance_shares_out_the_flow(tmp_path):
    files = {
        "buses": "name,carrier\nA,DC\nB,DC\n",
        "lines": "name,bus0,bus1,x,r,s_nom\nAB,A,B,9,2,60\n",
    }
    (line,) = import_study(write_folder(tmp_path, files), DATE).tables["lines"]
    assert line["reactance"] == 200


@pytest.mark.parametrize(
    ("snapshots", "date"),
    [
        (times("2030-05-06 23:00", "2030-05-07 00:00"), dt.date(2030, 5, 6)),
        ("name,weightings\n2030-05-06 00:00:00,1\n2030-05-06 01:00:00,1\n", dt.date(2030, 5, 6)),
        (times("night", "day"), DATE),
    ],
)
def test_snapshots_keep_their_dates_if_they_have_any(tmp_path, snapshots, date):
    assert import_study(write_folder(tmp_path, {"snapshots": snapshots}), DATE).date == date


def test_awkward_names_give_series_that_load(tmp_path):
    names = [
        "A",
        "7",
        "time",
        "demand",
        "fuels.gas",
        "=1+1",
        "Wind (MW)",
        "wind (MW)",
        "a|b",
        "# x",
    ]
    files = {
        "generators": table(*({"name": name} for name in names), bus="A", p_nom=9),
        "generators-p_max_pu": f",{','.join(names)}\n0{',1' * 10}\n1{',0.5' * 10}\n",
    }
    _, study = imported(write_folder(tmp_path, files), tmp_path)
    assert sum(key[0] == "renewables" for key in study.series) == len(names)


def test_reading_is_silent_and_offline(cli, tmp_path, monkeypatch, caplog, recwarn):
    contacts, handlers = [], list(logging.getLogger().handlers)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *place, **_: contacts.append(place) or [])
    caplog.set_level(logging.DEBUG)
    status, output = cli("import", write_folder(tmp_path, {}), "--out", "new")
    assert status == 0 and output.startswith("Imported from the PyPSA network")
    assert not (contacts or caplog.records or recwarn.list)
    assert logging.getLogger().handlers == handlers
