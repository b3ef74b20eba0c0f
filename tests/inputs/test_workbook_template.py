"""The workbooks that `init` and the page write."""

from pathlib import Path

import openpyxl
import pytest

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.bundled import EXAMPLES
from dispatch.inputs.scenario_file import read_scenarios
from dispatch.inputs.workbook.convert import contents_of
from dispatch.inputs.workbook.template import Contents, workbook_bytes
from dispatch.system.columns import REQUIRED
from tests.studies import DAY, load_history, timed, unit, write_study
from tests.workbooks import COST, SHEETS, assert_same_inputs, write_workbook


@pytest.fixture
def template(cli, tmp_path):
    assert cli("init", "new", "--workbook")[0] == 0
    return tmp_path / "new" / "study.xlsx"


def converted(path, target):
    """The study, and the same read from one workbook."""
    study = dispatch.load_study(path)
    target.write_bytes(workbook_bytes(contents_of(study, path.parent)))
    return study, dispatch.load_study(target)


def test_the_untouched_template_says_what_to_fill_in(template):
    with pytest.raises(dispatch.InputError) as failure:
        dispatch.load_study(template)
    assert [problem.key for problem in failure.value.problems] == ["timezone", "fleet", "demand"]
    assert "[" not in str(failure.value)


@pytest.mark.parametrize("has_grid", [False, True])
def test_every_column_has_its_note_its_mark_and_its_list(template, has_grid):
    if has_grid:
        template.write_bytes(workbook_bytes(Contents({("zones",): ["North"]})))
    book = openpyxl.load_workbook(template)
    assert TABLES.keys() - book.sheetnames == (set() if has_grid else {"buses", "lines"})
    for key in TABLES.keys() & book.sheetnames:
        sheet = book[key]
        columns = [column for column in TABLES[key].columns if has_grid or not column.needs_grid]
        assert [cell.value for cell in sheet[1]] == [column.name for column in columns]
        assert (sheet.freeze_panes, sheet.max_row) == ("B3", 2)
        rules = sheet.data_validations.dataValidation
        for cell, column in zip(sheet[1], columns, strict=True):
            required = column.default is REQUIRED
            assert ("Required" in cell.comment.text.splitlines()[1]) == required
            assert (cell.fill.fgColor.rgb == "FF1F6FB2") == required
            source = next((r.formula1 for r in rules if f"{cell.column_letter}3" in r.sqref), "")
            assert all(choice in source for choice in (*column.choices, column.refers_to))
    units = dict(zip(*book["thermal"].iter_rows(values_only=True), strict=True))
    assert (units["max_mw"], units["cost_linear"]) == ("[MW]", "[currency/MWh]")


def fill_in(template, currency=None, **sheets):
    book = openpyxl.load_workbook(template)
    values = dict(SHEETS["settings"][1:], currency=currency)
    for key, value, *_ in book["settings"].iter_rows(min_row=2):
        value.value = values.get(key.value, value.value)
    for name in ("fuels", "thermal", "contracts", "forecast"):
        header, *rows = (SHEETS | sheets)[name]
        for row in rows:
            cells = dict(zip(header, row, strict=True))
            book[name].append([cells.get(cell.value) for cell in book[name][1]])
    book.save(template)


@pytest.mark.parametrize("currency", [None, "USD"])
def test_a_study_that_is_typed_into_the_template_is_planned(template, currency):
    fill_in(template, currency)
    study = dispatch.load_study(template)
    assert dispatch.schedule(study, DAY).expected_cost == pytest.approx(COST)
    assert study.warnings == ()


def test_the_template_stops_a_dear_unit_and_stays_within_once_a_shortfall_has_a_cost(template):
    header = [*SHEETS["thermal"][0], "min_mw"]
    fill_in(template, thermal=[header, ["CCGT", 400, "gas", 0.5, 0], ["Old", 90, "gas", 0.2, 50]])
    study = dispatch.load_study(template)
    assert dispatch.schedule(study, DAY).expected_cost == pytest.approx(COST)
    assert study.settings.recourse is None
    hedged = dispatch.load_study(template, {"recourse.shortfall_cost": 150})
    assert hedged.settings.recourse.stay_within == 0.9
    with pytest.raises(dispatch.InputError, match="shortfall_cost"):
        dispatch.load_study(template, {"recourse.stay_within": 0.8})


