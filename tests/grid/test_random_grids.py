"""On small random grids, the plan costs what a plain program with angles and scenarios does."""

import re

import numpy as np
import pytest

import dispatch
from tests.grid.grids import grid_plan, random_grid, wide
from tests.grid.plain_grid import assert_flows_follow, plain_optimum

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_explained(folder, keys):
    with pytest.raises(dispatch.InfeasibleError) as refusal:
        grid_plan(folder, keys)
    named = r"\b([BLGM]\d|Spare\d|Shift|Lake|North|South|East)"
    for pattern in named, r"\d\d:\d\d", r"\d MW":
        assert re.search(pattern, str(refusal.value)), str(refusal.value)


def assert_optimal(folder, keys):
    least = plain_optimum(keys)
    if np.isinf(least):
        assert_explained(folder, keys)
        return
    plan = grid_plan(folder, keys)
    has_band = "stay_within" in str(keys)  # the last kWh towards a band can be very dear
    almost = plain_optimum(keys, spare_mwh=0.01) if has_band else least
    tolerance = 0.01 + 2e-7 * abs(least)
    assert almost - tolerance <= plan.expected_cost <= least + tolerance
    assert plan.lower_bound <= least + 0.01
    if None in keys["zones"]:
        scheduled_mw = {None: plan.system["scheduled_mw"]}
    else:
        scheduled_mw = wide(plan.zones, "zone", "scheduled_mw")
    net_mw, flow_mw = wide(plan.plants, "name", "net_mw"), wide(plan.flows, "name", "flow_mw")
    assert_flows_follow(keys, net_mw, scheduled_mw, flow_mw)


@pytest.mark.parametrize("seed", range(24))
def test_with_the_commitment_given(tmp_path, seed):
    assert_optimal(tmp_path, random_grid(seed))


@pytest.mark.parametrize("seed", range(1000, 1004))
def test_with_the_commitment_decided(tmp_path, seed):
    assert_optimal(tmp_path, random_grid(seed, decided=True))


@pytest.mark.parametrize("seed", range(2000, 2005))
def test_with_a_band_in_some_zones(tmp_path, seed):
    assert_optimal(tmp_path, random_grid(seed, band=True))


@pytest.mark.parametrize(("seed", "decided"), [(3, False), (1, True)])
def test_with_many_buses_and_loops(tmp_path, seed, decided):
    assert_optimal(tmp_path, random_grid(seed, decided, more_buses=30))
