import datetime as dt
import json

import pytest

import dispatch
from dispatch.inputs.setting_keys import HISTORY
from dispatch.inputs.synthetic import SHAPES, Recipe, draw_history
from dispatch.ui.draft.attachments import attached
from dispatch.ui.draft.demand import is_synthetic, with_history, with_synthetic_history
from dispatch.ui.draft.opening import open_draft
from dispatch.ui.draft.saving import save
from tests.studies import DAY

DATE = dt.date.fromisoformat(DAY)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_sample_has_the_stated_moments_and_ends_as_the_day_begins(shape):
    table = draw_history(Recipe(shape, 30, 50, days=730), DATE, "Europe/Berlin", 15)
    assert table["residual_mw"].mean() == pytest.approx(30, abs=1)
    assert table["residual_mw"].std() == pytest.approx(50, rel=0.03)
    assert table["time"].iloc[-1].isoformat() == "2024-01-09T23:45:00+01:00"
    assert table["time"].diff().nunique() == 1


def test_the_seed_decides_the_sample():
    first, again, other = (
        draw_history(Recipe("normal", 0, 1, 5, s), DATE, "UTC", 60) for s in (1, 1, 2)
    )
    assert first.equals(again) and not first.equals(other)


def test_the_example_stops_saying_synthetic_with_another_history(root, draft):
    example = open_draft(root, None)
    assert "synthetic" in example.now.settings.description
    example.edit(lambda files: with_history(files, attached(draft.files, HISTORY)))
    assert "synthetic" not in example.now.settings.description


def test_every_fault_of_a_recipe_is_reported():
    with pytest.raises(dispatch.InputError) as caught:
        draw_history(Recipe("norml", float("nan"), 0, 0, -1), DATE, "UTC", 60)
    assert len(caught.value.problems) == 5


def test_the_saved_study_and_its_report_say_synthetic_until_real_history_returns(
    draft, cli, tmp_path
):
    real = attached(draft.files, HISTORY)
    for recipe in (Recipe("normal", 0, 5), Recipe("skewed", 12.5, 40, seed=3)):
        draft.edit(
            lambda files, r=recipe: with_synthetic_history(files, r, DATE, draft.now.settings)
        )
    save(draft, tmp_path / "saved")

    assert cli("schedule", "saved", "--out", "out")[0] == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["settings"]["description"] == f"The history is synthetic: {recipe}."
    assert str(recipe) in (tmp_path / "out" / "report.html").read_text()

    draft.edit(lambda files: with_history(files, real))
    assert not is_synthetic(draft.files) and draft.now.study.settings.description is None
