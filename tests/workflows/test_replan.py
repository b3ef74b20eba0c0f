"""Re-plans of fleets so small that the right answer can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from dispatch.reporting.replan import replan_report
from tests.replanning import Day, mw
from tests.studies import RECOURSE, load_history, store, timed, unit

DECIDED = {"mode": "optimise", "gap": 0}
BASE, PEAK = unit("Base", 600, 20, min_mw=100), unit("Peak", 600, 60, min_mw=50, start_cost=500)
MARKET = {"name": "Market", "max_mw": 600, "price": 90}


def simple(folder, **keys):
    fleet = {"thermal": [BASE, PEAK], "contracts": [MARKET], "commitment": DECIDED}
    return Day(folder, **fleet | {"recourse": RECOURSE} | keys)


def test_a_trip_leaves_the_morning_and_starts_the_next_cheapest_unit(tmp_path):
    day = simple(tmp_path)
    result = day.replan(11, outages=day.outage("Base", 11))
    plan, report = result.plan, replan_report(result)
    np.testing.assert_allclose(mw(result, "Base"), [500] * 11 + [0] * 13, atol=1e-4)
    assert report.summary["remaining_cost"] == pytest.approx(13 * 500 * 60 + 500)
    assert plan.expected_cost == pytest.approx(11 * 500 * 20 + 13 * 500 * 60 + 500)
    changes = report.tables["changes"]
    assert list(changes) == ["time", "name", "before_mw", "after_mw"]
    assert changes.groupby("name")["after_mw"].sum().round().to_dict() == {"Base": 0, "Peak": 6500}
    actions = {row[2]: row[3] for row in report.lead[0].rows}
    assert actions == {"Base": "Out of service", "Peak": "Run; it was to be off"}
    assert report.summary["news"][0] == "'Base' is out from 11:00 to 2024-01-11 11:00."


def test_a_unit_is_not_started_within_its_notice(tmp_path):
    day = simple(tmp_path, thermal=[BASE, PEAK | {"notice_h": 2.5}])
    result = day.replan(11, outages=day.outage("Base", 11))
    assert mw(result, "Peak", "online").tolist() == [0] * 14 + [1] * 10
    np.testing.assert_allclose(mw(result, "Market")[11:15], [500, 500, 500, 0], atol=1e-4)


def test_unserved_demand_is_put_down_to_the_notice_and_the_stores_end_level(tmp_path):
    day = simple(tmp_path, thermal=[BASE, PEAK | {"notice_h": 9}], contracts=[], storage=[store()])
    unserved, withheld, *_ = day.replan(20, outages=day.outage("Base", 20)).plan.warnings
    assert "leaves demand unserved for 20:00–24:00" in unserved
    assert "The notice_h of 'Peak' is too long for a start." in unserved
    assert "180 MWh stay in 'Lake'" in withheld


def test_an_outage_overrules_the_notice_and_the_minimum_stop_still_holds(tmp_path):
    day = simple(tmp_path, thermal=[BASE | {"notice_h": 8, "min_down_h": 3}, PEAK])
    result = day.replan(11, outages=day.outage("Base", 11, hours=1))
    assert mw(result, "Base", "online").tolist() == [1] * 11 + [0] * 3 + [1] * 10
    assert result.plan.misses == ()


@pytest.mark.parametrize(("terms", "until"), [({}, 10), ({"block_h": 4}, 12), ({"firm": 1}, 24)])
def test_a_firm_trade_and_a_block_that_has_begun_keep_their_amounts(tmp_path, terms, until):
    cheap = {"name": "Deal", "max_mw": 80, "price": 10, **terms}
    day = simple(tmp_path, format=2, contracts=[cheap])
    result = day.replan(10, contracts=[cheap | {"price": 99, "max_mw": 50}])
    np.testing.assert_allclose(mw(result, "Deal"), [80] * until + [0] * (24 - until), atol=1e-4)


def test_an_outage_cuts_a_firm_trade_only_while_it_lasts_and_until_it_is_withdrawn(tmp_path):
    deal = {"name": "Deal", "max_mw": 80, "price": 10, "firm": 1, "block_h": 8}
    day = simple(tmp_path, format=2, contracts=[deal])
    cut = day.replan(10, outages=day.outage("Deal", 12, hours=2, available_mw=30))
    np.testing.assert_allclose(mw(cut, "Deal"), [80] * 12 + [30] * 2 + [80] * 10, atol=1e-4)
    assert any("cuts the trade that is done on 'Deal' by up to 50" in w for w in cut.plan.warnings)
    np.testing.assert_allclose(mw(day.replan(11, of=cut), "Deal"), 80, atol=1e-4)


def test_an_end_level_out_of_reach_is_missed_by_the_least_and_said_first(tmp_path):
    result = simple(tmp_path, storage=[store()]).replan(23, [{"name": "Lake", "level_mwh": 40}])
    assert mw(result, "Lake", "level_mwh")[-1] == pytest.approx(40 + 100 * 0.9, abs=1e-3)
    assert "'Lake' can no longer reach its final_mwh, and ends 70 MWh" in result.plan.warnings[0]


def test_a_limit_that_only_the_stored_rounding_puts_out_of_reach_is_not_missed(tmp_path):
    day = simple(tmp_path, storage=[store(pump_mw=10, pump_efficiency=1 / 3, final_mwh=280)])
    for first in (1, 2, 22):
        plan = day.replan(first).plan
        assert plan.expected_cost == pytest.approx(24 * 510 * 20, abs=1e-3)
        assert (plan.warnings, len(plan.changes)) == ((), 0)


def test_a_quota_out_of_reach_is_missed_by_the_least(tmp_path):
    quota = {"name": "Take", "members": "Base", "measure": "output_mwh", "min": 11_000}
    day = simple(tmp_path, quotas=[quota])
    plan = day.replan(10, outages=day.outage("Base", 10, hours=6)).plan
    assert plan.own_tables["quotas"]["used"].item() == pytest.approx(10 * 500 + 8 * 600, abs=1e-2)
    assert "Quota 'Take' can no longer be kept" in plan.warnings[0]
    assert "1,200 below its min" in plan.warnings[0]


def test_a_firm_reserve_moves_to_other_members_and_is_missed_only_where_it_must_be(tmp_path):
    sold = {"name": "aFRR", "direction": "up", "max_mw": 80, "price": 5, "block_h": 4, "firm": 1}
    limits = [{"reserve": "aFRR", "name": "Peak", "max_mw": 30}]
    day = simple(tmp_path, reserves=[sold], reserve_limits=limits)
    result = day.replan(9, outages=day.outage("Base", 9, hours=2))
    table = result.plan.own_tables["reserves"]
    np.testing.assert_allclose(table["held_mw"], [80] * 9 + [30] * 2 + [80] * 13, atol=1e-3)
    np.testing.assert_allclose(table["shortage_mw"], 80 - table["held_mw"], atol=1e-3)
    assert "'aFRR' can no longer be held in full for 09:00–11:00" in result.plan.warnings[0]
    back = day.replan(10, of=result).plan.own_tables["reserves"]
    np.testing.assert_allclose(back["held_mw"], [80] * 9 + [30] + [80] * 14, atol=1e-3)


def test_an_end_level_gives_way_before_demand_that_must_be_met(tmp_path):
    day = Day(tmp_path, thermal=[unit("Base", 600, 20)], storage=[store(turbine_efficiency=1)])
    outages = day.outage("Base", 22, available_mw=400)
    plan = day.replan(22, [{"name": "Lake", "level_mwh": 150}], outages=outages).plan
    assert (500 - plan.scheduled_mw).sum() == pytest.approx(200 - 150, abs=1e-3)
    assert "The demand can no longer be met" in plan.misses[0]
    assert "ends 200 MWh below" in plan.misses[1]


def test_heat_that_cannot_be_made_shows_as_a_shortage(tmp_path):
    boiler = {"name": "Boiler", "heat_network": "Town", "fuel": "electricity", "max_heat_mw": 50}
    boiler["efficiency"] = 3
    day = simple(tmp_path, heat_networks=[{"name": "Town", "demand_mw": 40}], boilers=[boiler])
    plan = day.replan(20, outages=day.outage("Boiler", 20, available_mw=25)).plan
    shortage_mw = plan.own_tables["heat"]["shortage_mw"]
    np.testing.assert_allclose(shortage_mw[19:], [0] + [15] * 4, atol=1e-3)
    assert "heat demand of 'Town' can no longer be met for 20:00–24:00" in plan.warnings[0]


def test_readings_replace_the_output_and_the_hours_and_outlast_the_next_replan(tmp_path):
    day = simple(tmp_path, thermal=[BASE | {"ramp_up_mw_per_h": 50}, PEAK | {"min_up_h": 9}])
    readings = [{"name": "base", "output_mw": 300}, {"name": "Peak", "output_mw": 200, "hours": 2}]
    result = day.replan(6, readings)
    np.testing.assert_allclose(mw(result, "Base")[5:9], [500, 350, 400, 450], atol=1e-4)
    assert mw(result, "Peak", "online").tolist() == [0] * 6 + [1] * 7 + [0] * 11
    again = day.replan(8, of=result).plan
    assert again.expected_cost == pytest.approx(result.plan.expected_cost)
    assert again.changes.empty


@pytest.mark.parametrize(("hours", "back"), [({}, 10), ({"hours": -3}, 7), ({"hours": 3}, 7)])
def test_a_unit_that_reads_zero_is_off_and_owes_its_minimum_stop(tmp_path, hours, back):
    day = simple(tmp_path, thermal=[BASE | {"min_down_h": 4}, PEAK])
    result = day.replan(6, [{"name": "Base", "output_mw": 0, **hours}])
    assert mw(result, "Base", "online").tolist() == [1] * 6 + [0] * (back - 6) + [1] * (24 - back)
    assert any("have 'Base' off, against the plan" in w for w in result.plan.warnings)


def test_a_unit_that_reads_far_below_its_minimum_runs_up_and_is_not_stopped(tmp_path):
    day = simple(tmp_path, thermal=[BASE | {"ramp_up_mw_per_h": 40, "min_down_h": 9}, PEAK])
    result = day.replan(6, [{"name": "Base", "output_mw": 30}])
    np.testing.assert_allclose(mw(result, "Base")[6:8], [100, 140], atol=1e-4)
    assert any("It counts as running up" in warning for warning in result.plan.warnings)


def test_the_report_names_a_new_wind_forecast_and_a_restart(tmp_path):
    wind = [{"name": "Wind", "max_mw": 100}]
    day = simple(tmp_path, renewables=wind, varying={"Wind.forecast_mw": [60] * 24})
    calm = {"Wind.forecast_mw": [60] * 18 + [20] * 6}
    report = replan_report(day.replan(12, varying=calm, outages=day.outage("Base", 12, hours=2)))
    told = "'Wind.forecast_mw' has changed by −20.00 on average, and by −40.00 at 18:00."
    assert told in report.summary["news"]
    rows = {row[:1] + row[2:4] for row in report.lead[0].rows}
    assert {("18:00", "Wind", "Expect less"), ("14:00", "Base", "Start again")} <= rows


def test_the_meter_of_a_chp_unit_shows_its_power_and_not_its_loading(tmp_path):
    chp = BASE | {"heat_network": "Town", "max_heat_mw": 200, "power_loss": 0.2}
    chp |= {"power_to_heat": 0.5, "ramp_up_mw_per_h": 10}
    day = simple(tmp_path, thermal=[chp], heat_networks=[{"name": "Town", "demand_mw": 100}])
    assert mw(day.replan(6, [{"name": "Base", "output_mw": 400}]), "Base")[6] == pytest.approx(410)


def test_the_past_is_settled_on_the_actuals_that_count(tmp_path):
    history = timed({"actual_mw": [530] * 24, "forecast_mw": [500] * 24})
    day = simple(tmp_path, history=history, estimator={"model": "none", "delay_hours": 2})
    plan = day.replan(11).plan
    assert plan.expected_cost == pytest.approx(24 * 500 * 20 + 9 * 30 * 150)
    assert plan.rest.expected_cost == pytest.approx(13 * 500 * 20)


@pytest.mark.parametrize("model", ["static", "conditional"])
def test_no_actual_after_the_cut_off_changes_a_replan(tmp_path, model):
    history = load_history()
    day = simple(tmp_path, forecast=None, history=history, estimator={"model": model})

    def replanned(first_changed):
        changed = history.copy()
        changed.loc[len(history) - 24 + first_changed :, "actual_mw"] += 40
        return day.replan(11, history=changed).plan

    usual, later, earlier = day.replan(11).plan, replanned(10), replanned(9)
    assert later.expected_cost == usual.expected_cost
    pd.testing.assert_frame_equal(later.system, usual.system, check_exact=True)
    assert earlier.expected_cost != usual.expected_cost
    rise = earlier.system["expected_demand_mw"][11] - usual.system["expected_demand_mw"][11]
    assert (rise > 1) == (model == "conditional")


@pytest.mark.parametrize("hours", [0, 9])
def test_with_no_new_actuals_the_conditional_plan_stands_with_any_look_ahead(tmp_path, hours):
    history = load_history()
    history.loc[len(history) - 48 :, "actual_mw"] = np.nan
    fleet = {"thermal": [BASE | {"cost_quadratic": 0.02}], "storage": [store()]}
    keys = {"history": history, "look_ahead_hours": hours, "estimator": {"window_days": 90}}
    day = Day(tmp_path, forecast=None, recourse=RECOURSE, **fleet, **keys)
    for first in (0, 13, 23):
        assert day.replan(first).plan.expected_cost == pytest.approx(day.plan.expected_cost)


def test_new_files_need_not_cover_the_hours_that_have_passed(tmp_path):
    day, gone = simple(tmp_path, varying={"Market.price": [90] * 24}), [np.nan] * 12
    result = day.replan(12, forecast=gone + [550] * 12, varying={"Market.price": gone + [15] * 12})
    assert result.plan.expected_cost == pytest.approx(12 * 500 * 20 + 12 * 550 * 15)
    assert any("missing from 'Market.price'" in warning for warning in result.plan.warnings)


def test_a_market_that_is_added_during_the_day_can_be_used(tmp_path):
    day, intraday = simple(tmp_path), {"name": "Intraday", "max_mw": 600, "price": 30}
    result = day.replan(11, contracts=[MARKET, intraday], outages=day.outage("Base", 11))
    np.testing.assert_allclose(mw(result, "Intraday"), [0] * 11 + [500] * 13, atol=1e-4)


def test_an_outage_that_began_earlier_leaves_the_past_and_is_warned_of(tmp_path):
    day = simple(tmp_path)
    result = day.replan(11, outages=day.outage("Base", 9))
    assert mw(result, "Base")[10] == pytest.approx(500)
    assert any("'Base' had an outage for 09:00–11:00" in w for w in result.plan.warnings)


def test_names_that_look_like_formulas_or_numbers_come_back_from_every_format(tmp_path):
    names = ["=1+1", "007", "1,5", "<b>{x}</b>", "NA", "Total:"]
    thermal = [unit(name, 100, 20 + index) for index, name in enumerate(names)]
    reserves = [{"name": "{r}", "direction": "up", "required_mw": 20}]
    for ending in ("csv", "xlsx", "parquet"):
        day = Day(
            tmp_path / ending, 1, ending, thermal=thermal, reserves=reserves, recourse=RECOURSE
        )
        report = replan_report(day.replan(12, outages=day.outage("007", 12)))
        assert report.summary["remaining_cost"] == pytest.approx(12 * (11_400 - 20 * 25 + 20 * 150))
