"""A whole study read from one workbook."""

import pandas as pd
import pytest

import dispatch
from dispatch.tables import workbook
from tests.studies import DAY, load_history
from tests.workbooks import COST, HOURS, SHEETS, write_workbook


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.xlsx"


def cost(path, overrides=None):
    return dispatch.schedule(dispatch.load_study(path, overrides), DAY).expected_cost


def problems(path):
    with pytest.raises(dispatch.InputError) as failure:
        dispatch.load_study(path)
    return failure.value.problems


def with_settings(path, *rows):
    return write_workbook(path, settings=[*SHEETS["settings"], *rows])


def test_it_is_planned_by_its_path_or_its_folder_and_takes_overrides(path):
    study = dispatch.load_study(write_workbook(path).parent)
    assert (study.settings.format, study.warnings) == (2, ())
    assert list(study.checksums) == ["study.xlsx"]
    assert cost(path) == pytest.approx(COST)
    changes = {"fuels.gas.price": "10", "plants.Import.price": 90}
    assert cost(path, changes) == pytest.approx(24 * (400 * 40 + 100 * 90))


def test_pandas_may_write_it_with_any_case_titles_and_an_index(path):
    with pd.ExcelWriter(path) as book:
        pd.Series(dict(SHEETS["settings"][1:])).to_excel(book, sheet_name="SETTINGS")
        for name in ("fuels", "thermal", "contracts", "forecast"):
            header, *rows = SHEETS[name]
            sheet = f" {name.title()}"
            pd.DataFrame(rows, columns=header).to_excel(
                book, sheet_name=sheet, index=False, startrow=2, startcol=1
            )
            book.sheets[sheet].write(0, 0, "Town utility, as of January")
    assert cost(path) == pytest.approx(COST)


@pytest.mark.parametrize(
    "rows",
    [
        [["timezone", "UTC"], ["currency", "EUR"], ["co2_price", 50]],
        [["currency", "EUR"], ["timezone", "UTC"], ["co2_price", "50"]],
        [
            ["Our study"],
            [],
            ["Setting", "Unit", "Value"],
            ["TimeZone", "", "UTC"],
            ["CO2 price", "t", 50],
        ],
        [[None, "key", "value"], [0, "timezone", "UTC"], [1, "co2_price", 50.0], [2, "step", None]],
        [
            ["key", "value"],
            ["Prices"],
            ["co2_price", 50],
            ["# co2_price", 9],
            ["timezone", '"UTC"'],
        ],
    ],
)
def test_settings_may_be_laid_out_in_many_ways(path, rows):
    settings = dispatch.load_study(write_workbook(path, settings=rows)).settings
    assert (settings.timezone, settings.co2_price) == ("UTC", 50)


@pytest.mark.parametrize(
    ("key", "cell", "value"),
    [
        ("name", 2025, "2025"),
        ("step", "15 Min", "15min"),
        ("look_ahead_hours", 12.0, 12),
        ("demand.scale", "1,05", 1.05),
        ("demand.scale", 1.125, 1.125),
        ("demand.loss_share", "3%", 0.03),
        ("demand.screen", False, False),
        ("demand.screen", "nein", False),
        ("demand.screen", 0, False),
        ("commitment.gap", "1e-6", 1e-6),
        ("estimator.bandwidth", "CV", "cv"),
        ("estimator.bandwidth", "40", 40),
    ],
)
def test_a_value_may_be_stored_or_typed(path, key, cell, value):
    found = dispatch.load_study(with_settings(path, [key, cell])).settings
    for part in key.split("."):
        found = getattr(found, part)
    assert found == value


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["demand.scale", "1,050"], "Enter it as a number"),
        (["demand.shift_mw", "5%"], "Enter it as a number"),
        (["demand.scale", "=1+1"], "has no value"),
        (["demand.scal", 2], "Did you mean 'scale'?"),
        (["shortfall_cost", 2], "'recourse.'"),
        (["co2_price", 60], "already set in row 3"),
        (["step", "2h"], "not one of the choices"),
        (["format", 1], "is format 2"),
        (["demand.history", "gone.csv"], "no sheet or file 'gone.csv'"),
        (["fleet.storage", "a; b"], "Give one name"),
        ([None, 7], "has no key"),
    ],
)
def test_a_faulty_setting_names_its_file_sheet_and_row(path, row, words):
    problem = problems(with_settings(path, row))[0]
    assert (problem.file, problem.sheet, problem.row) == (str(path), "settings", 4)
    assert words in str(problem)


