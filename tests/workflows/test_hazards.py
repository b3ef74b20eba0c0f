"""Plans that are optimal and still dangerous, and the words that explain a plan."""

import json

import numpy as np
import pytest

import dispatch
from dispatch.reporting.page import Grid
from dispatch.reporting.schedule import schedule_report
from tests.studies import (
    DAY,
    RECOURSE,
    load_history,
    plan_for,
    skewed_residuals,
    store,
    timed,
    unit,
    write_study,
)

MARKET = {"name": "Market", "min_mw": -150, "max_mw": 150, "price": 400}
SELLING = {
    "thermal": [unit("G", 250, 80)],
    "contracts": [MARKET],
    "recourse": {"shortfall_cost": 350, "surplus_cost": -50},
}
OPTIMISE = {"mode": "optimise"}
EVENING = [200] * 17 + [400] * 3 + [200] * 4


def outage(name, first, after, left=0):
    start, end = (f"{DAY} {hour:02}:00" for hour in (first, after))
    return {"name": name, "start": start, "end": end, "available_mw": left}


def grids(plan):
    blocks = (
        block for section in schedule_report(plan._solved).sections for block in section.blocks
    )
    return [block for block in blocks if isinstance(block, Grid)]


IMBALANCES = {
    "the market pays more": (
        SELLING | {"forecast": 200},
        [
            "unserved for 00:00–24:00",
            "100 MW",
            "2,400 MWh",
            "sells up to 150 MW to 'Market' at 400",
        ],
        "−100 MW because a shortfall costs less than more supply would",
    ),
    "too small a fleet": (
        {"thermal": [unit("G", 250, 80)]},
        ["unserved for 17:00–20:00", "150 MW", "lacks capacity: it can deliver at most 250 MW"],
        "−19 MW because the fleet lacks capacity",
    ),
    "an outage": (
        {"thermal": [unit("G", 450, 80)], "outages": [outage("G", 18, 22, 300)]},
        ["18:00–20:00", "100 MW", "at most 300 MW, with outages of 'G'"],
        "because the fleet lacks capacity",
    ),
    "a dear unit": (
        {"thermal": [unit("G", 250, 80), unit("Oil", 200, 300)]},
        ["17:00–20:00", "more from 'Oil' would cost 300 EUR/MWh, while a shortfall costs 150"],
        "because a shortfall costs less than more supply would",
    ),
    "a dear start": (
        {
            "thermal": [
                unit("G", 250, 80),
                unit("Cold", 200, 90, min_mw=150, start_cost=1e6, initial_hours=-9),
            ],
            "commitment": OPTIMISE,
        },
        ["17:00–20:00", "leaves 'Cold' off"],
        "because a shortfall costs less than more supply would",
    ),
    "the commitment table": (
        {"thermal": [unit("G", 250, 80), unit("B", 200, 90)], "commitment_table": {"B": [0] * 24}},
        ["17:00–20:00", "commitment table has 'B' off"],
        "because the plants' limits hold them back",
    ),
    "headroom": (
        {"thermal": [unit("G", 450, 80)], "headroom": {"up_mw": 120}},
        ["17:00–20:00", "70 MW", "headroom keeps up to 120 MW unused"],
        "because the plants' limits hold them back",
    ),
    "a quota": (
        {
            "thermal": [unit("G", 250, 80), unit("Gas", 200, 90)],
            "quotas": [{"name": "Pipe", "members": "Gas", "measure": "output_mwh", "max": 300}],
        },
        ["17:00–20:00", "150 MWh in all", "quota 'Pipe' is used up"],
        "because the plants' limits hold them back",
    ),
    "a ramp": (
        {"forecast": 200, "thermal": [unit("G", 450, 80, ramp_up_mw_per_h=50, initial_mw=50)]},
        ["00:00–02:00", "100 MW", "hold back 'G'"],
        "because the plants' limits hold them back",
    ),
    "an empty store": (
        {"thermal": [unit("G", 250, 80)], "storage": [store(turbine_mw=200, capacity_mwh=200)]},
        ["17:00–20:00", "288 MWh in all", "no stored energy to spare in 'Lake'"],
        "because the plants' limits hold them back",
    ),
    "a surplus that pays": (
        {"thermal": [unit("G", 400, 4)]},
        [
            "surplus for 00:00–17:00 and 20:00–24:00",
            "200 MW",
            "costs 4 EUR/MWh, while a surplus earns 10",
        ],
        "+175 MW because a surplus loses no money",
    ),
    "an outage within a minimum time": (
        {
            "thermal": [unit("G", 250, 80), unit("H", 200, 90, min_mw=9, min_up_h=8)],
            "outages": [outage("H", 10, 15), outage("H", 21, 22)],
            "commitment": OPTIMISE,
        },
        ["17:00–20:00", "minimum times keep 'H' off"],
        "because the plants' limits hold them back",
    ),
    "a quota that allows no start": (
        {
            "thermal": [unit("G", 250, 80), unit("H", 200, 90, min_mw=100)],
            "quotas": [{"name": "Pipe", "members": "H", "measure": "output_mwh", "max": 60}],
            "commitment": OPTIMISE,
        },
        ["17:00–20:00", "quota 'Pipe' is used up"],
        "because the plants' limits hold them back",
    ),
    "a store's quota": (
        {
            "thermal": [unit("G", 250, 80)],
            "storage": [store(turbine_mw=200, inflow_mw=200)],
            "quotas": [{"name": "River", "members": "Lake", "measure": "output_mwh", "max": 90}],
        },
        ["360 MWh in all", "quota 'River' is used up"],
        "because the plants' limits hold them back",
    ),
    "water that is kept for a sale": (
        {
            "forecast": [250] * 23 + [350],
            "thermal": [unit("G", 250, 80)],
            "storage": [store(initial_mwh=0)],
            "contracts": [MARKET | {"min_mw": 0}],
            "varying": {
                "Market.max_mw": [0] * 23 + [150],
                "recourse.shortfall_cost": [150] * 23 + [900],
            },
        },
        ["123 MWh in all", "'Lake' is kept for hours in which it earns more"],
        "because a shortfall costs less than more supply would",
    ),
    "a firm sale": (
        {"thermal": [unit("G", 450, 80)], "contracts": [MARKET | {"max_mw": -150}]},
        ["17:00–20:00", "at most 300 MW after firm sales of 150 MW"],
        "because the fleet lacks capacity",
    ),
    "minimum outputs": (
        {"thermal": [unit("G", 400, 80, min_mw=260)]},
        ["surplus for 00:00–17:00", "60 MW", "minimum outputs of the plants that run come to 260"],
        "because the minimum outputs are too high",
    ),
}


