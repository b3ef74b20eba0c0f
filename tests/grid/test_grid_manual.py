"""The manual's three buses give what it says of them."""

import re
from pathlib import Path

import pytest

import dispatch

MANUAL = (Path(__file__).parents[2] / "docs" / "grid.md").read_text("utf-8")


@pytest.fixture
def study(tmp_path):
    for name, text in re.findall(r"`(\w+\.\w+)`:\n\n```\w+\n(.*?)```", MANUAL, re.DOTALL):
        (tmp_path / name).write_text(text, "utf-8")
    return tmp_path / "study.toml"


def test_the_outputs_and_the_prices(study):
    plan = dispatch.schedule(dispatch.load_study(study), "2025-01-15")
    assert plan.warnings == ()
    assert list(plan.schedule.iloc[0][["Coal", "Gas"]]) == pytest.approx([90, 60], abs=1e-4)
    assert list(plan.prices["price"][:3]) == pytest.approx([10, 40, 70], abs=1e-4)


def test_the_message_of_a_bus_that_cannot_be_supplied(study):
    with pytest.raises(dispatch.InfeasibleError) as refusal:
        dispatch.schedule(dispatch.load_study(study, {"Downhill.max_mw": 40}), "2025-01-15")
    assert refusal.value.conflicts[0] in " ".join(MANUAL.split())
