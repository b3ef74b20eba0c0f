"""The timetable adds up, its instructions give it back, and the report says where it is from."""

import datetime as dt
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dispatch.analysis.explain import RivalCosts
from dispatch.planning.planner import make_plan, prepare
from dispatch.reporting.html import render_html
from dispatch.reporting.page import Grid
from dispatch.reporting.schedule import schedule_report
from dispatch.reporting.schedule.origin import describe_origin
from dispatch.reporting.tables import table_bytes
from dispatch.reporting.timetable import (
    grids,
    instruction_list,
    instruction_table,
    timetable_section,
    timetable_table,
)
from tests.reporting.parts import TOWN
from tests.studies import RECOURSE, plan_for, skewed_residuals, store, unit

AUTUMN = {"date": "2024-10-27", "timezone": "Europe/Berlin"}
HOSTILE = ["</style><b>x", "=1+1", "total_mw", "All plants", "Time of day", "{mw}", "W" * 90]
HEAT_ACTIONS = ("supply heat", "store heat", "stop heat")
NEGATIVE_ACTIONS = ("charge", "sell", "store heat")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Every kind of plant, at 15 minutes, on a day of 25 hours."""
    rng, wave = np.random.default_rng(0), np.sin(np.arange(100) / 9)
    chp = {"heat_network": "Town", "max_heat_mw": 30, "power_to_heat": 0.5, "power_loss": 0.1}
    tank = {"capacity_mwh": 60, "initial_mwh": 30, "charge_mw": 15, "discharge_mw": 15}
    keys = {
        "thermal": [
            unit("CHP", 70.46, 30, min_mw=11.13, cost_quadratic=0.2, **chp),
            unit("Engine", 40, 35, min_mw=4, cost_quadratic=0.3),
        ],
        "storage": [store("Battery", turbine_mw=9, pump_mw=9, capacity_mwh=20, initial_mwh=9)],
        "renewables": [{"name": "Wind", "max_mw": 180, "cost_linear": 12}],
        "contracts": [{"name": "Market", "min_mw": -15, "max_mw": 30, "price": 0}],
        "heat_networks": [{"name": "Town", "demand_mw": 45, "shortage_cost": 300}],
        "heat_stores": [{"name": "Tank", "heat_network": "Town", **tank}],
        "commitment_table": {"Engine": [0] * 30 + [1] * 50 + [0] * 20},
        "varying": {
            "Wind.forecast_mw": (80 + 78 * wave + rng.normal(0, 1, 100)).clip(0),
            "Market.price": 40 - 35 * wave,
        },
    }
    demand = 75 + 12 * np.cos(np.arange(100) / 14) + rng.normal(0, 0.5, 100)
    folder = tmp_path_factory.mktemp("town")
    return plan_for(
        folder, demand, step="15min", recourse=RECOURSE, **AUTUMN, **TOWN | keys
    )._solved


def rest_of(plan, elapsed):
    inputs = prepare(plan.study, replace(plan.horizon, elapsed=elapsed), plan.state_after(elapsed))
    return make_plan(inputs, inputs.estimate())


def followed(orders, times, left_alone):
    """The MW of someone who knows only these instructions."""
    mw = left_alone.copy()
    for order in orders.itertuples():
        first = times.get_loc(order.time)
        if np.isnan(order.mw):
            mw[first:] = left_alone[first:]
            continue
        target = -order.mw if order.action in NEGATIVE_ACTIONS else order.mw
        last = first if pd.isna(order.by_time) else times.get_loc(order.by_time)
        mw[first : last + 1] = np.linspace(mw[first - 1], target, last - first + 2)[1:]
        mw[last:] = target
    return mw


def grids_of(section, layout):
    return [block for block in section.blocks if isinstance(block, Grid) and block.layout == layout]


def lines_of(plan):
    return [row for grid in grids_of(timetable_section(plan), "agenda") for row in grid.rows]


def test_the_timetable_adds_up_and_keeps_to_the_plan(town):
    tenths = timetable_table(town).set_index("time") * 10
    assert np.allclose(tenths, tenths.round()) and (tenths.round() % 10).any(axis=None)
    total = tenths.pop("total_mw").round()
    assert (tenths.round().sum(axis=1) == total).all()
    assert (total == np.rint(10 * town.scheduled_mw[0])).all()
    assert np.abs(tenths.to_numpy().T - 10 * town.accounts["net_mw"]).max() < 1
    assert not tenths["Engine"].iloc[:30].any()


@pytest.mark.parametrize("elapsed", [0, 13, 99])
def test_following_the_instructions_gives_the_timetable(town, elapsed):
    plan = rest_of(town, elapsed) if elapsed else town
    orders, timetable, times = instruction_table(plan), timetable_table(plan), plan.horizon.times
    available = plan.accounts["net_mw"] + plan.accounts.filled("curtailed_mw", np.nan)

    def check(own, wanted, left_alone=0.0, rounding=0.0):
        mw = followed(own, times, np.nan_to_num(np.zeros(len(times)) + left_alone))
        tolerance = max(0.02 * np.abs(wanted).max(), 0.1) + rounding
        assert np.abs(mw - wanted).max() <= tolerance + 1e-3
        return mw

    is_heat, is_reserve = orders["action"].isin(HEAT_ACTIONS), orders["reserve"] != ""
    for row, name in enumerate(plan.fleet.names):
        own, wanted = orders["name"] == name, timetable[name].to_numpy()
        check(orders[own & is_heat], plan.accounts["heat_mw"][row], rounding=0.1)
        if name != "Pump":
            mw = check(orders[own & ~is_heat & ~is_reserve], wanted, available[row])
            stretch = timetable[name].diff().ne(0).cumsum()
            stands = stretch.map(stretch.value_counts()).to_numpy() >= 8
            assert (np.abs(mw - wanted)[stands] <= 0.101).all()
    for (reserve, name), held in plan.own_tables["holdings"].groupby(["reserve", "name"]):
        own = (orders["name"] == name) & (orders["reserve"] == reserve)
        check(orders[own], held["held_mw"].to_numpy(), rounding=0.1)


def test_the_instructions_cover_every_kind(town):
    orders = instruction_table(town)
    assert orders["time"].is_monotonic_increasing and orders["by_time"].notna().any()
    assert set(orders["action"]) >= {
        *("run at", "start", "stop", "ramp to", "charge", "discharge", "idle", "buy", "sell"),
        *("curtail to", "end curtailment", "supply heat", "store heat", "hold reserve"),
    }


def test_a_ramp_is_one_instruction_and_free_wind_gets_none(tmp_path):
    wind = np.random.default_rng(0).uniform(20, 90, 24).round(2)
    net = np.r_[[200] * 6, 240, 280, 320, [360] * 15]
    plan = plan_for(
        tmp_path,
        net + wind,
        format=2,
        thermal=[unit("A", 900, 50), unit("B", 900, 50)],
        renewables=[{"name": "Wind", "max_mw": 100}],
        varying={"Wind.forecast_mw": wind},
    )._solved
    assert lines_of(plan) == [
        ("00:00", "A, B", "each: run at 100 MW"),
        ("06:00", "A, B", "each: ramp to 180 MW by 09:00"),
    ]


def test_the_first_interval_has_a_start_or_stop_only_after_the_other_state(tmp_path):
    off, on = {"initial_mw": 0, "initial_hours": -5}, {"initial_mw": 100, "initial_hours": 5}
    before = {"Starts": off, "Runs": on, "Unknown": {}, "Stops": on, "Rests": off}
    plan = plan_for(
        tmp_path,
        thermal=[unit(name, 300, 50, min_mw=50, **state) for name, state in before.items()],
        commitment_table={"Stops": [0] * 24, "Rests": [0] * 24},
    )._solved
    assert instruction_table(plan)[["name", "action"]].to_numpy().tolist() == [
        ["Starts", "start"],
        ["Runs", "run at"],
        ["Unknown", "run at"],
        ["Stops", "stop"],
    ]
    assert "Off throughout: Stops and Rests." in timetable_section(plan).blocks[-1]


def test_each_day_has_instructions_that_stand_alone(tmp_path):
    plan = plan_for(tmp_path, 100 + 50 * np.arange(48), days=2, thermal=[unit("A", 2450, 50)])
    assert [(time, text) for time, _, text in lines_of(plan._solved)] == [
        ("00:00", "run at 100 MW"),
        ("01:00", "ramp to 1,250 MW by 23:00"),
        ("00:00", "run at 1,300 MW"),
        ("01:00", "ramp to 2,450 MW by 23:00"),
    ]


def test_the_printed_tables_show_off_and_the_repeated_hour(town):
    power = grids_of(timetable_section(town), "timetable")[0]
    assert [row[0] for row in power.rows[7:17:4]] == ["01:45", "02:45 CEST", "02:45 CET"]
    assert power.rows[0][power.headers.index("Engine")] == "off"


@pytest.mark.parametrize(("elapsed", "start"), [(13, "02:15 CET"), (98, "23:30"), (99, "23:45")])
def test_the_report_of_the_rest_of_a_day(town, elapsed, start):
    report = schedule_report(rest_of(town, elapsed), RivalCosts(1e5))
    assert next(report.figures()).panels[0].axis.names[0] == start
    assert len(report.tables["timetable"]) == 100 - elapsed
    assert next(report.figures()).panels[0].axis.ticks


def test_a_large_fleet_is_split_and_cut_short_but_still_adds_up(tmp_path, monkeypatch):
    monkeypatch.setattr(grids, "_MOST_COLUMNS", 30)
    monkeypatch.setattr(instruction_list, "_MOST_INSTRUCTIONS", 50)
    units = [unit(f"Unit {n}", 200, 20 + n / 9, cost_quadratic=0.1) for n in range(40)]
    demand = 4000 + 900 * np.sin(np.arange(5 * 24) / 4)
    section = timetable_section(plan_for(tmp_path, demand, days=5, thermal=units)._solved)
    text = " ".join(block for block in section.blocks if isinstance(block, str))
    assert "4 days of 5" in text and "the 30 that move most" in text and "to filter by" in text
    parts = [grid for grid in grids_of(section, "timetable") if "Thu 11 Jan" in grid.title]
    assert len(parts) > 1 and all(grid.headers[0] == "Time" for grid in parts)
    for at in range(24):
        *mw, total = (int(cell.replace(",", "")) for grid in parts for cell in grid.rows[at][1:])
        assert sum(mw) == total == round(demand[24 + at])


def test_hostile_names_stay_text_and_keep_their_columns(tmp_path):
    units = [unit(name, 200, 20 + n, cost_quadratic=0.1) for n, name in enumerate(HOSTILE)]
    demand = 600 + 9 * np.arange(24)
    plan = plan_for(tmp_path, demand, thermal=units, name='"; } </style><b>x')._solved
    report = schedule_report(plan)
    html = render_html(report, {figure.name: b"" for figure in report.figures()}).decode()
    assert "<b>" not in html and html.count("</style>") == 1 and '"; } <' not in html
    headers = [h for grid in grids_of(report.sections[1], "timetable") for h in grid.headers[1:]]
    assert len(set(headers)) == len(HOSTILE) + 1 and headers[-1] == "All plants (2)"
    table = pd.read_csv(io.BytesIO(table_bytes("timetable", report.tables["timetable"], "csv")))
    assert table["total_mw (2)"].tolist() == demand.tolist() and "'=1+1" in table
    orders = table_bytes("instructions", report.tables["instructions"], "csv").decode()
    assert "2024-01-10T00:00:00+00:00,'=1+1,run at," in orders
    assert all(line.endswith(",,") for line in orders.splitlines() if "run at" in line)


def test_the_origin_says_when_from_what_and_instead_of_what(tmp_path):
    plan = plan_for(
        tmp_path,
        thermal=[unit("A", 900, 50)],
        residuals=skewed_residuals(30),
        recourse=RECOURSE,
        timezone="Europe/Berlin",
    )._solved
    report = schedule_report(plan)
    made_at = dt.datetime.fromisoformat(report.summary["made_at"])
    assert abs(dt.datetime.now(dt.UTC) - made_at) < dt.timedelta(minutes=5)
    assert re.fullmatch(
        rf"Made {made_at:%Y-%m-%d %H:%M} CES?T\. It rests on study.toml, the forecast in "
        r"forecast.csv and the history in history.csv up to 2024-01-09 00:00 CET\. "
        r"It replaces no earlier plan\.",
        report.origin,
    )
    again = describe_origin(plan, made_at, "It replaces Monday's.", plan.horizon.start - 90_000)
    assert again.endswith("history.csv up to 2024-01-08 23:00 CET. It replaces Monday's.")


def test_a_long_list_of_plants_that_never_change_is_folded_away(tmp_path):
    plan = plan_for(tmp_path, 605, thermal=[unit(f"U{n}", 10, 20 + n) for n in range(70)])._solved
    *_, total, listed = timetable_section(plan).blocks
    assert "605" in total and listed.folded and "70 plants" in listed.title
    assert [state for state, _ in listed.rows] == ["Constant", "At zero"]
