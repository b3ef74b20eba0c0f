"""A comparison's headings say what stands beneath them, and its trades are shown in full."""

import pytest

from dispatch.inputs.scenario_file import read_scenarios
from dispatch.reporting.compare import compare_report
from dispatch.reporting.page import Grid
from dispatch.workflows.compare import Days, compare
from tests.reporting.parts import figure
from tests.studies import DAY, RECOURSE, skewed_residuals, unit, write_study

GAS = {"gas": {"price": 10, "co2_t_per_mwh": 0.2}}
MARKET = {"name": "Market", "min_mw": -30, "max_mw": 70, "price": 0}


def report_of(folder, sweep="co2_price = [50]", changes=None, fuel="gas", **keys):
    """The unit costs 20 or more. The market buys 70 MW for 12 hours, and sells 30 MW for 12."""
    path = write_study(
        folder,
        thermal=[unit("A", 900, 0, fuel=fuel, fuel_linear=2, start_cost=5, initial_mw=0)],
        contracts=[MARKET],
        varying={"Market.price": [1] * 12 + [90] * 12},
        fuels={fuel: GAS["gas"]},
        **keys,
    )
    (folder / "s.toml").write_text(f"[sweep]\n{sweep}")
    scenarios = read_scenarios(folder / "s.toml", path, changes or {})
    return compare_report(compare(scenarios, Days.of(scenarios.all[0].study, DAY)))


def grids(report):
    blocks = [*report.lead, *(block for part in report.sections[:-1] for block in part.blocks)]
    return [block for block in blocks if isinstance(block, Grid)]


def test_a_heading_has_a_unit_and_one_meaning_and_names_a_difference_as_one(tmp_path):
    sweep = '"fuels.gas.price" = [12]\nco2_price = [50]\n"demand.shift_mw" = [100]'
    report = report_of(tmp_path, sweep, residuals=skewed_residuals(), recourse=RECOURSE)
    cells = {}
    assert len(grids(report)) == 5
    for grid in grids(report):
        row = next(row for row in grid.rows if row[0] != "base")
        for at, (heading, cell) in enumerate(zip(grid.headers, row, strict=True)):
            if at not in grid.text_columns:
                assert cells.setdefault(heading, cell) == cell
                assert ("difference" in heading) == cell.startswith(("+", "−")), heading
                assert ", " in heading or heading.startswith("Number of")


def test_without_a_base_plan_no_heading_promises_a_difference(tmp_path):
    report = report_of(tmp_path, '"headroom.up_mw" = [0]', {"headroom.up_mw": 5000})
    assert grids(report)[0].headers == ["Scenario", "Expected cost, EUR"]


@pytest.mark.parametrize("fuel", ["gas", "contracts"])
def test_purchases_and_sales_are_not_netted(tmp_path, fuel):
    report = report_of(tmp_path, fuel=fuel)
    figure = next(figure for figure in report.figures() if figure.name == "generation")
    layers = {series.label: series.values[0] for series in figure.panels[0].series}
    assert layers == pytest.approx({fuel: 11.52, "Bought": 0.84, "Sold": -0.36})
    grid = next(grid for grid in grids(report) if "Sold, MWh" in grid.headers)
    row = dict(zip(grid.headers, grid.rows[0], strict=True))
    assert (row["Bought, MWh"], row["Sold, MWh"]) == ("840", "360")


def test_the_tables_gain_purchases_and_sales_and_keep_the_net(tmp_path):
    tables = report_of(tmp_path).tables
    assert list(tables["scenarios"].loc[0, ["bought_mwh", "sold_mwh"]]) == pytest.approx([840, 360])
    generation = tables["generation"].query("scenario == 'base'").set_index("source")
    assert list(generation.index) == ["gas", "contracts"]
    assert list(generation.loc["contracts", "energy_mwh":]) == pytest.approx([480, 840, 360])


@pytest.mark.parametrize(
    ("more", "label"),
    [
        ("", "A.start_cost={}"),
        ('"plants.A.fuel_linear" = [2, 3]\n"fuels.gas.co2_t_per_mwh" = [0.2, 0.3]', "{}, 3, 0.2"),
    ],
)
def test_a_sweeps_rows_keep_their_values(tmp_path, more, label):
    report = report_of(tmp_path, f'co2_price = [50]\n"plants.A.start_cost" = [6, 7]\n{more}')
    chart = figure(report, "generation")
    names = chart.panels[0].axis.names
    assert {"base", label.format(6), label.format(7)} <= set(names)
    assert len(set(names)) == len(report.tables["scenarios"])
    assert ("values of plants.A.start_cost" in chart.caption) == bool(more)


def test_one_scenarios_shortage_of_heat_comes_before_warnings_that_all_share(tmp_path):
    town = {"name": "Town", "demand_mw": 20, "shortage_cost": 300}
    boiler = {
        "name": "B",
        "heat_network": "Town",
        "max_heat_mw": 30,
        "fuel": "gas",
        "efficiency": 1,
    }
    report = report_of(
        tmp_path,
        '"heat_networks.Town.demand_mw" = [60]',
        format=2,
        heat_networks=[town],
        boilers=[boiler],
        residuals=skewed_residuals()[:20],
        recourse=RECOURSE,
    )
    assert len(report.warnings) > 1 and "short of heat" in report.warnings[0]
