"""The reference studies on which a wrong number or a dangerous plan could pass in silence."""

import pytest

import dispatch


@pytest.fixture
def load(shared):
    return lambda name, **changes: dispatch.load_study(shared / "faults" / name, changes)


def test_the_certificates(load):
    assert dispatch.schedule(load("false-gap")).expected_cost == pytest.approx(448_800)
    plan = dispatch.schedule(load("loose-gap", **{"estimator.model": "none"}), "2024-06-12")
    assert plan.expected_cost == pytest.approx(136_157.89, abs=0.01)
    assert plan.gap <= 1e-3


def test_the_water_value(load):
    plants = dispatch.schedule(load("water-value")).plants
    assert plants["water_value"].dropna().iloc[0] == pytest.approx(58.125)


def test_the_rest_after_an_outage(load):
    study = load("must-run-outage")
    first, together = (dispatch.schedule(study, "2024-01-10", days=days) for days in (1, 2))
    second = dispatch.schedule(study, after=first)
    assert first.expected_cost + second.expected_cost == pytest.approx(together.expected_cost)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("planned-shortfall", "The market pays more than a shortfall costs"),
        ("must-run-derated", "must run, but is off for 08:00–12:00"),
        ("no-costs", "cost nothing to run"),
        ("empty-table", "the table is empty"),
        ("zero-prices", "look unpublished"),
    ],
)
def test_the_first_warning(load, name, words):
    assert words in dispatch.schedule(load(name)).warnings[0]


def test_a_warning_shows_no_rounding_error(load):
    warnings = " ".join(dispatch.schedule(load("loose-gap")).warnings)
    assert "the plants that run come to 0 MW" in warnings
