import io
import zipfile

import pandas as pd
import pytest

import dispatch
from dispatch.inputs.bundled import EXAMPLE_STUDY
from dispatch.inputs.setting_keys import HISTORY
from dispatch.ui.draft.attachments import Attachment, attach, names_at, safe_name
from dispatch.ui.draft.document import STUDY, editable, text_of
from dispatch.ui.draft.gather import gather
from dispatch.ui.draft.opening import open_draft, uploaded_draft
from dispatch.ui.draft.saving import files_to_save, plan_saving, save, zip_bytes
from tests.ui.editing import contents, cost, edit_table, set_key, sheet_of


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_edits_touch_no_file_of_the_planners_and_save_to_the_same_result(
    draft, study_file, tmp_path
):
    before, first = contents(study_file.parent), cost(draft.now.study)
    set_key(draft, "fuels.gas.price", 35.0)
    edit_table(draft, "thermal", edited_rows={0: {"cost_linear": 22}})
    save(draft, tmp_path / "saved")

    changes = {"fuels.gas.price": 35, "plants.007.cost_linear": 22}
    expected = cost(dispatch.load_study(study_file, changes))
    assert (
        cost(dispatch.load_study(tmp_path / "saved")) == cost(draft.now.study) == expected != first
    )
    assert contents(study_file.parent) == before


def test_files_from_elsewhere_are_copied_and_comments_survive(root, tmp_path):
    draft = open_draft(root, EXAMPLE_STUDY)
    set_key(draft, "co2_price", 40.0)
    save(draft, tmp_path / "saved")

    text = (tmp_path / "saved" / STUDY).read_text()
    assert "../" not in text
    assert "co2_price = 40 " in text and "# per tonne" in text
    saved, original = dispatch.load_study(tmp_path / "saved"), dispatch.load_study()
    assert len(set(saved.checksums.values()) - set(original.checksums.values())) == 1


def test_files_of_one_name_keep_apart_with_their_reading_settings(root, study_file, tmp_path):
    expected = cost(dispatch.load_study(study_file))
    history = pd.read_csv(study_file.with_name("history.csv"))
    (tmp_path / "old").mkdir()
    history[:500].to_csv(study_file.with_name("history.csv"), index=False)
    in_kw = history[500:].set_index("time") * 1000
    in_kw.set_axis(["a", "f"], axis=1).to_csv(tmp_path / "old" / "history.csv")
    replace_in(study_file, '"history.csv"', '["../old/*.csv", "history.csv"]')
    with study_file.open("a") as file:
        file.write('[files."../old/*"]\nunit = "kW"\nactual_column = "a"\nforecast_column = "f"\n')

    study = open_draft(root, study_file).now.study
    assert cost(study) == pytest.approx(expected, rel=1e-9)
    assert study.warnings == ()


def test_a_table_in_another_locale_is_edited_without_loss(root, study_file):
    table = (
        "Name;Max (MW);cost_linear;Owner\n007;1.400;20,5;Müller, Söhne\n=NA;1,234;0,000000123;\n"
    )
    study_file.with_name("thermal.csv").write_bytes(table.encode("cp1252"))
    with study_file.open("a") as file:
        file.write('[files."therm*"]\ndecimal = ","\nseparator = ";"\nencoding = "cp1252"\n')
    draft = open_draft(root, study_file)
    edit_table(draft, "thermal", edited_rows={0: {"min_mw": 1.125}})

    units = draft.now.study.tables["thermal"]
    assert units.names == ("007", "=NA")
    assert units.numbers["max_mw"].tolist() == [1400, 1.234]
    assert units.numbers["min_mw"].tolist() == [1.125, 0]
    assert units.numbers["cost_linear"].tolist() == [20.5, 1.23e-7]
    assert sheet_of(draft, "thermal")[1].rows[0]["Owner"] == "Müller, Söhne"


def test_editing_one_sheet_of_a_workbook_leaves_the_others(root, study_file):
    with pd.ExcelWriter(study_file.with_name("fleet.xlsx")) as book:
        for kind in ("thermal", "storage"):
            table = pd.read_csv(
                study_file.with_name(f"{kind}.csv"), dtype=str, keep_default_na=False
            )
            table.to_excel(book, sheet_name=kind, index=False)
            replace_in(study_file, f"{kind}.csv", "fleet.xlsx")
    draft = open_draft(root, study_file)
    edit_table(draft, "thermal", deleted_rows=[0], added_rows=[{"name": "1.10", "max_mw": 5}])

    tables = draft.now.study.tables
    assert (tables["thermal"].names, tables["storage"].names) == (("NA", "1.10"), ("Lake",))


def test_a_faulty_table_opens_with_the_command_lines_words_and_can_be_mended(root, study_file):
    replace_in(study_file.with_name("thermal.csv"), "400", "lots")
    replace_in(study_file, '"UTC"', '"Berlin"')
    with pytest.raises(dispatch.InputError) as caught:
        dispatch.load_study(study_file)
    draft = open_draft(root, study_file)

    folder = f"{study_file.parent}/"
    assert list(map(str, draft.now.problems)) == str(caught.value).replace(folder, "").split("\n")
    set_key(draft, "timezone", "UTC")
    edit_table(draft, "thermal", edited_rows={1: {"min_mw": 1}})
    assert ["lots" in problem.message for problem in draft.now.problems] == [True]
    edit_table(draft, "thermal", edited_rows={0: {"max_mw": "410"}})
    assert draft.now.study.tables["thermal"].numbers["max_mw"].tolist() == [410, 300]


