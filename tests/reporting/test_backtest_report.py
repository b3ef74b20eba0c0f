"""A saving is never headlined without what its interval says about it."""

import datetime as dt

import numpy as np
import pytest

import dispatch
from dispatch.cli.terminal import show_report
from dispatch.reporting.backtest import backtest_report
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.backtest_day import DAY_TOTALS, INTERVAL_VALUES, Outcome, SettledDay
from dispatch.workflows.backtest_period import Period
from tests.studies import RECOURSE, load_history, unit, write_study

SWINGS = np.random.default_rng(0).normal(0, 500, 30)
SWINGS -= SWINGS.mean()


def report_of(folder, savings, gap=0.0):
    """Each day, `corrected` saves 1,000, hedging the given amount less that, and foresight more."""
    keys = {"thermal": [unit("A", 900, 20)], "recourse": RECOURSE, "history": load_history(60)}
    study = dispatch.load_study(write_study(folder, None, **keys))
    dates = [dt.date(2023, 12, 1) + dt.timedelta(at) for at in range(len(savings))]

    def outcome(saving):
        totals = dict.fromkeys(DAY_TOTALS, 1.0) | {"realised_cost": 1e5 - saving}
        totals |= {"expected_cost": 1e5, "gap": gap}
        return Outcome("ok", "", totals, {name: [1.0] for name in INTERVAL_VALUES})

    days = []
    for date, saving in zip(dates, savings, strict=True):
        saved = {"forecast": 0, "corrected": 1000, "conditional": saving, "perfect": 9000}
        days.append(SettledDay(date, {policy: outcome(s) for policy, s in saved.items()}))
    return backtest_report(Backtest(Period(study, dates, tuple(saved)), days))


@pytest.mark.parametrize(
    ("savings", "words", "verdict"),
    [
        (SWINGS + 10, ["It may be chance", "includes zero"], "may be chance"),
        (SWINGS - 10, ["a loss, not a saving", "includes zero"], "may be chance"),
        (SWINGS + 2000, ["lies above zero"], "a clear saving"),
        (SWINGS - 2000, ["a loss, not a saving", "lies below zero"], "a clear loss"),
        ([2000] * 5, ["It may be chance", "too few"], "too few days to tell"),
        ([-2000] * 5, ["a loss, not a saving", "too few"], "too few days to tell"),
    ],
)
def test_the_card_the_lead_and_the_terminal_judge_the_saving(
    tmp_path, capsys, savings, words, verdict
):
    report = report_of(tmp_path, savings)
    _, saving, recovered, _ = report.cards
    show_report(report, tmp_path, with_tables=False)
    for text in (saving.note, report.lead[0], capsys.readouterr().out):
        assert all(phrase in text for phrase in words)
        assert ("loss" in text.partition("Written")[0]) == (sum(savings) < 0)
    assert recovered.note.endswith("saves" if verdict == "a clear saving" else verdict)
    assert report.lead[1].rows[2][-1] == verdict
    assert report.summary["verdicts"]["policies"]["conditional"] == verdict


def test_each_part_of_the_saving_is_judged_on_its_own(tmp_path):
    correction, hedging, _, _, grid = report_of(tmp_path, SWINGS + 1010).sections[0].blocks
    assert "lies above zero" in correction
    assert hedging.startswith("Hedging: 'conditional' cost 300 EUR less than 'corrected'. It may")
    assert [row[-1] for row in grid.rows] == ["a clear saving", "may be chance", "a clear saving"]


@pytest.mark.parametrize(("gap", "warns"), [(0.001, False), (0.003, True)])
def test_a_saving_within_the_gaps_of_the_searches_draws_a_warning(tmp_path, gap, warns):
    warnings = report_of(tmp_path, [200] * 20, gap).warnings
    assert any("gaps that the searches left" in warning for warning in warnings) == warns


def test_no_difference_is_neither_a_saving_nor_a_loss(tmp_path):
    report = report_of(tmp_path, [-1e-7] * 20)
    assert report.lead[0] == "'conditional' cost the same as 'forecast'."
