"""A study's folder of downloads on the page."""

import shutil

import pytest

import dispatch
from dispatch.inputs.setting_keys import HISTORY, SERIES
from dispatch.inputs.synthetic import SHAPES, Recipe
from dispatch.inputs.workbook.convert import contents_of
from dispatch.inputs.workbook.template import workbook_bytes
from dispatch.ui.draft.attachments import Attachment, attach, attached
from dispatch.ui.draft.demand import SYNTHETIC_FILE, with_history, with_synthetic_history
from dispatch.ui.draft.document import written
from dispatch.ui.draft.downloads import changed_downloads, reload_downloads
from dispatch.ui.draft.opening import open_draft, uploaded_draft
from dispatch.ui.draft.saving import plan_saving, save, zip_bytes
from tests.inputs.test_downloads import actuals, download, load
from tests.studies import timed, times
from tests.ui.editing import contents, set_key


@pytest.fixture
def own(tmp_path):
    (folder := tmp_path / "own/history").mkdir(parents=True)
    (folder / "z.csv").write_text(download([101, 102]))
    (folder / "a.csv").write_text(download([101, 103, 104]))
    (folder / ".DS_Store").write_bytes(b"\0\1")
    load(folder, varying={"co2_price": [1] * 24})
    return folder.parent


def as_workbook(folder):
    book = workbook_bytes(contents_of(dispatch.load_study(folder), folder, with_load=False))
    (folder / "study.xlsx").write_bytes(book)
    (folder / "study.toml").unlink()


def upload(draft, name, text):
    files = [*attached(draft.files, HISTORY), Attachment(name, text.encode())]
    draft.edit(lambda present: with_history(present, files))


def save_over(draft, folder):
    save(draft, folder, plan_saving(draft, folder).replaced)


@pytest.mark.parametrize("is_workbook", [False, True])
def test_an_upload_joins_the_folder_which_stays_open_to_more(root, own, is_workbook):
    if is_workbook:
        as_workbook(own)
    draft = open_draft(root, own)
    assert actuals(draft.now.study) == [101, 103, 104]
    upload(draft, "a.csv", download([105, 106], first=2))
    assert actuals(draft.now.study) == [101, 103, 105, 106]
    save_over(draft, own)
    (own / "history/b.csv").write_text(download([107], first=4))
    assert actuals(dispatch.load_study(own)) == [101, 103, 105, 106, 107]


def test_new_downloads_are_noticed_and_read_without_losing_edits(root, own):
    draft = open_draft(root, own)
    assert not changed_downloads(draft)
    (own / "history/b.csv").write_text(download([105], first=3))
    (own / "history/z.csv").unlink()
    assert changed_downloads(draft) == ["history/b.csv", "history/z.csv"]
    assert plan_saving(draft, own).newer == ["history/b.csv"]
    reload_downloads(draft)
    assert not draft.unsaved
    set_key(draft, "name", "Mine")
    (own / "history/b.csv").write_text(download([106], first=3))
    reload_downloads(draft)
    assert actuals(draft.now.study) == [101, 103, 104, 106]
    assert draft.now.settings.name == "Mine"
    assert not changed_downloads(draft)


def test_a_removed_download_is_set_aside_on_saving(root, own):
    draft = open_draft(root, own)
    draft.edit(lambda files: with_history(files, attached(files, HISTORY)[1:]))
    assert not changed_downloads(draft)
    save_over(draft, own)
    assert actuals(dispatch.load_study(own)) == actuals(draft.now.study) == [101, 102]
    assert (own / "history/removed/a.csv").read_text() == download([101, 103, 104])


def test_a_history_that_starts_afresh_goes_back_into_the_folder(root, own):
    draft, new = open_draft(root, own), Attachment("n.csv", download([99]).encode())
    draft.edit(lambda files: with_history(files, []))
    draft.edit(lambda files: with_history(files, [new], ["history/"]))
    assert written(draft.files, HISTORY) == "history/"
    assert actuals(draft.now.study) == [99]


def test_a_folder_outside_the_study_stays_linked(root, own):
    shutil.move(own / "history", own.parent)
    load(own / "history", "../history/")
    draft = open_draft(root, own)
    assert actuals(draft.now.study) == [101, 103, 104]
    set_key(draft, "name", "Mine")
    save_over(draft, own)
    assert dispatch.load_study(own).settings.demand.history == ("../history/",)
    save(draft, own.parent / "copy")
    assert actuals(dispatch.load_study(own.parent / "copy")) == [101, 103, 104]


def test_a_zipped_study_keeps_its_folder(root, own):
    packed = zip_bytes((p.relative_to(own).as_posix(), c) for p, c in contents(own).items())
    draft = uploaded_draft(root, [Attachment("study.zip", packed)])
    assert actuals(draft.now.study) == [101, 103, 104]


def test_a_saved_workbook_keeps_the_order_of_its_series(root, own):
    as_workbook(own)
    draft = open_draft(root, own)
    update = Attachment("u.csv", timed({"co2_price": [2] * 24}).to_csv(index=False).encode())
    draft.edit(lambda files: attach(files, SERIES, [update, *attached(files, SERIES)]))
    save_over(draft, own)
    for study in (draft.now.study, dispatch.load_study(own)):
        assert set(study.series["settings", "", "co2_price"].values) == {1}


def test_a_synthetic_history_stays_out_of_the_folder(root, own):
    draft, recipe = open_draft(root, own), Recipe(next(iter(SHAPES)), 0, 10, days=60)
    day, settings = times()[0].date(), draft.now.settings
    draft.edit(lambda files: with_synthetic_history(files, recipe, day, settings))
    assert written(draft.files, ("demand",)) == {"forecast": "history/", "history": SYNTHETIC_FILE}
    assert not plan_saving(draft, own).removed