def test_a_comma_typed_in_a_cell_is_a_decimal_mark_or_is_refused(draft):
    edit_table(draft, "thermal", added_rows=[{"name": "1,5", "max_mw": "20,5"}])
    units = draft.now.study.tables["thermal"]
    assert (units.names[-1], units.numbers["max_mw"][-1]) == ("1,5", 20.5)
    edit_table(draft, "thermal", edited_rows={0: {"max_mw": "1,234"}})
    assert [(problem.row, problem.column) for problem in draft.now.problems] == [(2, "max_mw")]


def test_an_ambiguous_number_gains_no_meaning_from_an_edit_elsewhere(root, study_file):
    study_file.with_name("thermal.csv").write_text("name;max_mw\nA;1.200\nB;300\n")
    draft = open_draft(root, study_file)
    edit_table(draft, "thermal", edited_rows={1: {"name": "C"}})
    assert [(problem.row, problem.column) for problem in draft.now.problems] == [(2, "max_mw")]


def test_a_study_file_that_is_not_toml_finds_its_tables_once_mended(root, study_file):
    sound = study_file.read_bytes()
    study_file.write_bytes(b"co2_price = 1,5\n" + sound)
    draft = open_draft(root, study_file)
    assert (draft.now.problems[0].file, draft.now.problems[0].row) == (STUDY, 1)

    draft.edit(lambda files: gather({**files, STUDY: sound}, draft.origin))
    assert draft.now.study.tables["thermal"].names == ("007", "NA")


def test_set_is_written_into_the_files_and_replaces_a_series(root, study_file, tmp_path):
    changes = {"plants.Import.price": "30", "plants.007.max_mw": "350", "co2_price": "12.5"}
    draft = open_draft(root, study_file, changes)
    save(draft, tmp_path / "saved")
    saved = dispatch.load_study(tmp_path / "saved")
    assert cost(saved) == cost(dispatch.load_study(study_file, changes))
    assert draft.unsaved and not saved.series


def test_undo_brings_back_files_and_results_count_as_fresh_again(draft):
    first = draft.now
    draft.edit(lambda files: attach(files, HISTORY, [Attachment("new.csv", b"nonsense")]))
    assert draft.now.study is None and not (draft.folder / "history.csv").exists()
    draft.undo()
    assert draft.now.fingerprint == first.fingerprint and not draft.unsaved

    draft.edit(lambda files: {**files, STUDY: b"# a remark\n" + files[STUDY]})
    assert draft.now.fingerprint == first.fingerprint


def test_saving_replaces_only_what_was_agreed(draft, study_file):
    folder, before = study_file.parent, contents(study_file.parent)
    assert plan_saving(draft, folder).replaced == []
    set_key(draft, "co2_price", 9)
    edit_table(draft, "storage", edited_rows={0: {"pump_mw": 50}})
    edit_table(
        draft, "quotas", added_rows=[{"name": "Q", "members": "NA", "measure": "co2_t", "max": 9e3}]
    )
    assert plan_saving(draft, folder).replaced == ["storage.csv", STUDY]

    with pytest.raises(dispatch.InputError, match=r"storage\.csv: It exists already"):
        save(draft, folder, [STUDY])
    assert contents(folder) == before
    save(draft, folder, ["storage.csv", STUDY])
    assert cost(dispatch.load_study(study_file)) == cost(draft.now.study)


@pytest.mark.parametrize(
    "name",
    [
        "../../x.csv",
        "/x.csv",
        "C:\\x.csv",
        "..",
        "",
        "*[1].csv",
        "Study.TOML",
        "thermal.csv",
        "ä" * 300,
    ],
)
def test_an_upload_of_any_name_stays_in_the_draft_and_replaces_nothing_else(draft, name):
    before = dict(draft.files)
    upload = Attachment(safe_name(name), before.pop("history.csv"))
    draft.edit(lambda files: attach(files, HISTORY, [upload]))

    (stored,) = names_at(draft.files, HISTORY)
    assert (draft.folder / stored).resolve().parent == draft.folder.resolve()
    assert all(draft.files[other] == before[other] for other in before if other != STUDY)
    assert draft.now.study.history is not None


def test_a_downloaded_zip_opens_again_and_cannot_write_outside(draft, root):
    buffer = io.BytesIO(zip_bytes(files_to_save(draft.files).items()))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.writestr("../stray.csv", "x")
    reopened = uploaded_draft(root, [Attachment("study.zip", buffer.getvalue())])

    assert text_of(reopened.files) == text_of(draft.files)
    assert cost(reopened.now.study) == cost(draft.now.study)
    assert not (root / "stray.csv").exists()
    with pytest.raises(dispatch.InputError, match="no study files"):
        uploaded_draft(root, [Attachment("thermal.csv", b"name")])


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("study.toml", "a." * 1000 + "a = 1", "levels deep"),
        ("study.toml", "a = " + "[" * 200 + "]" * 200, "levels deep"),
        ("scenarios.toml", "[" + "a." * 1000 + "a]", "levels deep"),
        ("scenarios.toml", "[[scenario]]\n" * 1001, "limit of 1,000 scenarios"),
    ],
    ids=["key", "value", "table", "scenarios"],
)
def test_a_file_beyond_the_limits_opens_to_be_mended(root, study_file, name, content, words):
    study_file.with_name(name).write_text(content)
    draft = open_draft(root, study_file)
    assert draft.files[name] == content.encode()
    with pytest.raises(dispatch.InputError, match=words):
        draft.scenarios()
    with pytest.raises(dispatch.InputError, match="Mend it first"):
        editable(draft.files, name)
