"""Zones, buses and lines in a workbook."""

import openpyxl
import pytest

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.sheets import Sheet
from dispatch.inputs.workbook.convert import contents_of
from dispatch.inputs.workbook.template import Contents, workbook_bytes
from tests.studies import DAY, load_history, unit, write_study
from tests.workbooks import GRID_COST, GRID_SHEETS, assert_same_inputs, write_workbook

HEADER, TIMEZONE, ZONES, NORTH, SOUTH = GRID_SHEETS["settings"]


def load(tmp_path, *settings, **sheets):
    rows = [HEADER, TIMEZONE, *(settings or (ZONES, NORTH, SOUTH))]
    path = write_workbook(tmp_path / "study.xlsx", GRID_SHEETS, settings=rows, **sheets)
    return dispatch.load_study(path)


def refusal(tmp_path, *settings, **sheets):
    with pytest.raises(dispatch.InputError) as failure:
        load(tmp_path, *settings, **sheets)
    assert "[" not in str(failure.value)
    return failure.value


@pytest.mark.parametrize("listing", [[ZONES], [["Zones", "North, South"]], []])
def test_a_grid_is_planned_with_or_without_the_list_of_zones(tmp_path, listing):
    study = load(tmp_path, NORTH, *listing, SOUTH)
    assert dispatch.schedule(study, DAY).expected_cost == pytest.approx(GRID_COST)
    assert study.warnings == ()


def test_a_sheet_of_the_usual_name_that_a_zone_names_serves_no_other_zone(tmp_path):
    sheets = {"forecast": GRID_SHEETS["forecast North"], "forecast North": None}
    study = load(tmp_path, ZONES, ["zones.North.forecast", "Forecast"], **sheets)
    assert [zone.has_load for zone in study.by_zone] == [True, False]
    warnings = " ".join(study.warnings)
    assert "Name it as zones.South.forecast on the sheet 'settings'." in warnings
    assert "name a sheet or a file as zones.South.history" in warnings and "[" not in warnings


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["zones.Nrth.scale", 2], "There is no zone 'Nrth'. Did you mean 'North'?"),
        (["zones.North", "yes"], "write their keys like zones.North.shortfall_cost"),
        (["zones.North.scale", -1], "zones.North.scale"),
        (["zones", "East"], "No bus lies in this zone."),
    ],
)
def test_a_faulty_row_of_a_zone_is_named(tmp_path, row, words):
    (problem,) = refusal(tmp_path, row, ZONES, NORTH, SOUTH).problems
    assert problem.sheet == "settings" and problem.row in (3, 4) and words in str(problem)


def test_advice_on_zones_speaks_of_sheets_and_settings(tmp_path):
    buses = [*GRID_SHEETS["buses"], ["Hill", "West"]]
    surplus = ["zones.North.surplus_cost", 5]
    text = str(refusal(tmp_path, ZONES, surplus, buses=buses))
    assert "Or add it to the setting zones." in text
    assert "or set recourse.shortfall_cost for all zones." in text
    assert "Name a sheet or a file for each zone" in str(refusal(tmp_path, ZONES))
    assert "Fill in the sheet 'lines'" in " ".join(load(tmp_path, lines=None).warnings)


def test_zones_survive_conversion_with_shared_files_odd_names_and_no_keys(tmp_path):
    zones = {
        "St. Gallen; Ost": {"scale": 0.25, "relative_to": ""},
        "=West": {"scale": 0.75, "shortfall_cost": 90},
        "Hub": {"history": []},
        "1": {},
    }
    path = write_study(
        tmp_path / "own",
        None,
        history=load_history(9),
        thermal=[unit("A", 900, 10, bus="Hub")],
        contracts=[{"name": "Market", "max_mw": 50, "price": 60, "bus": "1"}],
        recourse={"shortfall_cost": 70, "relative_to": "Market"},
        zones=zones,
        format=2,
    )
    study, target = dispatch.load_study(path), tmp_path / "study.xlsx"
    contents = contents_of(study, path.parent)
    target.write_bytes(workbook_bytes(contents))
    assert_same_inputs(study, dispatch.load_study(target))
    assert sum(name.startswith("history") for name in contents.sheets) == 1


def test_lists_reach_every_bus_and_line_of_a_large_grid(tmp_path):
    rows = [{"name": f"Number {number}"} for number in range(1100)]
    sheets = {key: Sheet(TABLES[key].columns, rows) for key in ("buses", "lines")}
    (path := tmp_path / "study.xlsx").write_bytes(
        workbook_bytes(Contents({("zones",): ["North", "South"]}, sheets))
    )
    book = openpyxl.load_workbook(path, data_only=True)
    (ends,) = book["lines"].data_validations.dataValidation[:1]
    assert "B1102" in ends.sqref and "$A$2102" in ends.formula1
    names, _, zones = list(book["_plants"].iter_cols(min_row=2, max_col=3, values_only=True))
    assert "Number 1099" in names and zones[:2] == ("North", "South")


def test_a_workbook_for_one_bus_says_how_to_add_a_grid(tmp_path):
    (path := tmp_path / "study.xlsx").write_bytes(workbook_bytes(Contents()))
    assert (
        "Add a sheet buses" in dict(openpyxl.load_workbook(path)["instructions"].values)["A grid"]
    )
