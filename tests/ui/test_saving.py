"""Saving to a folder whose files have a life of their own."""

import shutil

import pytest

import dispatch
from dispatch.inputs.setting_keys import HISTORY
from dispatch.ui.draft.attachments import attach, attached
from dispatch.ui.draft.document import SCENARIOS, STUDY, content_of
from dispatch.ui.draft.opening import open_draft
from dispatch.ui.draft.saving import plan_saving, save
from tests.studies import load_history
from tests.ui.editing import contents, cost, edit_table, set_key


def append(path, text):
    path.write_text(path.read_text() + text)


@pytest.fixture
def linked(root, study_file, tmp_path):
    """Its history and its thermal units lie outside its folder."""
    (data := tmp_path / "data").mkdir()
    history = load_history(70).set_index("time").set_axis(["a", "f"], axis=1)
    history[:500].to_csv(data / "h1.csv")
    history[500:].to_csv(data / "h2.csv")
    shutil.move(study_file.with_name("thermal.csv"), data)
    text = study_file.read_text().replace('"history.csv"', "'../data/h*.csv'")
    text = text.replace("thermal.csv", "../data/thermal.csv")
    study_file.write_text(f'{text}[files."../data/h*"]\nactual_column="a"\nforecast_column="f"\n')
    scenario = '[[scenario]]\nname = "Late"\nset = { demand.history = "../data/h2.csv" }\n'
    study_file.with_name(SCENARIOS).write_text(scenario)
    return open_draft(root, study_file)


@pytest.mark.parametrize("where", ["own", "other"])
def test_a_file_that_changed_on_disk_only_is_left_alone(draft, tmp_path, where):
    save(draft, folder := tmp_path / where)
    append(folder / "thermal.csv", "\n")
    edited = (folder / "thermal.csv").read_bytes()
    for price in (9, 10):
        set_key(draft, "co2_price", price)
        saving = plan_saving(draft, folder)
        assert (saving.replaced, saving.conflicts, saving.newer) == ([STUDY], [], ["thermal.csv"])
        save(draft, folder, [STUDY])
    assert (folder / "thermal.csv").read_bytes() == edited

    edit_table(draft, "thermal", edited_rows={0: {"max_mw": 410}})
    assert plan_saving(draft, folder).conflicts == ["thermal.csv"]


def test_an_untouched_study_has_nothing_to_write(linked, study_file):
    append(study_file, "# meanwhile\n")
    before = contents(study_file.parent)
    save(linked, study_file.parent)
    assert contents(study_file.parent) == before


def test_paths_outside_the_folder_stay_unless_their_file_was_edited(linked, study_file, tmp_path):
    first, data = content_of({STUDY: study_file.read_bytes()}), contents(tmp_path / "data")
    edit_table(linked, "thermal", edited_rows={0: {"cost_linear": 22}})
    save(linked, study_file.parent, [STUDY])

    first = {**first, "format": 2, "fleet": {**first["fleet"], "thermal": "thermal.csv"}}
    assert content_of({STUDY: study_file.read_bytes()}) == first
    assert contents(tmp_path / "data") == data and not study_file.with_name("h1.csv").exists()
    assert cost(dispatch.load_study(study_file)) == cost(linked.now.study)


def test_a_pattern_gives_way_to_the_files_that_are_left_of_it(linked, study_file):
    linked.edit(lambda files: attach(files, HISTORY, attached(files, HISTORY)[1:]))
    save(linked, study_file.parent, [STUDY])
    saved = dispatch.load_study(study_file)
    assert saved.settings.demand.history == ("../data/h2.csv",)
    assert cost(saved) == cost(linked.now.study)


def test_another_study_of_the_usual_name_is_not_taken_for_the_opened_one(root, study_file):
    other = study_file.with_name("other.toml")
    other.write_text("# other\n" + study_file.read_text())
    assert plan_saving(open_draft(root, other), study_file.parent).replaced == [STUDY]
