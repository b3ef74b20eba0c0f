"""Bad zones, buses and lines get an error that names the file, the place and the remedy."""

import re

import openpyxl
import pytest

import dispatch
from tests.grid.grids import changed, grid_plan, line, load, outage, table, triangle, two_zones
from tests.grid.plain_grid import plain_optimum
from tests.replanning import summary
from tests.studies import DAY, unit


def cell(table, row_name, **columns):
    return changed(two_zones(), table, row_name, **columns)


def series(header, values):
    return two_zones() | {"varying": {header: values}}


def reserve(**columns):
    return two_zones() | {"reserves": [{"name": "Up", "direction": "up", **columns}]}


def trade(max_mw):
    """A surplus in the South earns more than a shortfall in the North costs."""
    north = load(100, 1) | {"shortfall_cost": 150}
    south = load(100, 2) | {"shortfall_cost": 400, "surplus_cost": -200}
    return {
        "zones": {"North": north, "South": south},
        "thermal": [unit("Coal", 400, 20, bus="North"), unit("Gas", 400, 50, bus="South")],
        "lines": [line("North", "South", max_mw)],
    }


BAD = {
    "unknown bus": (cell("thermal", "Gas", bus="Citty"), "thermal.csv, row 3.*mean 'City'"),
    "missing bus": (cell("thermal", "Gas", bus=None), "thermal.csv, row 3.*'Gas'.*Coast, City"),
    "a zone for a bus": (cell("thermal", "Gas", bus="South"), "thermal.csv, row 3.*Coast, City"),
    "unknown zone": (cell("buses", "City", zone="Suoth"), "buses.csv, row 3.*mean 'South'"),
    "missing zone": (cell("buses", "City", zone=None), "buses.csv, row 3.*North, South"),
    "a zone with no bus": (cell("buses", "Coast", zone="South"), "toml, zones.North.*buses.csv"),
    "shares that cancel": (cell("buses", "Works", load_share=-3), "buses.csv.*'South'.*Give"),
    "shares that cancel at times": (
        series("Works.load_share", [1] * 5 + [-3] * 19),
        "csv.*load_share.*05:00–24:00.*Give",
    ),
    "a line to itself": (cell("lines", "Coast-City", to="Coast"), "lines.csv, row 2.*other end"),
    "a line to nowhere": (cell("lines", "Coast-City", to="Town"), "lines.csv, row 2.*Coast, City"),
    "zero reactance": (cell("lines", "Coast-City", reactance=0), "lines.csv, row 2.*empty"),
    "zero reactance at times": (
        series("Coast-City.reactance", [0.1] * 5 + [0] * 19),
        "series.csv, column 'Coast-City.reactance'.*05:00–24:00",
    ),
    "reactances that cancel": (
        cell("lines", "Coast-City", reactance=-0.3),
        "lines.csv.*Coast-City.*sign",
    ),
    "a negative limit": (cell("lines", "Coast-City", reverse_mw=-5), "lines.csv, row 2.*0 or more"),
    "a call in no zone": (reserve(energy_price=100), "reserves.csv, row 2.*North, South"),
    "a reserve's unknown zone": (reserve(zone="Nord"), "reserves.csv, row 2.*mean 'North'"),
    "misspelt zone in a series": (
        series("zones.Suoth.shortfall_cost", [200] * 24),
        "series.csv.*no zone 'Suoth'.*mean 'South'",
    ),
    "misspelt zone in a settlement price": (
        series("zones.Suoth.settlement.imbalance_price", [200] * 24),
        "series.csv.*no zone 'Suoth'.*mean 'South'",
    ),
    "lines without buses": (triangle() | {"buses": None}, "lines.csv, row 2.*table of buses"),
    "a plant and a line of one name": (
        cell("lines", "Coast-City", name="Gas") | {"outages": [outage("Gas", 3)]},
        "outages.csv, row 2.*Rename",
    ),
    "unbounded trade": (trade(None), "study.toml, zones.*'North' and 'South'.*limits"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_input_is_explained(desk, case):
    keys, pattern = BAD[case]
    status, out = desk.attempt("schedule", keys, "--date", DAY)
    assert (status, out.exists()) == (2, False)
    assert re.search(pattern, desk.output), desk.output


def test_a_misspelt_zone_in_a_setting_is_no_new_zone(desk):
    status, _ = desk.attempt("schedule", two_zones(), "--set", "zones.Suoth.shortfall_cost=3")
    assert status == 2
    assert re.search("--set, zones.Suoth.shortfall_cost.*mean 'South'", desk.output)


def test_too_many_buses_are_refused(tmp_path):
    keys = triangle()
    keys["buses"] += [{"name": f"N{index}"} for index in range(20_000)]
    with pytest.raises(dispatch.InputError, match=r"fleet\.buses.*20,003.*20,000.*Reduce"):
        grid_plan(tmp_path, keys)


def test_trade_that_only_a_wide_line_bounds_is_solved_or_the_line_is_named(desk):
    status, out = desk.attempt("schedule", trade(5000), "--date", DAY, "--no-report")
    if status == 0:
        assert summary(out)["expected_cost"] == pytest.approx(plain_optimum(trade(5000)))
    else:
        assert re.search("North.*South", desk.output), desk.output


def test_too_little_history_is_laid_at_the_zones(desk):
    status, _ = desk.attempt("stability", two_zones(), "--date", DAY)
    assert status == 2
    assert "study.toml, zones" in desk.output


@pytest.mark.parametrize(
    ("keys", "pattern"),
    [
        (triangle(limit_mw=40), "'A-C'.* 10 MW more"),
        (
            triangle() | {"outages": [outage("A-C", 5, 2), outage("B-C", 6, 3)]},
            "bus 'C'.*06:00–07:00.*150 MW",
        ),
    ],
)
def test_a_grid_that_cannot_carry_the_load_says_by_how_much(tmp_path, keys, pattern):
    with pytest.raises(dispatch.InfeasibleError, match=pattern):
        grid_plan(tmp_path, keys)


ODD = {
    "North": "N. {0} <b>",
    "South": '=1+1 "S" [/x]',
    "Coast": "St. Mary's $x^$",
    "City": "=2+2",
    "Works": "007",
    "Coast-City": "<b>{a}.max_mw %s",
    "Coast-Works": "NA",
}


def with_odd_names(keys):
    for kind in "buses", "lines", "thermal":
        keys[kind] = [{key: ODD.get(x, x) for key, x in row.items()} for row in keys[kind]]
    return keys | {"zones": {ODD[name]: zone for name, zone in keys["zones"].items()}}


def test_odd_names_stay_as_they_are_in_reports_and_tables(desk):
    keys = with_odd_names(two_zones())
    plan = desk.schedule(keys, "--format", "xlsx", report=True)
    assert summary(plan)["expected_cost"] == pytest.approx(plain_optimum(two_zones()))
    page = (plan / "report.html").read_text(encoding="utf-8")
    for name in "N. {0} <b>", "<b>{a}.max_mw %s":
        assert name not in page
        assert name.replace("<b>", "&lt;b&gt;") in page
    sheets = [sheet for path in plan.glob("*.xlsx") for sheet in openpyxl.load_workbook(path)]
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row]
    assert {cell.value for cell in cells} >= set(ODD.values())
    assert not [cell.value for cell in cells if cell.data_type == "f"]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_odd_names_are_found_again_by_a_replan_and_a_settlement(desk, file_format):
    keys = with_odd_names(two_zones())
    plan = desk.schedule(keys, "--format", file_format)
    later = desk.replan(keys, plan, 12, "--set", f"zones.{ODD['North']}.shortfall_cost=170")
    settled = desk.run("settle", keys, "--plan", later)
    assert ODD["South"] in desk.output
    assert table(settled, "intervals")["zone"].nunique() == 2
    assert table(settled, "flows")["planned_mw"].abs().min() > 0


@pytest.mark.parametrize("version", [1, 2])
def test_a_study_with_one_bus_sees_none_of_it(desk, version):
    thermal = [unit("Coal", 400, 20, bus="No. 12, by the gate"), unit("Gas", 400, 50, bus="")]
    keys = {"zones": {None: load(100, 1, 30)}, "thermal": thermal, "format": version}
    keys["recourse"] = {"shortfall_cost": 150}
    plan = desk.schedule(keys)
    assert "columns are not used: 'bus'" in desk.output
    for folder in plan, desk.replan(keys, plan, 12), desk.run("settle", keys, "--plan", plan):
        tables = [path.stem for path in folder.glob("*.csv")]
        columns = [column for name in tables for column in table(folder, name)]
        words = " ".join([*tables, *columns, *summary(folder)])
        assert not re.search(r"zone|bus|\bflows|congest|import_mw|\bprices", words)
