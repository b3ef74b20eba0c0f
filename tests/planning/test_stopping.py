"""What a search shows, how it ends early, and where it starts. No test here depends on a clock."""

import json
import signal
import threading

import numpy as np
import pytest

import dispatch
from dispatch.analysis.explain import RivalCosts
from dispatch.cli import searching
from dispatch.recourse import limits, milp
from dispatch.recourse.limits import TimeLimit, Watch, one_time_limit
from dispatch.recourse.linear import LinearProgram
from dispatch.recourse.search.stages import Stages
from dispatch.reporting.search_status import describe_search
from tests.planning.searches import at_step, decompose_everything, many_units
from tests.replanning import Day, summary
from tests.studies import DAY, plan_for, write_study

NARROW = {"gap": 1e-7}


@pytest.fixture(scope="module")
def optimum(tmp_path_factory):
    folder = tmp_path_factory.mktemp("optimum")
    return {u: plan_for(folder, **many_units(8, uncertain=u, gap=2e-3)) for u in (True, False)}


@pytest.mark.parametrize("step", [1, 3, 12])
@pytest.mark.parametrize("uncertain", [True, False])
@pytest.mark.parametrize("is_large", [True, False])
def test_a_search_that_is_stopped_at_any_step_gives_a_schedule_with_a_true_gap(
    tmp_path, monkeypatch, optimum, is_large, uncertain, step
):
    if is_large:
        decompose_everything(monkeypatch)
    with Watch().watching() as watch:
        statuses = at_step(monkeypatch, step, lambda: setattr(watch, "is_stopped", True))
        plan = plan_for(tmp_path, **many_units(8, uncertain=uncertain, **NARROW))
    best = optimum[uncertain]
    assert plan.lower_bound <= best.expected_cost and best.lower_bound <= plan.expected_cost
    assert f"stopped on request. This is the best schedule found, and within {plan.gap:.3%}" in (
        " ".join(plan.warnings)
    )
    bounds = [status.bound for status in statuses if status.bound is not None]
    assert bounds == sorted(bounds) and watch.status is None
    assert statuses[-1].cost == pytest.approx(plan.expected_cost)


def test_highs_is_left_behind_if_it_does_not_answer_in_time(monkeypatch):
    limit, released = TimeLimit(3600), threading.Event()
    monkeypatch.setattr(LinearProgram, "run", lambda _: released.wait())
    linear = LinearProgram(np.zeros(1), np.ones(1))
    outcome = milp.solve_milp(linear, limit, lambda _: setattr(limit.watch, "is_stopped", True))
    assert (outcome.values, outcome.bound, milp.is_running()) == (None, -np.inf, True)
    released.set()


def test_comparisons_get_only_the_time_that_the_plan_left_over(tmp_path, monkeypatch):
    plan, now = plan_for(tmp_path, **many_units(4, time_limit_s=60))._solved, [100.0]
    monkeypatch.setattr(limits, "monotonic", lambda: now[0])
    with one_time_limit():
        now[0] += 20
        assert RivalCosts.of(plan).forecast_only > plan.expected_cost
        now[0] += 20
        late = RivalCosts.of(plan)
    assert late.forecast_only is None and "is left out" in late.warnings[0]


def test_the_status_reads_as_a_sentence(monkeypatch):
    monkeypatch.setattr(limits, "monotonic", lambda: 112.0)
    limit = TimeLimit(60, began=100.0)
    assert [
        describe_search(limits.SearchStatus(limit, *figures), "EUR")
        for figures in ((), (None, 990.0), (1000.0, 990.0, 0.01))
    ] == [
        "Searching, 12 of 60 s: no schedule yet.",
        "Searching, 12 of 60 s: no schedule yet, bound 990.00 EUR.",
        "Searching, 12 of 60 s: best 1,000 EUR, bound 990.00 EUR, gap 1.000%.",
    ]


@pytest.fixture
def ctrl_c():
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread hears signals")
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, earlier)


