"""Every problem and warning about a table in a workbook names its sheet."""

import numpy as np
import pytest

import dispatch
from dispatch.errors import Problem
from tests.studies import DAY, RECOURSE, as_one_workbook, load_history, store, unit, write_study

A = unit("A", 600, 10)
HISTORY = load_history(40)


def plan(folder, **keys):
    path = as_one_workbook(write_study(folder, **{"thermal": [A], **keys}))
    return dispatch.schedule(dispatch.load_study(path), DAY)


@pytest.mark.parametrize(
    ("keys", "sheet"),
    [
        ({"thermal": [unit("A", "lots", 10)]}, "Thermal"),
        ({"thermal": [A | {"min_mw": 700}]}, "Thermal"),
        ({"thermal": [A | {"min_mwh": 700}]}, "Thermal"),
        ({"thermal": [A, unit("B", 5, 1), {"name": "Total", "max_mw": 1}]}, "Thermal"),
        ({"storage": [store(initial_mwh=500)]}, "Storage"),
        ({"outages": [{"name": "B", "start": DAY, "end": "2024-01-11"}]}, "Outages"),
        ({"varying": {"B.max_mw": [1] * 24}}, "Series"),
        ({"varying": {"A.max_mw": [-1] * 24}}, "Series"),
        ({"varying": {"A.max_mw": [600] * 23 + [None]}}, "Series"),
        ({"varying": {"A.min_mw": [700] * 24}}, "Series"),
        ({"varying": {"recourse.surplus_cost": [-200] * 24}, "recourse": RECOURSE}, "Series"),
        ({"commitment_table": {"A": [1] * 23 + [None]}}, "Commitment"),
        ({"commitment_table": {"A": [1] * 23 + ["maybe"]}}, "Commitment"),
        ({"forecast": [500] * 23 + [np.nan]}, "Forecast"),
        ({"history": HISTORY.assign(actual_mw="lots")}, "History"),
        ({"history": HISTORY[::24]}, "History"),
        ({"history": HISTORY[-24:]}, "History"),
    ],
)
def test_a_problem_names_its_sheet(tmp_path, keys, sheet):
    with pytest.raises(dispatch.InputError) as failure:
        plan(tmp_path, **keys)
    for problem in failure.value.problems:
        assert (problem.file, problem.sheet) == ("all.xlsx", sheet)
        assert str(problem).startswith(f"all.xlsx, sheet '{sheet}'")


@pytest.mark.parametrize(
    ("keys", "sheet"),
    [
        ({"thermal": [A | {"Owner": "Town"}]}, "Thermal"),
        ({"thermal": [A | {"fuel_linear": 2}]}, "Thermal"),
        ({"thermal": [A, unit("Total", 50, 99)]}, "Thermal"),
        ({"varying": {"Remarks": ["checked"] * 24}}, "Series"),
        ({"history": HISTORY.assign(actual_mw=4 * HISTORY["actual_mw"])}, "History"),
        ({"history": HISTORY.drop(columns="forecast_mw")}, "History"),
    ],
)
def test_a_warning_names_its_sheet(tmp_path, keys, sheet):
    warnings = plan(tmp_path, estimator={"model": "none"}, **keys).warnings
    assert warnings
    assert all(warning.startswith(f"all.xlsx, sheet '{sheet}': ") for warning in warnings)


def test_a_check_across_tables_names_both_sheets(tmp_path):
    with pytest.raises(dispatch.InputError) as failure:
        plan(tmp_path, storage=[store("A")])
    assert str(failure.value).startswith(
        "all.xlsx, sheet 'Storage', row 2, column 'name': "
        "The name 'A' is already used in all.xlsx, sheet 'Thermal', row 2."
    )


def test_a_text_file_has_no_sheet():
    problem = Problem("Wrong.", "Mend it.", "a.csv", 2, "price", None)
    assert (problem.sheet, problem.place) == (None, "a.csv, row 2, column 'price'")