def test_a_boiler_is_offered_electricity(template, tmp_path):
    book = openpyxl.load_workbook(template)
    rules = book["boilers"].data_validations.dataValidation
    (name,) = (rule.formula1 for rule in rules if "fuel" in rule.formula1)
    ((sheet, cells),) = book.defined_names[name].destinations
    assert book[sheet][cells][0][0].value == "electricity"
    header = ["name", "heat_network", "max_heat_mw", "fuel", "efficiency"]
    sheets = {"boilers": [header, ["Pump", "Town", 5, "Strom", 3]]}
    with pytest.raises(dispatch.InputError, match=r"the sheet 'fuels'\. Or write electricity\."):
        dispatch.load_study(write_workbook(tmp_path / "own.xlsx", **sheets))


def test_a_fuel_without_a_price_gets_none(tmp_path):
    fuels = [SHEETS["fuels"][0], ["gas", None, 0.2], ["waste", 0], ["wood"]]
    typed = dispatch.load_study(write_workbook(tmp_path / "own.xlsx", fuels=fuels))
    keys = {"fuels": {"gas": {"co2_t_per_mwh": 0.2}, "waste": {"price": 0}, "wood": {}}}
    thermal = [unit("A", 600, 10, fuel="gas", fuel_linear=2)]
    path = write_study(tmp_path / "own", thermal=thermal, co2_price=50, **keys)
    for study in (typed, *converted(path, tmp_path / "study.xlsx")):
        priced = {name: "price" in f.model_fields_set for name, f in study.settings.fuels.items()}
        assert priced == {"gas": False, "waste": True, "wood": False}
        assert "'gas' has no price" in " ".join(study.warnings)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_the_same_as_a_workbook_and_as_a_folder(cli, name):
    assert cli("init", "folder", "--example", name)[0] == 0
    assert cli("init", "book", "--example", name, "--workbook")[0] == 0
    folder, book = dispatch.load_study("folder"), dispatch.load_study("book")
    assert_same_inputs(folder, book)
    assert (folder.settings.format, book.warnings) == (2, ())
    scenarios = read_scenarios(Path("book/scenarios.toml"), Path("book"), {})
    assert len(scenarios.all) > 1


def test_an_unknown_example_is_refused(cli):
    status, text = cli("init", "new", "--example", "moon")
    assert (status, "east-germany" in text) == (2, True)


def test_a_workbook_on_an_operators_downloads_holds_their_net_load(shared, cli):
    pattern = "*verbrauch_20220101*"
    files = list((shared / "data" / "exports" / "smard").glob(pattern))
    for name, *options in (["folder"], ["book", "--workbook"]):
        assert cli("init", name, *options, "--quantity", "net_load", "--history", *files)[0] == 0
    assert_same_inputs(dispatch.load_study("folder"), dispatch.load_study("book"))


@pytest.mark.parametrize("name", ["utility-combined", "utility-everything"])
def test_the_sample_with_every_kind_survives(shared, tmp_path, name):
    path = shared / "cases" / name / "study.toml"
    assert_same_inputs(*converted(path, tmp_path / "study.xlsx"))


def test_units_names_and_text_survive(tmp_path):
    rows = [
        {"name": name, "Max (kW)": 4e5, "efficiency (%)": cell, "fuel": "gas", "Owner": "=1+1"}
        for name, cell in (("007", "42"), ("1.10", "43%"), ("=A1", "44.5"))
    ]
    path = write_study(
        tmp_path / "own",
        thermal=rows,
        fuels={"gas": {"price": 20}},
        history=load_history(9),
        commitment_table={"007": [0, 1] * 12},
        series={"co2_price": {"file": "eua.csv", "column": "EUA", "scale": 2}},
        format=2,
    )
    timed({"EUA": range(24)}).drop(index=5).to_csv(path.with_name("eua.csv"), index=False)
    assert_same_inputs(*converted(path, tmp_path / "study.xlsx"))
    cells = (
        cell for row in openpyxl.load_workbook(tmp_path / "study.xlsx")["thermal"] for cell in row
    )
    assert "f" not in {cell.data_type for cell in cells}


def test_remarks_of_format_1_stay_remarks(tmp_path):
    remarks = {"efficiency": 0.4, "stop cost (EUR)": 90, "heat_networks": "Town"}
    path = write_study(tmp_path / "own", thermal=[unit("A", 600, 10, **remarks)])
    study, book = converted(path, tmp_path / "study.xlsx")
    assert_same_inputs(study, book)
    assert "'remark on efficiency'" in " ".join(book.warnings)
