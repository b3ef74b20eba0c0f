"""Balancing with reserves, through every job, on cases that can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import dispatch
from dispatch.analysis.explain import RivalCosts
from dispatch.analysis.risk import risk_figures
from dispatch.reporting.backtest import backtest_report
from dispatch.reporting.schedule import schedule_report
from dispatch.reporting.settle import settle_report
from dispatch.reporting.stability import stability_report
from dispatch.workflows.backtest import backtest
from dispatch.workflows.backtest_period import Period
from dispatch.workflows.settle import settle
from dispatch.workflows.stability import stability
from tests.planning.stacks import cheapest_cover, energy_prices, random_stack, signs
from tests.replanning import Day, issue
from tests.studies import (
    DAY,
    RECOURSE,
    load_history,
    plan_for,
    store,
    timed,
    unit,
    write_study,
)

ERRORS = np.repeat(np.arange(-45.0, 50, 10)[:, None], 24, axis=1)
"""Ten past days, each with one error throughout."""
UP = {"name": "Up", "direction": "up", "members": "Gas", "energy_price": 80}
DOWN = {"name": "Down", "direction": "down", "members": "Coal", "energy_price": 30}
MARKET = {"name": "Intraday", "direction": "up", "external": 1, "max_mw": 10, "energy_price": 100}


def keys(*reserves, **changes):
    return {
        "format": 2,
        "thermal": [unit("Coal", 600, 50), unit("Gas", 20, 80)],
        "reserves": list(reserves),
        "residuals": ERRORS,
        "recourse": RECOURSE,
        "estimator": {"distribution": "empirical"},
    } | changes


def with_history(*reserves, **changes):
    past = {"residuals": None, "forecast": None, "history": load_history(75), "estimator": {}}
    return keys(*reserves, **past | changes)


def column(plan, reserve, name):
    return plan.reserves.loc[plan.reserves["reserve"] == reserve, name].to_numpy()


def text_of(report):
    blocks = [*report.lead, *(block for section in report.sections for block in section.blocks)]
    return " ".join(block for block in blocks if isinstance(block, str))


def test_an_option_is_bought_up_to_the_quantile_at_which_it_stops_paying(tmp_path):
    option = MARKET | {"max_mw": 500, "price": -12}
    plan = plan_for(tmp_path, **keys(option, thermal=[unit("Coal", 600, 50, min_mw=0)]))
    # Its last MW saves 150 − 100 with the chance that demand lies beyond, and costs 12.
    reach_mw = plan.system["scheduled_mw"] + column(plan, "Intraday", "held_mw")
    np.testing.assert_allclose(reach_mw, 525, atol=1e-4)
    np.testing.assert_allclose(plan.system["shortfall_probability"], 0.2, atol=1e-9)
    np.testing.assert_allclose(plan.system["expected_shortfall_mw"], 3, atol=1e-4)


def test_free_room_is_held_as_far_as_it_can_be_called_and_a_market_in_full(tmp_path):
    plan = plan_for(tmp_path, **keys(DOWN, MARKET | {"max_mw": 900}))
    lowest_mw = plan.system["scheduled_mw"] - column(plan, "Down", "held_mw")
    np.testing.assert_allclose(lowest_mw, 455, atol=1e-4)
    np.testing.assert_allclose(column(plan, "Intraday", "held_mw"), 900)
    assert set(plan.holdings["reserve"]) == {"Down"}


def test_a_reserve_without_an_energy_price_is_not_called(tmp_path):
    idle = {"name": "Spin", "direction": "up", "members": "Gas", "required_mw": 15}
    plan = plan_for(tmp_path / "held", **keys(idle))
    assert plan.expected_cost == pytest.approx(plan_for(tmp_path / "none", **keys()).expected_cost)
    assert not column(plan, "Spin", "expected_call_mw").any()


def test_an_energy_price_is_no_spread(tmp_path):
    market = [{"name": "Spot", "max_mw": 0, "price": 60}]
    spreads = {"relative_to": "Spot", "shortfall_cost": 90, "surplus_cost": 50}
    relative = plan_for(tmp_path / "a", **keys(UP, DOWN, contracts=market, recourse=spreads))
    absolute = plan_for(tmp_path / "b", **keys(UP, DOWN))
    assert relative.expected_cost == pytest.approx(absolute.expected_cost)


def test_others_can_hold_a_required_reserve_at_a_price(tmp_path):
    bought = {"name": "aFRR", "direction": "up", "external": 1, "required_mw": 7, "price": -3}
    plan = plan_for(tmp_path / "bought", **keys(bought))
    more = plan.expected_cost - plan_for(tmp_path / "none", **keys()).expected_cost
    assert more == pytest.approx(24 * 7 * 3, abs=0.02)
    assert plan.warnings == plan_for(tmp_path / "none", **keys()).warnings


def test_the_report_gives_the_saving_against_the_best_plan_without_calls(tmp_path):
    plan = plan_for(tmp_path / "with", **keys(UP, DOWN, MARKET))
    without = plan_for(tmp_path / "without", **keys()).expected_cost
    report = schedule_report(plan._solved, RivalCosts.of(plan._solved))
    assert report.summary["without_calls_cost"] == pytest.approx(without)
    assert f"saves {without - plan.expected_cost:,.0f} EUR" in text_of(report)
    assert "use up no quota" in text_of(report)
    assert {"reserve-band", "expected-calls", "bad-days"} <= {f.name for f in report.figures()}


@pytest.mark.parametrize("seed", range(4))
def test_the_cost_at_risk_comes_from_whole_past_days(tmp_path, seed):
    study = random_stack(seed, days=40)
    plan = plan_for(tmp_path, **study)
    held_mw, costs = plan.reserves["held_mw"].to_numpy().reshape(24, -1), plan.generation_cost
    for hour, scheduled_mw in enumerate(plan.system["scheduled_mw"]):
        prices = (study["varying"][f"recourse.{s}_cost"][hour] for s in ("shortfall", "surplus"))
        imbalance_mw = study["forecast"][hour] + study["residuals"][:, hour] - scheduled_mw
        stack = held_mw[hour], energy_prices(study)[:, hour], signs(study)
        costs = costs + cheapest_cover(imbalance_mw, *stack, *prices)
    worst = np.sort(costs)[::-1]
    expected = [plan.expected_cost, worst[2], worst[:2].mean()]
    assert list(risk_figures([plan._solved]).values()) == pytest.approx(expected)
    assert schedule_report(plan._solved).summary["daily_cost_cvar95"] == pytest.approx(expected[2])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reserves": [UP | {"energy_price": 70}]}, "with 'Gas' it costs 80"),
        ({"reserves": [DOWN | {"energy_price": 52, "max_mw": 5}]}, "with 'Coal' it saves only 50"),
        ({"reserves": [MARKET | {"energy_price": 20}, DOWN]}, "calls them against each other"),
        ({"reserves": [MARKET | {"energy_price": 20, "max_mw": 300}]}, "almost for certain"),
        ({"reserves": [DOWN | {"energy_price": -30}]}, "'Down' can never be called"),
        ({"reserves": [UP | {"energy_price": 151}]}, "'Up' can never be called"),
        ({"reserves": [MARKET | {"max_mw": 1e12}]}, "Give the real depth"),
        ({"reserves": [MARKET | {"price": 2}]}, "make its price negative"),
        ({"reserves": [MARKET | {"max_mw": None}]}, "Give the real depth"),
        (
            {
                "reserves": [UP | {"members": "Coal", "energy_price": 60, "max_mw": 5}],
                "thermal": [unit("Coal", 600, 50), unit("Gas", 600, 75)],
                "quotas": [
                    {"name": "Stock", "members": "Coal", "measure": "output_mwh", "max": 6000}
                ],
            },
            "with 'Coal' it costs 75",
        ),
        (
            {
                "reserves": [UP | {"members": "Lake", "energy_price": 55, "max_mw": 5}],
                "storage": [store(end_value=54)],
            },
            "with 'Lake' it costs 60",
        ),
    ],
)
def test_a_planner_is_warned(tmp_path, changes, words):
    assert any(words in text for text in plan_for(tmp_path, **keys(**changes)).warnings)


def test_fair_prices_draw_no_warning_and_covered_demand_is_not_called_unserved(tmp_path):
    tight = [unit("Coal", 490, 50), unit("Gas", 20, 80)]
    residuals = np.tile(ERRORS, (4, 1))
    plan = plan_for(tmp_path, **keys(UP, DOWN, MARKET, thermal=tight, residuals=residuals))
    assert (plan.system["scheduled_mw"] < 500).all()
    assert plan.warnings == ()


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        (UP | {"direction": "both"}, "energy_price", "a price for only one"),
        (MARKET | {"members": "Gas"}, "external", "can have no members"),
    ],
)
def test_a_contradiction_is_refused_at_its_cell(tmp_path, row, column, words):
    with pytest.raises(dispatch.InputError) as error:
        dispatch.load_study(write_study(tmp_path, **keys(row)))
    (problem,) = error.value.problems
    assert (problem.row, problem.column) == (2, column)
    assert words in problem.message


def test_an_endless_market_below_what_a_surplus_earns_is_refused(tmp_path):
    with pytest.raises(dispatch.InputError, match="'Intraday' has no real limit"):
        plan_for(tmp_path, **keys(MARKET | {"max_mw": None, "energy_price": 5}))


def realised_by_hand(plan, actual_mw, prices=(80, 30, 100)):
    held_mw = plan.own_tables["reserves"]["held_mw"].to_numpy().reshape(24, -1)
    covers = (
        cheapest_cover(imbalance, held, np.array(prices), np.array([1, -1, 1]), 150, -10)
        for imbalance, held in zip(actual_mw - plan.scheduled_mw[0], held_mw, strict=True)
    )
    return plan.generation_cost + sum(covers)


@pytest.fixture
def day(tmp_path):
    study = with_history(UP, DOWN, MARKET, thermal=[unit("Coal", 900, 50), unit("Gas", 6, 80)])
    return Day(tmp_path, **study)


def test_settling_and_a_backtest_call_the_reserves_against_the_actual_demand(day):
    expected = realised_by_hand(day.plan, day.keys["history"]["actual_mw"].to_numpy()[-24:])
    result = settle(day.study(), day.issued)
    assert result.settlement.realised_cost == pytest.approx(expected)
    assert sum(result.settlement.differences.values()) == pytest.approx(
        expected - day.plan.expected_cost
    )
    assert settle_report(result).tables["calls"]["called_mw"].max() > 1
    replayed = backtest(Period.of(day.study(), DAY, DAY, "conditional"))
    assert replayed.days["realised_cost"].item() == pytest.approx(expected)


def test_real_imbalance_prices_settle_what_is_left_but_do_not_decide_the_calls(day):
    usual = settle(day.study(), day.issued).settlement
    study = day.study(varying={"settlement.imbalance_price": [500.0] * 24})
    real = settle(study, day.issued).settlement.intervals
    np.testing.assert_allclose(real["called_mw"], usual.intervals["called_mw"])
    left = 500 * (real["shortfall_mw"] - real["surplus_mw"])
    np.testing.assert_allclose(real["imbalance_cost"], real["call_cost"] + left)


def called_mw(settlement, reserve):
    return settlement.calls.loc[settlement.calls["reserve"] == reserve, "called_mw"].to_numpy()


@pytest.mark.parametrize(("gas_mw", "left_mw"), [(0, 6), (0.1, 5.9), (4, 2), (6, 0)])
def test_what_a_meter_shows_is_not_called_a_second_time(day, gas_mw, left_mw):
    meters = {"Coal": day.plan.schedule["Coal"].to_numpy() - 200, "Gas": gas_mw}
    timed(meters).to_csv(file := day.folder / "meters.csv", index=False)
    settled = settle(day.study(), day.issued, file).settlement
    np.testing.assert_allclose(called_mw(settled, "Up"), left_mw, atol=1e-3)


def test_a_unit_that_is_out_is_not_called(day):
    timed({"Coal": day.plan.schedule["Coal"].to_numpy() - 200}).to_csv(
        file := day.folder / "meters.csv", index=False
    )
    usual = called_mw(settle(day.study(), day.issued, file).settlement, "Up")
    with_outage = settle(day.study(outages=day.outage("Gas", 0)), day.issued, file).settlement
    assert usual.all()
    assert not called_mw(with_outage, "Up").any()


def test_with_nothing_new_a_replan_keeps_its_cost_and_its_calls(tmp_path):
    day = Day(tmp_path, **keys(UP, DOWN | {"block_h": 4}, MARKET | {"price": -2, "firm": 1}))
    plan = day.replan(10).plan
    assert plan.expected_cost == pytest.approx(day.plan.expected_cost, rel=1e-7)
    amounts = ["held_mw", "expected_call_mw"]
    pd.testing.assert_frame_equal(
        plan.own_tables["reserves"][amounts], day.plan.own_tables["reserves"][amounts], atol=1e-3
    )


def test_a_replan_settles_its_past_with_calls_and_is_settled_whole(day):
    replan = day.replan(12)
    actual_mw = day.keys["history"]["actual_mw"].to_numpy()[-24:]
    settled = settle(day.study(), issue(replan, day.folder / "again")).settlement
    assert settled.realised_cost == pytest.approx(realised_by_hand(replan.plan, actual_mw))
    np.testing.assert_allclose(
        replan.plan.recourse_costs[:11], settled.intervals["imbalance_cost"][:11], atol=1e-2
    )
    difference = settled.realised_cost - replan.plan.expected_cost
    assert sum(settled.differences.values()) == pytest.approx(difference, abs=0.05)


def test_a_backtest_says_how_often_the_reserve_was_enough_against_a_fixed_share(day):
    period = Period.of(day.study(), "2024-01-08", DAY, "forecast,conditional", None, 0.01)
    result = backtest(period)
    table, rows = result.reserves.set_index("policy"), result.intervals
    rule = rows[rows["policy"] == "fixed_share"]
    np.testing.assert_allclose(rule["held_down_mw"], 0.01 * rule["forecast_mw"], atol=1e-4)
    # The gas unit has only 6 MW, and the market's 10 MW come on top.
    most_mw = np.minimum(0.01 * rule["forecast_mw"], 6) + 10
    np.testing.assert_allclose(rule["held_up_mw"], most_mw, atol=0.01)
    for policy, own in rows.groupby("policy"):
        covered = own["actual_mw"] <= own["scheduled_mw"] + own["held_up_mw"] + 0.005
        assert table.loc[policy, "enough_up"] == pytest.approx(covered.mean())
    saving = result.costs["fixed_share"].sum() - result.costs["conditional"].sum()
    assert table.loc["conditional", "saving"] == pytest.approx(saving)
    assert "holds 1% of the load forecast" in text_of(backtest_report(result))


def test_the_fixed_share_needs_reserves_to_call(tmp_path, day):
    plain = dispatch.load_study(write_study(tmp_path / "plain", **with_history()))
    assert "fixed_share" not in Period.of(plain, DAY, DAY, None).policies
    with pytest.raises(dispatch.InputError, match="energy_price"):
        Period.of(plain, DAY, DAY, "fixed_share")
    with pytest.raises(dispatch.InputError, match="--reserve-share"):
        Period.of(day.study(), DAY, DAY, None, None, 3)


def test_stability_shows_how_firm_each_reserve_is(tmp_path):
    option = MARKET | {"max_mw": 500, "price": -12}
    study = dispatch.load_study(write_study(tmp_path, **with_history(option)))
    result = stability(study.with_estimator(model="static"), DAY, resamples=10)
    assert (result.reserve_bands["high_mw"] > result.reserve_bands["low_mw"] + 1).any()
    assert result.bootstrap["regret"].min() > 0
    assert "reserve-bands" in {figure.name for figure in stability_report(result).figures()}