@pytest.mark.parametrize("case", IMBALANCES)
def test_an_imbalance_is_warned_of_with_its_hours_its_size_and_its_cause_alone(tmp_path, case):
    keys, phrases, reason = IMBALANCES[case]
    plan = plan_for(tmp_path, **{"forecast": EVENING, "recourse": RECOURSE} | keys)
    (warning,) = plan.warnings
    assert [phrase for phrase in phrases if phrase not in warning] == [], warning
    assert warning.partition(" To stay as near")[0].count(". ") == 1, warning
    sentence = schedule_report(plan._solved).lead[0]
    assert reason in sentence and "hedge" not in sentence


@pytest.mark.parametrize("distribution", ["kernel", "empirical", "normal"])
def test_under_uncertainty_a_price_that_pays_is_not_called_a_hedge(tmp_path, distribution):
    keys = {"residuals": skewed_residuals(size=5), "estimator": {"distribution": distribution}}
    plan = plan_for(tmp_path, 200, **SELLING, **keys)
    assert "The market pays more than a shortfall costs" in plan.warnings[0]
    lead = " ".join(block for block in schedule_report(plan._solved).lead if isinstance(block, str))
    assert "a shortfall costs less" in lead
    assert not any(words in lead for words in ("hedge", "dearer mistake", "weighs"))