def test_ctrl_c_writes_the_best_schedule_so_far(cli, tmp_path, monkeypatch, ctrl_c):
    study = write_study(tmp_path, **many_units(8, **NARROW))
    at_step(monkeypatch, 4, ctrl_c)
    status, output = cli("schedule", study, "--out", "out")
    written = summary(tmp_path / "out")
    assert (status, written["gap"] > 1e-7, written["forecast_only_cost"]) == (130, True, None)
    assert f"within {written['gap']:.3%} of the best possible" in output
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_writes_nothing(cli, tmp_path, monkeypatch, ctrl_c):
    study = write_study(tmp_path, **many_units(8, **NARROW))
    at_step(monkeypatch, 4, lambda: (ctrl_c(), ctrl_c()))
    assert cli("schedule", study, "--out", "out")[0] == 130
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_search_shows_its_figures(cli, tmp_path, monkeypatch, is_terminal):
    study, described = write_study(tmp_path, **many_units(4)), threading.Event()
    monkeypatch.setenv("FORCE_COLOR", "1") if is_terminal else monkeypatch.delenv(
        "FORCE_COLOR", False
    )
    for name in ("_QUIET_SECONDS", "_LOG_SECONDS", "_REFRESH_SECONDS"):
        monkeypatch.setattr(searching, name, 0.001)

    def describe(status, currency):
        if status.bound is not None:
            described.set()
        return describe_search(status, currency)

    monkeypatch.setattr(searching, "describe_search", describe)
    at_step(monkeypatch, 2, described.wait)
    status, output = cli("schedule", study, "--no-report")
    assert status == 0 and "of 3600 s: no schedule yet, bound" in output


@pytest.fixture
def starts(monkeypatch):
    """The commitment that each search tried first."""
    tried, begin = [], Stages.begin_with

    def begun(search, start):
        begin(search, start)
        x = search._incumbent.x
        tried.append(None if x is None else x[search._sequences.states[:, 1:]].round())

    monkeypatch.setattr(Stages, "begin_with", begun)
    return tried


def online(plan):
    return plan.operation["thermal"]["online"]


def test_a_replan_starts_from_the_commitment_in_force(tmp_path, starts):
    day = Day(tmp_path, **many_units(6))
    day.replan(11)
    assert starts[0] is None
    np.testing.assert_array_equal(starts[1], online(day.plan)[:, 11:])


def test_after_a_trip_it_starts_from_the_nearest_commitment_that_is_allowed(tmp_path, starts):
    day = Day(tmp_path, **many_units(6))
    planned = online(day.plan)[:, 4:]
    tripped = int(planned.sum(axis=1).argmax())
    day.replan(4, outages=day.outage(f"U{tripped}", 4))
    np.testing.assert_array_equal(starts[1], planned * (np.arange(6) != tripped)[:, None])


@pytest.mark.parametrize("step", ["1h", "30min"])
def test_the_next_day_starts_from_the_last_commitment(cli, tmp_path, starts, step):
    keys = many_units(4, uncertain=False, gap=0.03)
    keys["forecast"] = np.tile(keys["forecast"], 2)
    for row in keys["thermal"]:
        row |= {"min_up_h": 0, "min_down_h": 0, "ramp_up_mw_per_h": 999, "ramp_down_mw_per_h": 999}
        del row["stop_mw"]
    study = write_study(tmp_path, **keys)
    assert cli("schedule", study, "--date", DAY, "--out", "one", "--no-report")[0] == 0
    options = ["--after", "one", "--out", "two", "--no-report", "--set", f"step={step}"]
    assert cli("schedule", study, *options)[0] == 0
    first = dispatch.schedule(dispatch.load_study(study), DAY)
    second = dispatch.schedule(dispatch.load_study(study, {"step": step}), after=first)
    for tried in (starts[1], starts[3]):
        np.testing.assert_array_equal(
            tried, online(first._solved).repeat(1 + (step != "1h"), axis=1)
        )
    assert second.expected_cost == pytest.approx(summary(tmp_path / "two")["expected_cost"])


def test_a_damaged_guess_is_named(cli, tmp_path):
    keys = many_units(2)
    study = write_study(tmp_path, **keys | {"forecast": np.tile(keys["forecast"], 2)})
    cli("schedule", study, "--date", DAY, "--out", "one", "--no-report")
    written = summary(tmp_path / "one")
    written["next_guess"]["online"]["U0"] = "on"
    (tmp_path / "one" / "summary.json").write_text(json.dumps(written))
    status, output = cli("schedule", study, "--after", "one")
    assert status == 2 and "The entry next_guess.online.U0 is damaged." in output
