import datetime as dt

import pandas as pd
import pytest

import dispatch
from dispatch.inputs.setting_keys import COMMITMENT, HISTORY, SERIES
from dispatch.inputs.synthetic import Recipe
from dispatch.ui.draft.attachments import Attachment, attach
from dispatch.ui.draft.changes import changes_between
from dispatch.ui.draft.demand import with_synthetic_history
from dispatch.ui.draft.document import with_setting, written
from dispatch.ui.draft.overriding import files_for
from dispatch.ui.draft.saving import files_to_save, save
from dispatch.ui.draft.scenarios import (
    keep_scenario,
    listed_scenarios,
    rebase_changes,
    without_scenario,
)
from dispatch.ui.draft.timed import hourly_sheet, unit_column, with_new_series, with_only_sheet
from tests.studies import DAY, load_history
from tests.ui.editing import cost, edit_table, set_key

OUTAGE = {"name": "007", "start": f"{DAY} 08:00", "end": f"{DAY} 12:00"}
ALL_OFF = hourly_sheet([unit_column("NA")], 0)
GERMAN = Attachment("neu.csv", b"name;max_mw;price\nImport;1.000;5\nMore;9;1\n", {"decimal": ","})


def hidden_by_a_series(draft):
    edit_table(draft, "contracts", edited_rows={0: {"price": 1, "max_mw": 10}})


EDITS = {
    "a price": lambda draft: set_key(draft, "fuels.gas.price", 35),
    "a new key": lambda draft: set_key(draft, "demand.scale", 1.1),
    "a key removed": lambda draft: set_key(draft, "recourse.surplus_cost", None),
    "a table removed": lambda draft: set_key(draft, "recourse", None),
    "cells": lambda draft: edit_table(draft, "thermal", edited_rows={1: {"fuel_linear": None}}),
    "a cell hidden by a series": hidden_by_a_series,
    "a plant less": lambda draft: edit_table(draft, "storage", deleted_rows=[0]),
    "an outage": lambda draft: edit_table(draft, "outages", added_rows=[OUTAGE]),
    "a series": lambda draft: draft.edit(lambda files: with_new_series(files, "co2_price", 80)),
    "no series": lambda draft: draft.edit(lambda files: attach(files, SERIES, [])),
    "an upload": lambda draft: draft.edit(lambda f: attach(f, ("fleet", "contracts"), [GERMAN])),
    "a commitment": lambda draft: draft.edit(
        lambda f: with_only_sheet(f, COMMITMENT, ALL_OFF, "c.csv")
    ),
}


def keep(draft, name, ticked=lambda change: change.is_what_if):
    changes = list(filter(ticked, changes_between(draft.base, draft.now)))
    rebase_changes(draft, lambda files: keep_scenario(files, draft.base.files, name, changes))


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_a_kept_scenario_costs_on_the_command_line_what_it_did_on_the_page(
    draft, edit, cli, tmp_path
):
    base = cost(draft.now.study)
    edit(draft)
    changed = cost(draft.now.study)
    keep(draft, "../What if?", lambda _: True)
    save(draft, tmp_path / "saved")

    arguments = ("--scenarios", "saved/scenarios.toml", "--date", DAY, "--out", "out")
    status, output = cli("compare", "saved/study.toml", *arguments, "--no-report", "--jobs", 1)
    assert status == 0, output
    costs = pd.read_csv(tmp_path / "out" / "scenarios.csv")["expected_cost"].tolist()
    assert costs == pytest.approx([base, changed], rel=1e-9)
    assert changed != pytest.approx(base, rel=1e-6)
    assert draft.now.study.warnings == ()

    ((_, overrides),) = listed_scenarios(draft.files)
    draft.edit(lambda _: files_for(draft.study_with(overrides), draft))
    assert cost(draft.now.study) == changed


def test_new_history_stays_in_the_study_for_every_scenario(draft):
    newer = Attachment("newer.csv", load_history(60, seed=5).to_csv(index=False).encode())
    draft.edit(lambda files: attach(files, HISTORY, [newer]))
    set_key(draft, "co2_price", 30)
    keep(draft, "Dear CO2")

    assert listed_scenarios(draft.files) == [("Dear CO2", {"co2_price": 30})]
    assert {s.study.history.source for s in draft.scenarios().all} == {"newer.csv"}
    assert changes_between(draft.base, draft.now) == []


def test_set_up_stays_in_the_study(draft):
    draft.edit(lambda files: with_setting(files, ("estimator", "model"), None), rebase=True)
    recipe, day = Recipe("normal", 0, 5), dt.date.fromisoformat(DAY)
    draft.edit(lambda files: with_synthetic_history(files, recipe, day, draft.now.settings))
    set_key(draft, "demand.scale", 0.5)
    edit_table(draft, "thermal", deleted_rows=[0, 1], added_rows=[{"name": "Own", "max_mw": 900}])
    set_key(draft, "co2_price", 30)
    keep(draft, "Dear CO2")
    assert listed_scenarios(draft.files) == [("Dear CO2", {"co2_price": 30})]


def test_a_table_that_was_switched_on_leaves_the_study_whole_or_not_at_all(draft):
    draft.edit(lambda files: with_setting(files, ("recourse",), None), rebase=True)
    set_key(draft, "recourse", {"shortfall_cost": 150, "surplus_cost": 0})
    before = draft.files
    with pytest.raises(dispatch.InputError, match="Nothing was changed"):
        keep(draft, "Hedged", lambda change: change.key[-1] == "shortfall_cost")
    assert draft.files == before and draft.study_with({}).settings.recourse

    keep(draft, "Hedged")
    assert written(draft.files, ("recourse",)) is None
    assert draft.scenarios().all[1].study.settings.recourse.shortfall_cost == 150


def test_a_removed_scenario_takes_its_files_along_and_frees_its_name(draft):
    EDITS["an outage"](draft)
    keep(draft, "Trip")
    assert "scenarios/Trip/outages.csv" in files_to_save(draft.files)
    set_key(draft, "co2_price", 30)
    for name in ("Trip", "base", " "):
        with pytest.raises(dispatch.InputError, match="name"):
            keep(draft, name)

    draft.edit(lambda files: without_scenario(files, 0))
    keep(draft, "Trip")
    assert "scenarios/Trip/outages.csv" not in files_to_save(draft.files)
    assert [scenario.name for scenario in draft.scenarios().all] == ["base", "Trip"]