@pytest.mark.parametrize("distribution", ["kernel", "empirical", "normal"])
@pytest.mark.parametrize(
    ("shortfall_cost", "dearer"), [(60, "surplus"), (150, "shortfall"), (1e6, "shortfall")]
)
def test_a_hedge_however_large_is_explained_and_not_warned_of(
    tmp_path, distribution, shortfall_cost, dearer
):
    plan = plan_for(
        tmp_path,
        thermal=[unit("A", 300, 20), unit("B", 2000, 50)],
        residuals=np.random.default_rng(0).normal(0, 40, (80, 24)),
        estimator={"distribution": distribution},
        recourse={"shortfall_cost": shortfall_cost, "surplus_cost": -10},
    )
    assert plan.warnings == ()
    sentence = schedule_report(plan._solved).lead[0]
    assert f"as a hedge, because a {dearer} is the dearer mistake" in sentence
    assert "limits" not in sentence


@pytest.mark.parametrize("mode", ["given", "optimise"])
def test_unused_load_shedding_does_not_silence_a_shortfall_within_the_band(tmp_path, mode):
    plan = plan_for(
        tmp_path,
        200,
        thermal=[unit("G", 170, 80), unit("Shed", 900, 1e6, cost_fixed=1)],
        residuals=np.random.default_rng(0).normal(0, 40, (80, 24)),
        recourse=RECOURSE,
        commitment={"mode": mode},
    )
    assert (plan.system["scheduled_mw"] > plan.system["demand_q05_mw"]).all()
    assert plan.warnings[0].startswith("The plan leaves demand unserved for 00:00–24:00")


def test_the_example_has_no_warning_with_its_commitment_given_or_decided():
    for mode in ("given", "optimise"):
        study = dispatch.load_study(None, {"commitment.mode": mode, "commitment.gap": 0.01})
        assert dispatch.schedule(study, "2019-11-10").warnings == ()


def test_warnings_come_first_in_the_terminal_and_the_report(cli, tmp_path):
    path = write_study(
        tmp_path / "study", 200, **SELLING | {"thermal": [unit("G", 250, 80, note="x")]}
    )
    _, text = cli("schedule", path, "--out", "out")
    assert text.splitlines()[1].startswith("Warning: The plan leaves demand unserved")
    page = (tmp_path / "out" / "report.html").read_text("utf-8").partition("<main>")[2]
    assert page.index("leaves demand unserved") < page.index("note") < page.index("Expected cost")
    assert "of which" not in text
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["lower_bound"] == pytest.approx(summary["expected_cost"], rel=1e-8)


def test_a_unit_that_a_derating_takes_off_is_warned_of_and_outages_are_listed(tmp_path):
    thermal = [unit("CHP", 120, 90, min_mw=80, must_run=1), unit("B", 250, 50)]
    outages = [outage("CHP", 8, 12, 70), outage("B", 1, 2, 200)]
    outages.append({"name": "B", "start": "2024-02-01", "end": "2024-02-02"})
    plan = plan_for(tmp_path, 200, thermal=thermal, outages=outages, commitment=OPTIMISE)
    assert plan.warnings == (
        "'CHP' (120 MW) must run, but is off for 08:00–12:00 on 2024-01-10: an outage leaves it "
        "70 MW, below its minimum of 80 MW.",
    )
    (listed,) = (grid for grid in grids(plan) if grid.title == "2 outages")
    assert [row[0] for row in listed.rows] == ["B", "CHP"]
    assert listed.rows[1][1:] == (
        f"{DAY} 08:00",
        f"{DAY} 12:00",
        "70",
        "off, as that is below its minimum",
    )


@pytest.mark.parametrize("limits", [{}, {"start_mw": 150, "stop_mw": 150}])
def test_a_start_or_stop_that_outruns_the_ramp_is_warned_of_unless_a_limit_allows_it(
    tmp_path, limits
):
    ramps = {"ramp_up_mw_per_h": 120, "ramp_down_mw_per_h": 120, "min_mw": 20}
    plan = plan_for(
        tmp_path,
        150,
        step="15min",
        thermal=[unit("A", 150, 10, **ramps, **limits), unit("B", 150, 90)],
        commitment_table={"A": [0] * 8 + [1] * 40 + [0] * 48},
    )
    assert plan.schedule["A"][8] == pytest.approx(150)
    expected = [
        "'A' goes from 0 to 150 MW in one step, at 02:00 on 2024-01-10",
        "'A' goes from 150 to 0 MW in one step, at 12:00 on 2024-01-10",
    ]
    assert [text.partition(", though")[0] for text in plan.warnings] == expected * (not limits)