@pytest.mark.parametrize("row", [["coal", "dear"], ["gas", 30], ["coal", 9, -1], [None, 9]])
def test_a_faulty_fuel_names_its_row(path, row):
    found = problems(write_workbook(path, fuels=[*SHEETS["fuels"], row]))
    assert {(problem.sheet, problem.row) for problem in found} == {("fuels", 3)}


@pytest.mark.parametrize("cell", ["a.csv; b.csv", "a.csv, b.csv", "['a.csv', 'b.csv']", "?.csv"])
def test_settings_may_name_files_which_join_the_sheets(path, cell):
    history = load_history(12)
    history[:100].to_csv(path.with_name("a.csv"), index=False)
    history[100:200].to_csv(path.with_name("b.csv"), index=False)
    own = [list(history.columns), *history[200:].values.tolist()]
    write_workbook(path, history=own, settings=[*SHEETS["settings"], ["demand.history", cell]])
    read = dispatch.load_study(path).history.actual_mw
    assert list(read) == pytest.approx(list(history["actual_mw"]), nan_ok=True)


def test_several_sheets_of_series_each_have_their_own_way_of_being_read(path):
    sheets = {
        "Series": [["time", "Import.price"], *([hour, 70] for hour in HOURS)],
        "series-fuel": [["hour", "fuels.gas.price"], *([hour + 1, 10] for hour in range(24))],
    }
    (problem,) = problems(write_workbook(path, **sheets))
    assert "files.series-fuel.hour_ending to true" in problem.remedy
    settings = [*SHEETS["settings"], ["files.series-fuel.hour_ending", True]]
    assert cost(write_workbook(path, settings=settings, **sheets)) == pytest.approx(24 * 23_000)


def test_unused_and_misnamed_sheets_are_told_but_empty_and_marked_ones_are_not(path):
    rows = [["name", "max_mw"], ["A", 1]]
    sheets = {"Heat store": rows, "Budget": rows, "_mine": rows, "Sheet1": []}
    write_workbook(path, storage=[["name", "turbine_mw"], [None, "[MW]"]], **sheets)
    misnamed, unused = dispatch.load_study(path).warnings
    assert "sheet 'Heat store'" in misnamed and "Did you mean 'heat_stores'?" in misnamed
    assert "not used: 'Budget'." in unused


def test_a_misnamed_sheet_is_told_when_the_study_fails_without_it(path):
    write_workbook(path, thermal=None, contracts=None, **{"Thermal units": SHEETS["thermal"]})
    assert "Did you mean 'thermal'?" in str(problems(path)[-1])


def test_two_sheets_of_one_meaning_are_refused(path):
    write_workbook(path, **{"Thermal ": SHEETS["thermal"]})
    assert "both count as 'thermal'" in str(problems(path)[0])


def test_a_scenario_may_name_another_sheet(path, cli):
    write_workbook(path, _cheap=[["name", "max_mw", "price"], ["Import", 200, 80]])
    path.with_name("s.toml").write_text('[sweep]\n"fleet.contracts" = ["_cheap"]')
    assert (
        cli("compare", path, "--scenarios", "s.toml", "--jobs", 1, "--no-report", "--out", "o")[0]
        == 0
    )
    costs = pd.read_csv("o/scenarios.csv")["expected_cost"]
    assert list(costs) == pytest.approx([COST, COST - 24 * 100 * 20])


def test_each_sheet_is_parsed_once(path, monkeypatch):
    parsed, read = [], workbook._read_sheet
    monkeypatch.setattr(workbook, "_read_sheet", lambda *a: parsed.append(a[1]) or read(*a))
    with_settings(path, ["name", "Parsed once"])
    for price in (1, 2):
        dispatch.load_study(path, {"co2_price": price})
    assert sorted(parsed) == sorted(SHEETS)


@pytest.mark.parametrize("content", [b"", b"timezone = 'UTC'", b"PK\x03\x04 and no more"])
def test_a_file_that_is_no_workbook_is_refused(path, content):
    path.write_bytes(content)
    assert problems(path)[0].file == str(path)
