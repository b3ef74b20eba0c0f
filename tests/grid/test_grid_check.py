"""The checker works the flows out again, and notices each kind of damage to them."""

from copy import deepcopy

import numpy as np
import pytest

from dispatch.planning.check import check_schedule
from tests.grid.grids import changed, grid_plan, line, outage, triangle


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """A-B carries 10 MW, B-C 70 and A-C 80. D gets its 20 MW by the link."""
    keys = triangle()
    keys["buses"].append({"name": "D", "load_mw": 20})
    keys["lines"] += [line("A", "D", 25, reverse_mw=0), line("B", "D", 50, 0.1)]
    keys["outages"] = [outage("B-D", 0)]
    return grid_plan(tmp_path_factory.mktemp("study"), keys)._solved


def violations(solved, **added):
    operation = deepcopy(solved.operation)
    for name, mw in added.items():
        (run,) = (run for run in operation.values() if len(run.get(name, ())))
        run[name][:, 5] += mw
    return " ".join(check_schedule(solved, operation, np.full(24, 150.0)).violations)


def test_the_plan_itself_passes(solved):
    assert violations(solved) == ""


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ({"flow_mw": [1, 0, 0, 0, 0]}, "A-B"),
        ({"flow_mw": [np.nan, 0, 0, 0, 0]}, "A-B"),
        ({"flow_mw": [5, 5, -5, 0, 0]}, "the load flow"),
        ({"flow_mw": [0, 0, 0, -1, 0]}, "D"),
        ({"flow_mw": [0, 0, 0, 6, 0]}, "A-D: max_mw"),
        ({"flow_mw": [0, 0, 0, -21, 0]}, "A-D: reverse_mw"),
        ({"flow_mw": [5, 0, 0, -5, 5]}, "B-D"),
        ({"net_mw": [3, -3]}, "A-C: max_mw"),
        ({"net_mw": [3, -3], "flow_mw": [2, -1, 1, 0, 0]}, "A-C: max_mw"),
        ({"net_mw": [-20, 0], "flow_mw": [0, 0, 0, -20, 0], "unserved_mw": [0, 0, 0, 20]}, "D"),
    ],
)
def test_damage_is_named(solved, added, words):
    assert words in violations(solved, **added)
    assert "05:00" in violations(solved, **added)


def test_flows_that_ignore_a_phase_shift_are_caught(tmp_path):
    plain = grid_plan(tmp_path / "plain", triangle())._solved
    keys = changed(triangle(), "lines", "A-B", shift_deg=1)
    shifted = grid_plan(tmp_path / "shifted", keys)._solved
    assert "the load flow" in " ".join(check_schedule(shifted, plain.operation, None).violations)
