"""Bad studies are refused with the place and a remedy; ordinary ones are read as meant."""

import numpy as np
import pandas as pd
import pytest

import dispatch
from tests.studies import DAY, RECOURSE, plan_for, store, unit, write_study

A = unit("A", 600, 10)
QUOTA = {"name": "Q", "members": "A", "measure": "output_mwh", "max": 1e5}


def problems(path, changes=None):
    with pytest.raises(dispatch.InputError) as failure:
        dispatch.schedule(dispatch.load_study(path, changes), DAY)
    assert all(problem.remedy and problem.place for problem in failure.value.problems)
    return failure.value


def test_every_problem_in_every_file_is_listed_at_once(tmp_path):
    path = write_study(
        tmp_path,
        thermal=[unit("A", "lots", 10), unit("B", 100, 10, min_mw=200), unit("A", 5, 1)],
        storage=[store(pump_efficiency=85)],
        contracts=[{"name": "Grid", "max_mw": 10, "price": None}],
        quotas=[QUOTA | {"members": "A|Gird"}],
        estimator={"kernal": "biweight"},
        step="1h",
        co2_price="high",
    )
    found = {(p.file.rpartition("/")[2], p.row, p.column or p.key) for p in problems(path).problems}
    lines = [line.split(" ")[0] for line in path.read_text().splitlines()]
    assert found == {
        ("study.toml", lines.index("kernal") + 1, "estimator.kernal"),
        ("study.toml", lines.index("co2_price") + 1, "co2_price"),
        ("thermal.csv", 2, "max_mw"),
        ("thermal.csv", 3, "min_mw"),
        ("thermal.csv", 4, "name"),
        ("storage.csv", 2, "pump_efficiency"),
        ("contracts.csv", 2, "price"),
        ("quotas.csv", 2, "members"),
    }


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({"thermal": [A | {"ramp_up": 5}]}, "Did you mean 'ramp_up_mw_per_h'?"),
        ({"thermal": [{"name": "A"}]}, "'max_mw' is missing"),
        ({"thermal": [A | {"cost_quadratic": -1}]}, "Use 0 or more"),
        ({"thermal": [A | {"cost_fixed": "inf"}]}, "ordinary number"),
        ({"thermal": [A | {"fuel": "gass", "fuel_linear": 2}], "fuels": {"gas": {}}}, "mean 'gas'"),
        ({"thermal": [A | {"initial_hours": -3, "initial_mw": 50}]}, "is off"),
        ({"thermal": [A | {"min_mw": 100, "start_mw": 50}]}, "above its start_mw"),
        ({"thermal": [A | {"name": "time"}]}, "another name"),
        ({"thermal": None}, "no plants"),
        ({"storage": [store(initial_mwh=500)]}, "above its capacity_mwh"),
        ({"quotas": [QUOTA | {"measure": "co2"}]}, "Did you mean 'co2_t'?"),
        ({"quotas": [QUOTA | {"measure": "fuel_mwh", "min": 5}]}, "Only output"),
        ({"outages": [{"name": "B", "start": DAY, "end": "2024-01-11"}]}, "'B' is not a plant"),
        ({"outages": [{"name": "A", "start": DAY, "end": DAY}]}, "does not end after"),
        ({"varying": {"A.max_mv": [1] * 24}}, "Did you mean 'max_mw'?"),
        ({"varying": {"A.min_mw": [700] * 24}}, "above its max_mw for 00:00–24:00"),
        ({"varying": {"A.min_up_h": [1] * 24}}, "cannot vary"),
        ({"varying": {"A.max_mw": [600] * 5 + [-1] * 19}}, "At 2024-01-10 05:00"),
        (
            {"varying": {"A.max_mw": [600] * 5 + [None] + [600] * 18}},
            "series.csv, column 'A.max_mw': There is no value for 05:00–06:00",
        ),
        (
            {"varying": {"recourse.surplus_cost": [-200] * 24}, "recourse": RECOURSE},
            "sell for more",
        ),
        (
            {"forecast": [500] * 7 + [np.nan] + [500] * 16},
            "forecast.csv, column 'forecast_mw': There is no value for 07:00–08:00",
        ),
        ({"commitment_table": {"A": [1] * 23 + [None]}}, "23:00–24:00"),
        ({"commitment_table": {"AA": [1] * 24}}, "Did you mean 'A'?"),
        ({"recourse": {"shortfall_cost": 5, "surplus_cost": -10}}, "zero or more"),
        ({"recourse": {"shortfall_cost": 5, "co2_price": 1}}, "belongs at the top"),
        ({"estimator": {"model": "static"}}, "learns from history"),
        ({"estimator": {"bandwidth": -1}}, "not a bandwidth"),
        ({"demand": {"loss_share": 5}}, "5% is 0.05"),
        ({"demand": {"history": "histroy.csv"}}, "no file 'histroy.csv'"),
        ({"demand": {"scale": 0}}, "Make it above 0"),
        ({"co2_price": 1e300}, "ordinary number"),
        ({"holidays": "Germany!"}, "not a holiday calendar"),
    ],
)
def test_a_fault_is_named_once_with_its_remedy(tmp_path, keys, text):
    error = problems(write_study(tmp_path, **{"thermal": [A], **keys}))
    assert text in str(error)
    assert len(error.problems) == 1


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (b'timezone = "Europe/Berln"', "Did you mean 'Europe/Berlin'?"),
        (b"step = '1h'", "timezone: This key is missing"),
        (b'timezone = "UTC"\nco2_price = 25,5', "row 2: This is not valid TOML"),
        (b'[fleet]\nthermal = "C:\\Users\\x.csv"', "forward slashes"),
        (b'name = "J\xe4nschwalde"', "Save the file as UTF-8"),
        (
            b'timezone = "UTC"\nfleet = 3\nfuels = { gas = 20 }\ndemand.history = [1]',
            "table of keys",
        ),
        (bytes(range(256)), "not valid TOML"),
    ],
)
def test_a_broken_study_file(tmp_path, content, text):
    (tmp_path / "study.toml").write_bytes(content)
    assert text in str(problems(tmp_path / "study.toml"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_as_windows_saves_it(tmp_path, encoding):
    path = write_study(tmp_path, thermal=[A])
    path.write_bytes(f"# Jänschwalde\n{path.read_text()}".replace("\n", "\r\n").encode(encoding))
    assert dispatch.schedule(dispatch.load_study(path)).expected_cost == pytest.approx(120_000)


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"plants.B.max_mw": 1}, "no plant or quota 'B'"),
        ({"plants.A.max_mw": "big"}, "'big' is not a number"),
        ({"plants.A.max_mw": "nan"}, "is not a number"),
        ({"plants.A.min_mw": 700}, "--set, plants.A.min_mw"),
        ({"plants.A": 1}, "incomplete"),
        ({"estimator.kernel": "box"}, "--set, estimator.kernel"),
        ({"co2_price.x": 1}, "--set, co2_price"),
    ],
)
def test_a_faulty_override(tmp_path, changes, text):
    assert text in str(problems(write_study(tmp_path, thermal=[A]), changes))