@pytest.mark.parametrize(
    ("columns", "free"),
    [
        ({}, True),
        ({"fuel": "gas"}, True),
        ({"fuel": "waste", "fuel_linear": 3}, True),
        ({"fuel": "gas", "fuel_linear": 2}, False),
        ({"cost_linear": -5}, False),
    ],
)
def test_units_that_cost_nothing_are_named(cli, tmp_path, columns, free):
    thermal = [{"name": "A", "max_mw": 600, **columns}, unit("B", 100, 50)]
    path = write_study(tmp_path, thermal=thermal, fuels={"gas": {"price": 20}, "waste": {}})
    lines = [line for line in cli("check", path)[1].splitlines() if "cost nothing to run" in line]
    assert [line.endswith(": 'A'.") for line in lines] == [True] * free


def test_an_empty_table_is_warned_of_unless_it_lists_outages(tmp_path):
    keys = {"thermal": [unit("A", 9, 9)], "outages": [outage("A", 1, 2)]}
    path = write_study(tmp_path, contracts=[MARKET | {"max_mw": 900}], **keys)
    for name in ("thermal.csv", "outages.csv"):
        (tmp_path / name).write_text((tmp_path / name).read_text().splitlines()[0])
    (warning,) = dispatch.schedule(dispatch.load_study(path)).warnings
    assert warning.startswith("thermal.csv: the table is empty.")


@pytest.mark.parametrize(
    ("prices", "hours"),
    [
        ([50] * 24 + [0] * 24, "00:00–24:00"),
        ([50] * 47 + [0] * 25, "23:00–24:00"),
        ([50] * 24 + [0] * 24 + [50] * 24, "00:00–24:00"),
        ([50] * 33 + [0] * 8 + [50] * 7, None),
        ([50] * 48 + [0] * 24, None),
    ],
)
def test_prices_that_look_unpublished_are_warned_of(cli, tmp_path, prices, hours):
    path = write_study(
        tmp_path, contracts=[MARKET | {"max_mw": 900}], varying={"Market.price": [1] * 24}
    )
    timed({"Market.price": prices}, "2024-01-09").to_csv(tmp_path / "series.csv", index=False)
    warnings = dispatch.schedule(dispatch.load_study(path), DAY).warnings
    assert [f"for {hours} on {DAY}, and look unpublished" in text for text in warnings] == (
        [True] if hours else []
    )
    assert ("look unpublished" in cli("check", path)[1]) == bool(hours)


def test_a_reservoir_is_at_its_limit_from_when_it_gets_there(tmp_path):
    lake = store(capacity_mwh=200, pump_efficiency=1, turbine_mw=90)
    prices = [90] * 2 + [60] * 4 + [10] * 2 + [99] * 2 + [20] * 2 + [30] * 12
    plan = plan_for(
        tmp_path,
        storage=[lake],
        contracts=[MARKET | {"max_mw": 900}],
        varying={"Market.price": prices},
    )
    (grid,) = (grid for grid in grids(plan) if grid.title == "Limits that are reached")
    when = {row[0]: row[2] for row in grid.rows}
    assert when["Store at its minimum"] == "02:00–06:00; briefly at 10:00"
    assert when["Store full"] == "12:00–24:00; briefly at 08:00"


def test_purchases_and_sales_are_reported_apart(tmp_path):
    plan = plan_for(
        tmp_path,
        200,
        thermal=[unit("G", 250, 80)],
        contracts=[MARKET],
        varying={"Market.price": [20] * 6 + [100] * 18},
    )
    sections = schedule_report(plan._solved).sections
    by_cause, by_plant = next(each for each in sections if each.title == "Costs").blocks
    assert ("Purchases, 900 MWh", "18,000") in by_cause.rows
    assert ("Sales, 900 MWh", "−90,000") in by_cause.rows
    assert by_plant.rows[1][:4] == ("Market", "contract", "900", "900")


def test_a_backtest_counts_the_days_with_a_dangerous_plan(cli, tmp_path):
    path = write_study(tmp_path / "study", None, history=load_history(5), **SELLING)
    options = ["--from", "2024-01-09", "--to", DAY, "--policies", "forecast", "--no-report"]
    _, text = cli("backtest", path, *options)
    assert "'forecast' drew a warning on 2 days. The first: The plan leaves demand unserved" in text
