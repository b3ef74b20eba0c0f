import numpy as np
import pytest

from dispatch.estimation import known_before
from tests.estimation.histories import (
    edited,
    estimate,
    history_of,
    horizon_of,
    noisy,
    said,
    study,
)


@pytest.mark.parametrize("model", ["static", "conditional"])
@pytest.mark.parametrize(
    ("history_step", "step", "lead_hours"),
    [(60, "1h", 24), (60, "1h", 0), (15, "1h", 13.5), (60, "15min", 13.5), (30, "30min", 100)],
)
@pytest.mark.parametrize("later", [np.nan, 0.0, 1e7])
def test_nothing_after_the_cut_off_matters(model, history_step, step, lead_hours, later):
    settings = study(step=step, model=model, lead_hours=lead_hours)
    horizon = horizon_of("2018-03-26", settings)
    history = noisy(100, history_step)
    unsettled = history.starts + history_step * 60 > horizon.start - lead_hours * 3600
    changed = edited(history, unsettled, actual=later)
    changed = edited(changed, history.starts >= horizon.end, forecast=later)
    first, second = (estimate(one, horizon.date, settings) for one in (history, changed))
    assert first.model == model
    np.testing.assert_array_equal(first.samples.values, second.samples.values)
    assert first.warnings == second.warnings


def test_the_gate_hands_out_copies_that_end_at_the_cut_off():
    history, settings = noisy(100), study(screen=False, window_days=30)
    horizon = horizon_of("2018-03-01", settings)
    known = known_before(history, horizon, settings)
    past = known.history
    assert known.cutoff == horizon.start - 24 * 3600
    assert past.start == known.cutoff - 30 * 24 * 3600
    assert past.starts[-1] + 3600 == horizon.start
    for outcome in (past.actual_mw, past.residual_mw):
        np.testing.assert_array_equal(np.isnan(outcome), past.starts >= known.cutoff)
    assert not np.isnan(past.forecast_mw).any()
    assert not np.shares_memory(past.forecast_mw, history.forecast_mw)


def test_a_run_is_not_called_stuck_on_the_strength_of_later_hours():
    history = edited(noisy(80), slice(60 * 24 - 2, 63 * 24), actual=8200)
    before, after = (
        known_before(history, horizon_of(date, study()), study())
        for date in ("2018-03-03", "2018-03-04")
    )
    assert before.screened == ()
    assert [fault.kind for fault in after.screened] == ["stuck"]


def test_only_faults_within_the_window_are_listed():
    history, settings = edited(noisy(80), [30 * 24, 70 * 24], actual=0), study(window_days=20)
    known = known_before(history, horizon_of("2018-03-20", settings), settings)
    assert [fault.start for fault in known.screened] == [history.starts[70 * 24]]
    assert said(known, "left 1 h of history out") == 1


def test_hours_on_the_utc_grid_are_split_between_the_hours_of_a_half_hour_zone():
    history = history_of(10_000, np.arange(240), zone="UTC")
    settings = study(zone="Asia/Kolkata", screen=False)
    past = known_before(history, horizon_of("2018-01-08", settings), settings).history
    assert past.start == history.start + 1800
    np.testing.assert_allclose(past.residual_mw[:100], np.arange(100) + 0.5)


def test_coarser_history_is_held_with_a_warning():
    history, settings = noisy(20), study(step="15min")
    known = known_before(history, horizon_of("2018-01-15", settings), settings)
    np.testing.assert_allclose(known.history.residual_mw[:96], history.residual_mw[:24].repeat(4))
    assert said(known, "held over") == 1


def test_an_hour_with_a_missing_quarter_is_a_gap():
    history, settings = edited(noisy(20, 15), 5, actual=np.nan), study()
    past = known_before(history, horizon_of("2018-01-15", settings), settings).history
    assert np.isnan(past.residual_mw[:3]).tolist() == [False, True, False]
