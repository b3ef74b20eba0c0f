"""An imported case is the same problem: by pglib-uc's formulation, and by Egret's costs."""

import csv
import datetime as dt
import json
import shlex

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from dispatch import InfeasibleError, load_study, schedule
from dispatch.inputs.importers import import_study
from dispatch.reporting.folder import write_new_files
from tests.inputs.importers.pglib_cases import (
    plain_case,
    random_case,
    renewable,
    thermal,
    write_case,
)
from tests.inputs.importers.pglib_model import least_cost

DATE = dt.date(2024, 1, 1)
OFF = {"unit_on_t0": 0, "power_output_t0": 0, "time_up_t0": 0, "time_down_t0": 1}


def imported(folder, case):
    """The study, and the import's warnings."""
    result = import_study(write_case(folder, case), DATE)
    write_new_files(folder / "study", result.files())
    return load_study(folder / "study", {"commitment.gap": 0}), " ".join(result.warnings)


def points(*pairs):
    return [{"mw": mw, "cost": cost} for mw, cost in pairs]


def starts(*pairs):
    return [{"lag": lag, "cost": cost} for lag, cost in pairs]


@pytest.mark.parametrize("seed", range(5))
def test_a_random_case_has_the_optimum_of_the_published_formulation(tmp_path, seed):
    case = random_case(seed)
    study, _ = imported(tmp_path, case)
    assert schedule(study).expected_cost == pytest.approx(least_cost(case), rel=1e-6)


EDGES = {
    "a start within a ramp": OFF | {"ramp_up_limit": 8},
    "too high to stop at once": {"price": 99, "power_output_t0": 40, "ramp_shutdown_limit": 20},
    "on below its minimum": {"power_output_t0": 4, "ramp_up_limit": 8},
    "on at 0 MW": {"least": 0, "ramp_up_limit": 8, "ramp_startup_limit": 0},
    "just started": {"price": 99, "time_up_t0": 0, "time_up_minimum": 3},
    "just stopped": OFF | {"time_down_t0": 0, "time_down_minimum": 3},
    "owes more than the horizon": {"price": 99, "time_up_minimum": 168},
    "must run, but is off": OFF | {"price": 99, "must_run": 1},
    "one point, twice": {"least": 30, "most": 30},
    "no output": {"least": 0, "most": 0, "price": 0},
    "a curve beyond the maximum": {"most": 30, "piecewise_production": points((10, 5), (50, 90))},
    "crossed by rounding": {"least": 30 + 1e-12, "most": 30},
}


@pytest.mark.parametrize("edge", EDGES)
def test_an_unusual_unit_has_the_optimum_of_the_published_formulation(tmp_path, edge):
    case = plain_case(**EDGES[edge])
    study, _ = imported(tmp_path, case)
    assert schedule(study).expected_cost == pytest.approx(least_cost(case), rel=1e-6)


def test_without_reserve_a_stop_within_a_ramp_is_exact(tmp_path):
    case = plain_case(price=99, power_output_t0=40, ramp_down_limit=8) | {"reserves": [0] * 24}
    study, warnings = imported(tmp_path, case | {"renewable_generators": {}})
    expected = least_cost(case | {"renewable_generators": {}})
    assert schedule(study).expected_cost == pytest.approx(expected, rel=1e-6)
    assert not warnings


def test_a_renewables_minimum_forces_the_units_off(tmp_path):
    case = plain_case(startup=starts((1, 900)))
    case["renewable_generators"]["Wind"] = renewable(least=15)
    case["demand"][5], case["reserves"][5] = 20, 0
    plan = schedule(imported(tmp_path, case)[0])
    assert plan.expected_cost == pytest.approx(least_cost(case), rel=1e-6)
    assert plan.schedule["Wind"].iloc[5] == pytest.approx(20)


def test_a_case_with_no_schedule_has_none_as_a_study(tmp_path):
    case = plain_case(**OFF, must_run=1, time_down_minimum=3)
    assert least_cost(case) is None
    with pytest.raises(InfeasibleError, match="Coal"):
        schedule(imported(tmp_path, case)[0])


def test_hours_beyond_whole_days_are_a_look_ahead(tmp_path):
    """Gas stays on all day, since it is needed in hour 26 and could not restart by then."""
    case = plain_case(27)
    case["thermal_generators"]["Gas"]["time_down_minimum"] = 40
    case["demand"][25] = 150
    study, warnings = imported(tmp_path, case)
    assert "the last 3 are a look-ahead" in warnings
    assert schedule(study).commitment["Gas"].tolist() == [1] * 24


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"fuel": "coal"}, "were left out: thermal_generators.Coal.fuel."),
        ({"name": "Other"}, "not by their other names: 'Coal'."),
        (OFF | {"power_output_t0": 5}, "power_output_t0 was left out: 'Coal'."),
        ({"time_up_t0": 0}, "written as 0.001: 'Coal'."),
        (
            {"least": 0, "most": 0, "must_run": 1, "piecewise_production": points((0, 0))},
            "must_run",
        ),
        ({"piecewise_production": points((10, 5), (50, 900), (100, 990))}, "are not convex"),
        ({"startup": starts((3, 10), (5, 20))}, "may restart before their first lag"),
        ({"startup": starts((1, 20), (5, 10))}, "get cheaper with time off"),
        ({"ramp_down_limit": 8}, "caps their reserve in the hour before a stop"),
    ],
)
def test_what_is_not_carried_over_as_it_stood_is_listed(tmp_path, changes, expected):
    assert expected in imported(tmp_path, plain_case(**changes))[1]


