import numpy as np
import pytest

from dispatch.estimation import screen
from tests.estimation.histories import (
    ZONE,
    edited,
    estimate,
    history_of,
    load_shape,
    noisy,
    residuals_only,
    said,
    study,
)


def found(history, quantity="load"):
    """Each fault's kind, and its start and end in hours from the history's start."""
    screening = screen(history, ZONE, quantity)
    covered = np.zeros(len(history), dtype=int)
    for fault in screening.faults:
        covered += (history.starts >= fault.start) & (history.starts < fault.end)
    np.testing.assert_array_equal(covered, screening.left_out)
    return [
        (fault.kind, (fault.start - history.start) / 3600, (fault.end - history.start) / 3600)
        for fault in screening.faults
    ]


@pytest.mark.parametrize("step_minutes", [60, 15, 5])
def test_each_kind_of_fault_is_found_to_the_interval(step_minutes):
    def hours(first, after):
        return slice(first * 60 // step_minutes, after * 60 // step_minutes)

    history = noisy(60, step_minutes)
    forecast = history.forecast_mw
    history = edited(history, hours(100, 102), actual=0)
    history = edited(history, hours(200, 201), forecast=400_000)
    history = edited(history, hours(300, 310), actual=10_123)
    history = edited(history, hours(400, 420), actual=forecast[hours(400, 420)])
    history = edited(history, hours(500, 524), forecast=0.2 * forecast[hours(500, 524)])
    history = edited(history, hours(600, 601), actual=1.4 * forecast[hours(600, 601)])
    history = edited(history, hours(700, 800), actual=0.999 * forecast[hours(700, 800)])
    history = edited(history, hours(900, 908), actual=0, forecast=0)
    assert found(history)[:-2] == [
        ("drop-out", 100, 102),
        ("spike", 200, 201),
        ("stuck", 300, 310),
        ("copy", 400, 420),
        ("drop-out", 500, 524),
        ("spike", 600, 601),
    ]
    near_copy, blank = found(history)[-2:]
    assert near_copy == ("copy", pytest.approx(700, abs=2), pytest.approx(800, abs=2))
    assert blank == ("drop-out", 900, 908)


def test_a_reason_names_the_series_the_time_and_the_figures():
    history = history_of(1000, np.random.default_rng(0).uniform(-0.4, 0.4, 24 * 20))
    (fault,) = screen(edited(history, 36, forecast=404_000), ZONE, "load").faults
    assert fault.reason == (
        "The forecast leaps to 404,000 MW at 2018-01-02 12:00+01:00, where about 1,000 MW is usual."
    )


def test_a_fifth_of_the_actuals_may_be_zeros():
    assert found(edited(noisy(50), slice(240, 480), actual=0)) == [("drop-out", 240, 480)]


def test_an_absurd_forecast_is_found_before_its_actual_is_known():
    assert found(edited(noisy(30), 700, actual=np.nan, forecast=5e5)) == [("spike", 700, 701)]


def test_a_cold_snap_and_a_forgotten_holiday_stay():
    history = noisy(200)
    swell = np.sin(np.linspace(0, np.pi, 72)) ** 2
    history = edited(history, slice(1000, 1072), history.actual_mw[1000:1072] + 2500 * swell)
    dip = 1 - 0.3 * swell[::3]
    assert found(edited(history, slice(2400, 2424), history.actual_mw[2400:2424] * dip)) == []


def test_residuals_alone_are_screened():
    history = edited(noisy(60), 100, actual=0)
    history = edited(history, slice(400, 420), actual=history.forecast_mw[400:420])
    history = edited(history, slice(600, 620), actual=history.forecast_mw[600:620] + 50)
    expected = [("spike", 100, 101), ("copy", 400, 420), ("stuck", 600, 620)]
    assert found(residuals_only(history)) == expected


@pytest.mark.parametrize("quantity", ["net_load", "load"])
def test_net_load_may_pass_through_zero(quantity):
    history = history_of(load_shape(100) - 9000, 3 * noisy(100).residual_mw)
    assert found(history, quantity) == []
    history = edited(edited(history, 500, forecast=-90_000), 36, actual=0)
    assert found(history, quantity) == [("drop-out", 36, 37), ("drop-out", 500, 501)]


@pytest.mark.parametrize("forecast", [1000, load_shape(120).round(-2)], ids=["flat", "shaped"])
@pytest.mark.parametrize(
    "residual",
    [
        np.zeros(2880),
        np.full(2880, 25.0),
        np.resize([-10, 0, 10], 120).repeat(24),
        np.resize([0] * 19 + [60], 120).repeat(24),
        np.random.default_rng(0).integers(-1, 2, 2880),
        np.random.default_rng(0).choice([0, 30], 2880, p=[0.95, 0.05]),
        np.random.default_rng(0).normal(0, 20, 120).repeat(24),
        np.random.default_rng(0).normal(0, 60, 2880).round(-2),
    ],
)
def test_a_made_up_history_is_left_alone(forecast, residual):
    history = history_of(forecast, residual)
    assert found(history) == []
    assert found(residuals_only(history)) == []


@pytest.mark.parametrize("values", [[], [np.nan] * 50, [5.0], [0.0] * 50])
def test_next_to_no_history_has_no_faults(values):
    assert found(history_of(values, values)) == []


@pytest.mark.parametrize("model", ["static", "conditional"])
def test_an_absurd_value_does_not_shape_the_tail(model):
    history = edited(noisy(100), 65 * 24 + 12, actual=900_000)
    screened, raw = (
        estimate(history, "2018-04-04", study(model=model, screen=on)) for on in (True, False)
    )
    assert screened.samples.row(12).max() < 450 < raw.samples.row(12).max()
    assert said(screened, "Screening left 1 h") == 1
