"""Each part of a study has its section, whose figures agree with sums made by hand."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest

import dispatch
from dispatch.reporting import tables
from dispatch.reporting.provenance import describe_recourse
from dispatch.reporting.schedule import schedule_report
from tests.reporting.parts import TOTALS, TOWN, blocks, cells, figure, layers
from tests.studies import DAY, plan_for, store, unit, write_study

read_excel = partial(pd.read_excel, engine="openpyxl")


def report_of(folder, forecast=500, **keys):
    return schedule_report(plan_for(folder, forecast, **keys)._solved)


def stacked(plot):
    return sum(np.asarray(series.values) for series in plot.series if series.style == "stack")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return report_of(tmp_path_factory.mktemp("town"), **TOWN)


def test_the_summary_has_the_totals(town):
    assert {name: town.summary[name] for name in TOTALS} == pytest.approx(TOTALS, abs=0.01)


def test_the_dispatch_stack_draws_the_heat_pump_and_leaves_out_the_boiler(town):
    dispatched = figure(town, "dispatch")
    shown = layers(dispatched.panels[0])
    assert list(shown) == ["Wind", "A", "Market", "Power to heat", "Forecast", "Scheduled"]
    assert shown["Power to heat"] == pytest.approx(-5, abs=1e-3)
    assert stacked(dispatched.panels[0]) == pytest.approx(500, abs=1e-3)
    assert "heat pumps" in dispatched.caption and "charging" not in dispatched.caption


def test_heat_reserves_wind_and_trades_are_as_worked_out(town):
    heat, reserves = cells(town, "Heat")["Town"], cells(town, "Reserves")
    assert list(heat.values()) == ["Town", "1,440", "720", "480", "240", "300.00"]
    assert reserves["aFRR"]["Earnings, EUR"] == "2,880"
    assert reserves["Down"]["Cost of that, EUR"] == "840"
    assert "Down for 00:00–12:00" in blocks(town, "Reserves")[0]
    assert "For 00:00–12:00, power is worth no more" in blocks(town, "Wind and solar")[0]
    trades = list(cells(town, "Markets")["Market"].values())
    assert trades == ["Market", "840", "33,600", "40.00", "360", "3,240", "9.00"]


def test_both_tables_of_costs_add_up_to_the_total(town):
    total = 12 * 335 * 50 + 33_600 - 3_240 + 720 * 20 + 240 * 300 + 840 - 2_880
    for at, header in enumerate(("EUR", "Cost, EUR")):
        texts = [row[header] for row in cells(town, "Costs", at).values()]
        *parts, last = (int(text.replace(",", "").replace("−", "-")) for text in texts)
        assert sum(parts) == last == total


def colours_by_label(report):
    found = {}
    for name in ("dispatch", "heat", "reserves", "markets", "reservoirs"):
        for plot in figure(report, name).panels:
            for series in plot.series:
                found.setdefault(series.label, set()).add(series.colour)
    return found


def test_a_plant_has_a_colour_of_its_own_in_every_figure_whatever_runs(tmp_path):
    names, seen = ["A", "B", "S", "Wind", "Market", "Boiler", "Pump"], []
    for day, (a, b) in enumerate([(50, 60), (60, 50)]):
        plants = {"thermal": [unit("A", 200, a), unit("B", 200, b)], "storage": [store("S")]}
        colours = colours_by_label(report_of(tmp_path / str(day), **TOWN | plants))
        seen.append([colour for name in names for colour in colours[name]])
    assert seen[0] == seen[1] and len(set(seen[0])) == len(seen[0]) == len(names)


def test_a_plain_study_has_no_new_section_or_table(tmp_path):
    report = report_of(tmp_path, thermal=[unit("A", 900, 50)])
    assert [each.name for each in report.figures()] == ["dispatch", "prices", "commitment"]
    first = ["schedule", "system", "plants", "commitment", "quotas", "limits"]
    assert list(report.tables) == [*first, "timetable", "instructions"]


def test_many_networks_and_holders_are_grouped_and_still_add_up(tmp_path):
    demands = np.random.default_rng(0).uniform(5, 30, 14).round(1)
    chp = {"max_heat_mw": 20, "power_to_heat": 0.5, "power_loss": 0.1}
    report = report_of(
        tmp_path,
        800,
        format=2,
        thermal=[unit(f"U{n}", 60, 20 + n, heat_network=f"N{n}", **chp) for n in range(14)],
        heat_networks=[
            {"name": f"N{n}", "demand_mw": mw, "shortage_cost": 99} for n, mw in enumerate(demands)
        ],
        reserves=[{"name": "Down", "direction": "down", "required_mw": 600}],
    )
    heat = figure(report, "heat")
    assert len(heat.panels) == 12 and "Of 14 networks" in heat.caption
    for plot in heat.panels:
        demand = demands[int(plot.title[1:])]
        assert stacked(plot) == pytest.approx(demand, abs=1e-3)
        assert list(layers(plot)) == ["CHP", *["Shortage"] * int(demand > 20), "Demand"]
    assert len(cells(report, "Heat")) == 14
    (held,) = figure(report, "reserves").panels
    assert list(layers(held)) == ["Thermal units", "Required"]
    assert stacked(held) == pytest.approx(600, abs=0.05)


def test_curtailment_for_a_reserve_is_told_as_such(tmp_path):
    report = report_of(
        tmp_path,
        format=2,
        thermal=[unit("A", 900, 50)],
        renewables=[{"name": "Wind", "max_mw": 100, "forecast_mw": 80}],
        reserves=[{"name": "Up", "direction": "up", "members": "Wind", "required_mw": 10}],
    )
    assert blocks(report, "Wind and solar")[0].endswith("held as upward reserve: 240 MWh.")


def test_a_curve_shows_its_points_its_use_and_where_it_is_not_convex(tmp_path):
    fuel = {100: 250, 200: 500, 300: 600}
    report = report_of(
        tmp_path,
        [150] * 12 + [250] * 12,
        format=2,
        fuels={"gas": {"price": 10}},
        thermal=[unit("A", 300, 0, min_mw=100, fuel="gas", initial_mw=0, initial_hours=-9)],
        curves=[{"name": "A", "output_mw": mw, "fuel_mwh_per_h": mwh} for mw, mwh in fuel.items()],
        starts=[
            {"name": "A", "off_h": hours, "cost": 100 * hours, "fuel_mwh": 2 * hours}
            for hours in (1, 6, 20)
        ],
    )
    row = [
        "A",
        "24",
        "150.0 to 250.0",
        f"{400 / (375 + 550):.1%} efficient",
        "not convex at 200 MW",
    ]
    assert list(cells(report, "Curves")["A"].values()) == row
    points = layers(figure(report, "curves").panels[0])["Point"]
    assert points[np.isfinite(points)] == pytest.approx([40, 40, 50])
    start = list(cells(report, "Units and starts")["00:00"].values())
    assert start == ["00:00", "A", "warm", "9", "12.0", "120", "600", "720"]
    assert "although the commitment is given" in blocks(report, "How this was made")[2]


def test_a_battery_has_its_cycles_losses_wear_and_value(tmp_path):
    battery = store("B", initial_mwh=0, capacity_mwh=180, cycle_cost=2, end_value=1)
    report = report_of(
        tmp_path,
        format=2,
        thermal=[unit("A", 900, 0)],
        storage=[battery],
        varying={"A.cost_linear": [10] * 12 + [90] * 12},
    )
    row = cells(report, "Storage")["B"]
    headers = "Charged, MWh", "Discharged, MWh", "Lost, MWh", "Full cycles", "Wear, EUR"
    assert [row[header] for header in headers] == ["200", "162", "38.0", "1.00", "324"]


def test_spreads_are_told_with_the_prices_that_they_give(tmp_path):
    recourse = {"relative_to": "Market", "shortfall_cost": 70, "surplus_cost": 15}
    plan = plan_for(tmp_path, recourse=recourse, **TOWN)._solved
    assert describe_recourse(plan.study, *plan.zones[0].recourse_prices) == (
        "shortfall costs 79 to 110 and surplus earns up to 25 or costs up to 6 EUR/MWh (a MWh "
        "short costs the price of 'Market' plus 70, and a MWh over earns that price less 15)"
    )


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_the_new_tables_are_written_in_each_format(cli, tmp_path, ending):
    path = write_study(tmp_path / "study", **TOWN)
    options = "--date", DAY, "--format", ending, "--no-report", "--out", "out"
    assert cli("schedule", path, *options)[0] == 0
    read = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": read_excel}[ending]
    cost = sum(
        read(f"out/{name}.{ending}")["cost"].sum() for name in ("plants", "heat", "reserves")
    )
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert cost == pytest.approx(summary["generation_cost"])
    held_mw = read(f"out/holdings.{ending}")["held_mw"]
    assert held_mw.sum() == pytest.approx(TOTALS["reserve_held_mw_h"], abs=0.01)


def test_a_table_too_long_for_a_sheet_continues_with_a_warning(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_SHEET_ROWS", 100)
    path = write_study(tmp_path / "study", **TOWN)
    _, text = cli("schedule", path, "--date", DAY, "--format", "xlsx", "--no-report", "--out", "o")
    assert "The table 'plants' has 120 rows" in text
    sheets = read_excel("o/plants.xlsx", sheet_name=None)
    assert {name: len(sheet) for name, sheet in sheets.items()} == {"plants": 100, "plants 2": 20}


def test_a_table_too_wide_for_a_sheet_is_refused():
    with pytest.raises(dispatch.InputError, match="16,385 columns"):
        tables.workbook_bytes({"schedule": pd.DataFrame(np.zeros((1, 16_385)))})
