"""Heat, reserves, wind and curves in a comparison, a backtest and a stability analysis."""

import numpy as np
import pytest

import dispatch
from dispatch.analysis.trials import SEARCH_GAP
from dispatch.inputs.scenario_file import read_scenarios
from dispatch.reporting.backtest import backtest_report
from dispatch.reporting.compare import compare_report
from dispatch.reporting.journal import Journal
from dispatch.reporting.stability import stability_report
from dispatch.runner import Workers
from dispatch.workflows.backtest import backtest
from dispatch.workflows.backtest_period import Period
from dispatch.workflows.compare import Days, compare
from dispatch.workflows.stability import stability
from tests.reporting.parts import TOTALS, TOWN, cells, figure, layers
from tests.studies import DAY, RECOURSE, store, timed, unit, write_study

SCENARIOS = """
[[scenario]]
name = "Cold"
set = { "heat_networks.Town.demand_mw" = 70 }
[[scenario]]
name = "More down"
set = { "reserves.Down.required_mw" = 15 }
[sweep]
"reserves.aFRR.price" = [4, 5]
"""


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    (folder / "s.toml").write_text(SCENARIOS)
    scenarios = read_scenarios(folder / "s.toml", write_study(folder, **TOWN), {})
    return compare_report(compare(scenarios, Days.of(scenarios.all[0].study, DAY), Workers(1)))


def test_a_comparison_has_the_totals_and_no_boiler_among_the_sources_of_power(compared):
    base = {name: table.query("scenario == 'base'") for name, table in compared.tables.items()}
    assert dict(base["scenarios"].iloc[0][list(TOTALS)]) == pytest.approx(TOTALS, abs=0.01)
    assert dict(base["generation"][["source", "energy_mwh"]].values) == pytest.approx(
        {"thermal": 4020, "contracts": 480, "renewables": 7620, "boilers": -120}, abs=0.01
    )
    assert list(base["heat"]["heat_mwh"]) == pytest.approx([720, 480], abs=0.01)
    assert list(base["reserves"]["cost"]) == pytest.approx([-2880, 840], abs=0.01)
    heat = layers(figure(compared, "heat").panels[0])
    assert list(heat) == ["Boilers", "Power to heat", "Shortage", "Demand"]
    assert cells(compared, "Heat")["Cold"]["Shortage, MWh"] == "480"
    assert figure(compared, "sweep").panels[-1].title == "Earnings from reserves"


def test_the_base_plan_is_priced_under_other_reserves_and_refused_under_other_heat(compared):
    table = compared.tables["scenarios"].set_index("scenario")
    extra = table["base_plan_cost"] - table.loc["base", "expected_cost"]
    assert extra["More down"] == pytest.approx((12 * 5 + 12 * 5) * 7, abs=0.1)
    assert extra["reserves.aFRR.price=5"] == pytest.approx(-24 * 40 * 2, abs=0.1)
    assert "the heat balance is broken by 10" in table.loc["Cold", "base_plan_fault"]


def test_a_backtest_settles_spreads_hands_on_levels_and_resumes(tmp_path):
    tank = {"name": "Tank", "heat_network": "Town", "capacity_mwh": 90, "initial_mwh": 90}
    keys = TOWN | {
        "varying": {name: values * 2 for name, values in TOWN["varying"].items()},
        "heat_stores": [tank | {"charge_mw": 9, "discharge_mw": 9, "final_mwh": 0}],
        "storage": [store(pump_mw=0, turbine_mw=5, turbine_efficiency=1, end_value=1)],
        "history": timed({"actual_mw": [510] * 48, "forecast_mw": [500] * 48}),
        "recourse": {"relative_to": "Market", "shortfall_cost": 70, "surplus_cost": 15},
    }
    study = dispatch.load_study(write_study(tmp_path, None, **keys))
    period = Period.of(study, DAY, "2024-01-11", "forecast")
    journal = Journal(period, tmp_path / "out")
    whole = backtest(period, Workers(1))
    assert list(whole.days["recourse_cost"]) == pytest.approx([120 * (79 + 110)] * 2, abs=0.1)
    assert list(whole.days["heat_shortage_mwh"]) == pytest.approx([240 - 90, 240], abs=0.01)
    levels = [day.states["forecast"].carried["levels_mwh"]["Lake"] for day in whole.settled]
    assert levels == pytest.approx([200 - 24 * 5, 0], abs=0.01)  # at night, it gives room down

    journal.add(whole.settled[0])
    with journal.open(restart=False) as done:
        assert len(done) == 1
        resumed = backtest(period, Workers(1), done=done)
    assert resumed.days.equals(whole.days)
    report = backtest_report(resumed)
    assert "never called" in report.lead[-1]
    row = cells(report, "Heat, reserves and curtailment")["forecast"]
    assert row["Shortage of heat, MWh"] == "390"


def test_stability_narrows_its_searches_and_shows_heat_and_holdings(tmp_path):
    """The bent unit is always full. The back-pressure unit gives the rest, and as much heat."""
    chp = {"heat_network": "Town", "power_to_heat": 1, "back_pressure": 1}
    path = write_study(
        tmp_path,
        format=2,
        thermal=[unit("CHP", 600, 60, **chp), unit("Bent", 100, 0)],
        curves=[
            {"name": "Bent", "output_mw": mw, "cost_per_h": cost}
            for mw, cost in ((0, 0), (50, 500), (100, 600))
        ],
        heat_networks=[{"name": "Town", "demand_mw": 100, "dump_cost": 0}],
        reserves=[{"name": "Down", "direction": "down", "required_mw": 10}],
        residuals=np.random.default_rng(0).normal(0, 40, (12, 1)).repeat(24, axis=1),
        recourse=RECOURSE,
        commitment={"gap": 0.05},
    )
    result = stability(dispatch.load_study(path), resamples=10, workers=Workers(1))
    assert result.search_gap <= SEARCH_GAP
    for side in ("low_mw", "high_mw"):
        power = result.bands[side].to_numpy() - 100
        assert result.heat_bands[side].to_numpy() == pytest.approx(power, abs=0.01)
        held = result.holding_bands.groupby("name")[side].mean()
        assert dict(held) == pytest.approx({"CHP": 0, "Bent": 10}, abs=0.01)
    assert figure(stability_report(result), "heat-bands").panels[0].rows == ["CHP"]