def test_the_printed_command_plans_all_periods(cli, tmp_path):
    case = plain_case(48)
    (tmp_path / "case.m").write_text(json.dumps(case), "utf-16")
    status, output = cli("import", "case.m", "--out", "my study", "--date", "2020-03-28")
    assert status == 0 and "Warning" not in output
    _, *arguments = shlex.split(output.splitlines()[-1])
    assert cli(*arguments, "--out", "plan", "--no-report")[0] == 0
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text())
    assert (summary["date"], summary["intervals"], summary["warnings"]) == ("2020-03-28", 48, [])
    assert summary["expected_cost"] == pytest.approx(least_cost(case), rel=1e-6)


def test_numbers_keep_every_digit(tmp_path):
    case = random_case(0)
    study, _ = imported(tmp_path, case)
    units = case["thermal_generators"].values()
    costs = [point["cost"] for unit in units for point in unit["piecewise_production"]]
    assert study.tables["curves"].numbers["cost_per_h"].tolist() == costs
    assert study.forecast.values.tolist() == case["demand"]


AWKWARD = [
    "time",
    "a|b",
    "=cmd",
    "'=cmd",
    "a.b",
    "fuels.gas",
    "Spinning",
    "spinning",
    "",
    " a",
    "a",
]
AWKWARD += ["A", "Total", "# 1", 'a,"b";c', "a\nb", "1.5", "2024-01-01", "hour", "name", "x" * 200]
NAMES = st.lists(st.sampled_from(AWKWARD) | st.text(), min_size=1, max_size=3, unique=True)


@given(NAMES, NAMES)
@example(AWKWARD, AWKWARD)
@example(["a"], AWKWARD[1:])
@example(["time"], ["time", ":"])
@example(["a", "Total"], ["b", "Total"])
def test_plants_keep_their_own_data_whatever_their_names(tmp_path_factory, units, renewables):
    case, folder = plain_case(), tmp_path_factory.mktemp("names")
    case["thermal_generators"] = {name: thermal() for name in units}
    case["renewable_generators"] = {name: renewable(1, 2 + n) for n, name in enumerate(renewables)}
    study, warnings = imported(folder, case)

    names = [study.tables[key].names for key in ("thermal", "renewables")]
    assert list(map(len, names)) == [len(units), len(renewables)] and not study.warnings
    assert ("were changed" in warnings) == (names != [tuple(units), tuple(renewables)])
    for n, name in enumerate(names[1]):
        assert set(study.series["renewables", name, "forecast_mw"].values) == {2 + n}
    for path in (folder / "study").glob("*.csv"):
        cells = (cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row)
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_only_the_names_that_a_study_cannot_hold_are_changed(tmp_path):
    case = plain_case()
    case["thermal_generators"] = {n: thermal() for n in ("time", "Unit time", "=cmd", "a|b", "a.b")}
    case["renewable_generators"] = {"a.b": renewable()}
    study, warnings = imported(tmp_path, case)
    assert study.tables["thermal"].names == ("Unit time 2", "Unit time", "=cmd", "a|b", "a.b")
    assert "'time' to 'Unit time 2' and 'a.b' to 'Renewable a.b'." in warnings


def test_the_published_cases_pass_the_check_without_a_warning(cli, shared):
    cases = sorted((shared / "data" / "benchmarks" / "pglib-uc").glob("*/*.json"))
    assert len(cases) == 8
    for path in cases:
        for arguments in (("import", path, "--out", path.stem), ("check", path.stem)):
            status, output = cli(*arguments)
            assert status == 0 and "Warning" not in output, output


@pytest.mark.parametrize("day", ["2020-01-27", "2020-07-06"])
def test_egrets_commitment_costs_what_egret_found(cli, shared, tmp_path, day):
    folder, table = shared / "data" / "benchmarks", f"commitments/rts_gmlc_{day}.csv"
    source = folder / "pglib-uc" / "rts_gmlc" / f"{day}.json"
    assert cli("import", source, "--out", "study", "--date", day)[0] == 0
    online = pd.read_csv(folder / table, index_col="period")
    online.index = pd.date_range(day, periods=len(online), freq="h", tz="UTC", name="time")
    online.to_csv(tmp_path / "study" / "commitment.csv")
    given = {"commitment.mode": "given", "commitment.table": "commitment.csv"}
    plan = schedule(load_study("study", given), day, days=2)
    expected = pd.read_csv(folder / "expected.csv")
    (cost,) = expected["upper"][expected["what"].str.endswith(table)]
    assert plan.expected_cost == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize("day", ["2020-03-05", "2020-07-06"])
def test_a_decided_commitment_agrees_with_the_published_bounds(cli, shared, day):
    folder, file = shared / "data" / "benchmarks", f"pglib-uc/rts_gmlc/{day}.json"
    assert cli("import", folder / file, "--out", "study", "--date", day)[0] == 0
    study = load_study("study", {"commitment.gap": 0.01, "commitment.time_limit_s": 3600})
    plan = schedule(study, day, days=2)
    known = pd.read_csv(folder / "expected.csv").drop_duplicates("file").set_index("file").loc[file]
    assert plan.lower_bound <= known["upper"] and known["lower"] <= plan.expected_cost
    assert plan.gap <= 0.01