def test_overrides_take_text_as_the_key_needs_it(tmp_path):
    path = write_study(tmp_path, thermal=[unit("St. Anna 1.2", 600, 10)], recourse=RECOURSE)
    changes = {"name": "007", "co2_price": "1e1", "demand.screen": "False", "recourse": ""}
    study = dispatch.load_study(path, changes | {"plants.St. Anna 1.2.cost_linear": "2"})
    assert (study.title, study.settings.co2_price, study.settings.recourse) == ("007", 10, None)
    assert dispatch.schedule(study).expected_cost == pytest.approx(24_000)


def test_a_planners_own_columns_are_kept_out_with_a_warning(tmp_path):
    plan = plan_for(tmp_path, thermal=[A | {"Owner": "Town"}])
    assert plan.warnings == ("thermal.csv: these columns are not used: 'Owner'.",)


def test_without_a_date_the_day_is_the_last_with_a_whole_forecast(tmp_path):
    study = dispatch.load_study(write_study(tmp_path, [500] * 80, thermal=[A]))
    assert str(dispatch.schedule(study).date) == "2024-01-12"
    assert str(dispatch.schedule(study, days=2).date) == "2024-01-11"


def test_remarks_beside_series_and_flags_in_any_number_format(tmp_path):
    plan = plan_for(
        tmp_path,
        thermal=[A, unit("B", 600, 1)],
        varying={"A.cost_linear": [20] * 24, "Remarks": ["checked"] * 24},
        commitment_table={"B": ["0.000e+00"] * 12 + ["1.000e+00"] * 12},
    )
    assert plan.expected_cost == pytest.approx(6000 * 21)
    assert plan.warnings == ("series.csv: the column 'Remarks' is not used.",)


def test_a_code_page_with_two_bytes_a_letter_is_not_taken_for_western(tmp_path):
    path = write_study(tmp_path, thermal=[A])
    (tmp_path / "thermal.csv").write_bytes("name,max_mw\n埃创垛谰,600\n".encode("gbk"))
    assert "encoding" in str(problems(path))


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("name,max_mw,cost_linear\nA,300,10\nB,250,20\nTotal,500,", "row of totals"),
        ("name,max_mw,min_mw\nA,600,40%", "'40%' is a share"),
        ("name,max_mw,cost_linear\n,MW,ct/kW\nA,600,4", "ct/kW"),
        ("name,max_mw,ramp_up_mw_per_h\n,MW,%/min\nA,600,4", "%/min"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, table, text):
    path = write_study(tmp_path, thermal=[A])
    (tmp_path / "thermal.csv").write_text(table)
    assert text in str(problems(path))


@pytest.mark.parametrize(("total", "text"), [(600, "skipped"), (50, "counts as data")])
def test_a_last_row_called_total_is_never_taken_either_way_in_silence(tmp_path, total, text):
    plan = plan_for(
        tmp_path, thermal=[A, unit("Total", total, 99)], storage=[store(pump_efficiency="80%")]
    )
    assert text in plan.warnings[0]


def test_one_workbook_holds_a_sheet_for_each_table(tmp_path):
    path = write_study(tmp_path, thermal=[A])
    with pd.ExcelWriter(tmp_path / "fleet.xlsx") as book:
        pd.DataFrame([A | {"min_mw": 0}]).to_excel(book, sheet_name="Thermal", index=False)
        grid = {"name": "Grid", "max_mw": 100, "price": 0}
        pd.DataFrame([grid]).to_excel(book, sheet_name="Contracts", index=False)
    study = dispatch.load_study(
        path, {"fleet": {"thermal": "fleet.xlsx", "contracts": "fleet.xlsx"}}
    )
    assert dispatch.schedule(study).expected_cost == pytest.approx(24 * 4000)
