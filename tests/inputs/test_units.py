"""Units in headers and in rows of units are converted exactly, once, and never in silence."""

import numpy as np
import openpyxl
import pytest
from scipy import constants

import dispatch
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.findings import Findings
from dispatch.inputs.key_units import unit_text
from dispatch.inputs.records import open_table, read_records
from dispatch.tables import InputFile
from tests.studies import DAY, run_command, store, unit, write_rows, write_study

A = unit("A", 600, 10)
GRID = {"name": "Grid", "max_mw": 500, "price": 50}
MWH = 3.6e9
"""In joules, like the constants."""
BTU, KCAL = constants.Btu_IT / MWH, 1000 * constants.calorie_IT / MWH


def read_file(path, key, currency="EUR"):
    findings = Findings()
    source = open_table(InputFile(path, path.name), key, TABLES[key].columns, currency, findings)
    return read_records(source, "UTC", findings.problems).numbers, findings


def read(folder, key, *rows, currency="EUR"):
    write_rows(folder / "table.csv", rows)
    return read_file(folder / "table.csv", key, currency)


def study_with(folder, changes=None, **keys):
    return dispatch.load_study(write_study(folder, **{"thermal": [A], "format": 2} | keys), changes)


@pytest.mark.parametrize(
    ("key", "header", "cell", "column", "value"),
    [
        ("curves", "heat_rate (Btu/kWh)", 9000, "heat_rate", 9000 * BTU * 1000),
        ("curves", "heat_rate_btu_per_kwh", 9000, "heat_rate", 9000 * BTU * 1000),
        ("curves", "heat_rate [kJ/kWh]", 9000, "heat_rate", 2.5),
        ("curves", "Heat rate (MMBtu/MWh)", 9, "heat_rate", 9e6 * BTU),
        ("curves", "Heat rate in GJ/MWh", 9, "heat_rate", 2.5),
        ("curves", "heat_rate (kcal/kWh)", 2100, "heat_rate", 2100 * KCAL * 1000),
        ("curves", "fuel (MMBtu/h)", 900, "fuel_mwh_per_h", 900e6 * BTU),
        ("curves", "fuel_mmbtu_per_h", 900, "fuel_mwh_per_h", 900e6 * BTU),
        ("curves", "cost (k€/h)", 2.5, "cost_per_h", 2500),
        ("curves", "efficiency (%)", 42, "efficiency", 0.42),
        ("starts", "fuel (MMBtu)", 100, "fuel_mwh", 100e6 * BTU),
        ("starts", "fuel_gj", 36, "fuel_mwh", 10),
        ("starts", "off (days)", 2, "off_h", 48),
        ("thermal", "ramp_up (MW/min)", 2, "ramp_up_mw_per_h", 120),
        ("thermal", "ramp_up_mw_per_min", 2, "ramp_up_mw_per_h", 120),
        ("thermal", "max_kw", 9500, "max_mw", 9.5),
        ("thermal", "min_up (min)", 30, "min_up_h", 0.5),
        ("thermal", "initial (min)", -90, "initial_hours", -1.5),
        ("thermal", "initial (kW)", 500, "initial_mw", 0.5),
        ("thermal", "efficiency_pct", "42%", "efficiency", 0.42),
        ("thermal", "max_heat (Gcal/h)", 10, "max_heat_mw", 1e7 * KCAL),
        ("thermal", "max_heat_kwth", 500, "max_heat_mw", 0.5),
        ("thermal", "cost_quadratic (ct/(MW²h))", 2, "cost_quadratic", 0.02),
        ("storage", "capacity (GWh)", 1.2, "capacity_mwh", 1200),
        ("storage", "Charge [kW]", 800, "pump_mw", 0.8),
        ("storage", "loss_per_h (%)", 0.2, "loss_per_h", 0.002),
        ("storage", "loss (%/h)", "0.2%", "loss_per_h", 0.002),
        ("storage", "loss_per_day (%)", 5, "loss_per_h", 1 - 0.95 ** (1 / 24)),
        ("storage", "loss_per_h_pct", 0.2, "loss_per_h", 0.002),
        ("thermal", "start_cost (k€/start)", 2, "start_cost", 2000),
        ("contracts", "price (ct/kWh)", 9.2, "price", 92),
        ("boilers", "efficiency (%)", 280, "efficiency", 2.8),
        ("reserves", "required (%)", 3, "required_share", 0.03),
        ("reserves", "price (EUR/MW/day)", 240, "price", 10),
    ],
)
def test_a_unit_is_converted_with_a_note(tmp_path, key, header, cell, column, value):
    numbers, findings = read(tmp_path, key, {"name": "A", header: cell})
    assert numbers[column] == pytest.approx([value], rel=1e-13)
    assert (list(findings.problems), findings.warnings) == ([], [])
    (note,) = findings.notes
    assert f"'{header}' was converted" in note


@pytest.mark.parametrize("currency", ["EUR", "$", "NOK", "zł", "kr.", "R$", "kEUR"])
@pytest.mark.parametrize("key", TABLES)
def test_each_columns_own_unit_changes_nothing(tmp_path, key, currency):
    columns = [column for column in TABLES[key].columns if column.kind == "number"]
    units = {column.name: unit_text(column, currency) for column in columns}
    cells = {column.name: max(column.least, 0.5) for column in columns}
    headed = {f"{n} ({units[n]})" if units[n] else n: cell for n, cell in cells.items()}
    for rows in ([{"name": "A", **headed}], [{"name": "", **units}, {"name": "A", **cells}]):
        numbers, findings = read(tmp_path, key, *rows, currency=currency)
        assert {name: numbers[name].item() for name in cells} == cells
        assert (list(findings.problems), findings.warnings) == ([], [])


def test_a_fleet_in_random_units_costs_the_same(tmp_path):
    rng, load = np.random.default_rng(0), [100, 500] * 12
    sizes = {
        ("max", "max_mw", 600): {"kW": 1e-3, "GW": 1e3, "GJ/h": 1e9 / MWH},
        ("ramp_up", "ramp_up_mw_per_h", 150): {"MW/min": 60, "kW/s": 3.6, "GW/day": 1000 / 24},
        ("cost_linear", "cost_linear", 10): {"ct/kWh": 10, "EUR/MMBtu": 1e-6 / BTU},
    }

    def cost(*rows):
        study = study_with(tmp_path, forecast=load, thermal=rows, contracts=[GRID])
        return dispatch.schedule(study, DAY).expected_cost

    for _ in range(8):
        below, row = {"name": ""}, {"name": "A"}
        for (stem, _, value), choices in sizes.items():
            text = str(rng.choice(list(choices)))
            suffix = text.lower().replace("/", "_per_")
            header = str(rng.choice([stem, f"{stem} [{text}]", f"{stem}_{suffix}"]))
            below[header], row[header] = text if header == stem else "", value / choices[text]
        assert cost(below, row) == pytest.approx(12 * (100 * 10 + 250 * 10 + 250 * 50))


def test_a_bracket_that_contradicts_the_name_warns_until_it_is_renamed_as_advised(tmp_path):
    numbers, findings = read(tmp_path, "thermal", {"name": "A", "ramp_up_mw_per_h (MW/min)": 2})
    assert numbers["ramp_up_mw_per_h"].tolist() == [120]
    assert "in MW/min, which its name contradicts" in findings.warnings[0]
    assert "rename the header to 'ramp_up (MW/min)'" in findings.warnings[0]
    (warning,) = study_with(tmp_path, varying={"A.max_mw (kW)": [6e5] * 24}).warnings
    assert "rename the header to 'A.max (kW)'" in warning


@pytest.mark.parametrize(
    ("header", "below", "overrules"),
    [
        ("ramp_up_mw_per_h", "[MW/min]", False),
        ("ramp_up (MW/min)", "[MW/min]", False),
        ("ramp_up (MW/min)", "[MW/h]", True),
        ("ramp_up_mw_per_min", "[MW/h]", True),
    ],
)
def test_ones_own_unit_in_the_template_draws_only_notes(tmp_path, header, below, overrules):
    rows = {"name": "", header: below}, {"name": "A", header: 2}
    numbers, findings = read(tmp_path, "thermal", *rows)
    assert numbers["ramp_up_mw_per_h"].tolist() == [120]
    assert (findings.warnings, list(findings.problems)) == ([], [])
    notes = " ".join(findings.notes)
    assert ("from MW/min" in notes, "overrules the row of units" in notes) == (True, overrules)


def test_a_header_and_a_row_of_units_that_were_both_chosen_must_agree(tmp_path):
    rows = {"name": "", "max (kW)": "[GW]"}, {"name": "A", "max (kW)": 2}
    (problem,) = read(tmp_path, "thermal", *rows)[1].problems
    assert "Two units are given" in problem.message


def test_a_value_that_is_set_may_carry_its_unit(tmp_path):
    changes = {
        "A.ramp_up_mw_per_h": "2 MW/min",
        "A.heat_rate": "9000 Btu/kWh",
        "A.max_mw": "7e5kW",
        "A.min_mw": "1e1",
        "A.fuel": "gas",
        "fuels.gas.price": "10 SEK/GJ",
        "look_ahead_hours": "1 day",
        "currency": "SEK",
    }
    study = study_with(tmp_path, changes)
    numbers = [study.tables["thermal"].numbers[key[2:]][0] for key in list(changes)[:4]]
    assert numbers == pytest.approx([120, 9e6 * BTU, 700, 10])
    assert (study.settings.fuels["gas"].price, study.settings.look_ahead_hours) == (36, 24)


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("A.max_mw", "5 MWh", "'MWh' cannot be converted to MW"),
        ("A.max_mw", "5 MWth", "is thermal"),
        ("A.max_mw", "5,000 kW", "is not a number"),
        ("A.cost_linear", "5 USD/MWh", "is in USD, but the study is in EUR"),
        ("co2_price", "5 MW", "cannot be converted to EUR/t"),
        ("A.heat_rate", "9000", 'after the number, as in "9000 Btu/kWh"'),
    ],
)
def test_a_value_in_the_wrong_unit_is_refused(tmp_path, key, value, text):
    with pytest.raises(dispatch.InputError, match=text):
        study_with(tmp_path, {key: value})


def test_another_currency_is_not_converted_and_says_so(tmp_path):
    numbers, findings = read(tmp_path, "contracts", {"name": "A", "price ($/kWh)": 0.25})
    assert numbers["price"].tolist() == [250]
    assert "is in USD, but the study is in EUR" in findings.warnings[0]


@pytest.mark.parametrize(
    ("key", "cells", "text"),
    [
        ("thermal", {"max_kw (GW)": 1}, "Two units are given: 'kw' and 'GW'"),
        ("thermal", {"max_mw (MWh)": 1}, "'MWh' cannot be converted to MW"),
        ("thermal", {"min_up (MW)": 1}, "'MW' cannot be converted to h"),
        ("thermal", {"ramp_up (MW)": 1}, "'MW' cannot be converted to MW/h"),
        ("thermal", {"ramp_up_mw": 1}, "is in MW per h, not in MW"),
        ("storage", {"loss (%)": 1}, "'%' cannot be converted to share/h"),
        ("thermal", {"cost_fixed (EUR/start)": 1}, "cannot be converted to EUR/h"),
        ("thermal", {"max_mw (hp)": 1}, "The unit 'hp' is not known"),
        ("thermal", {"max (MWth)": 1}, "is thermal, but max_mw is electric"),
        ("boilers", {"max_heat_mw (MWel)": 1}, "is electric, but max_heat_mw is thermal"),
        ("thermal", {"efficiency (Btu/kWh)": 1}, "cannot be converted to share"),
        ("curves", {"heat_rate (%)": 42}, "cannot be converted to MWh/MWh"),
        ("contracts", {"price (ct)": 9}, "cannot be converted to EUR/MWh"),
        ("quotas", {"max (GWh)": 9}, "cannot be converted from 'GWh'"),
        ("thermal", {"efficiency": 42}, "write 0.42 or 42%"),
        ("thermal", {"efficiency (%)": 0.42}, "write 42%"),
        ("thermal", {"min (kW)": "-5.0"}, "'min (kW)': -5.0 kW comes to -0.005"),
        ("thermal", {"max_mw": 1, "max_kw": 1000}, "'max_mw' already gives max_mw"),
        ("storage", {"charge_mw": 1, "pump_mw": 1}, "'charge_mw' already gives pump_mw"),
        ("thermal", {"max_heat_mw": "40%"}, "is a share, not an amount"),
    ],
)
def test_a_column_that_could_be_misread_is_refused(tmp_path, key, cells, text):
    (problem,) = read(tmp_path, key, {"name": "A", **cells})[1].problems
    assert text in str(problem)


@pytest.mark.parametrize(
    "header", ["max_fuel_mw", "max_mw_start", "max_mw_heat", "efficiency_1", "start_cost_c"]
)
def test_a_word_beside_a_name_is_not_taken_for_its_unit(tmp_path, header):
    numbers, _ = read(tmp_path, "thermal", {"name": "A", header: 0.5})
    np.testing.assert_equal(numbers, read(tmp_path, "thermal", {"name": "A"})[0])


@pytest.mark.parametrize(
    ("key", "column"),
    [("thermal", "power_loss"), ("heat_stores", "loss_per_h"), ("reserves", "required_share")],
)
def test_any_share_takes_percentages(tmp_path, key, column):
    numbers, findings = read(tmp_path, key, {"name": "A", column: "0.2%"})
    assert (numbers[column].tolist(), list(findings.problems)) == ([0.002], [])


def test_a_cell_with_a_percent_format_is_not_divided_again(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["B2"], sheet["C2"] = "name", "loss (%/h)"
    cells = [(0.002, "0.00%"), (0.002, "0.0 %"), (0.2, "General"), (0.2, '0.0"%"'), ("0.2%", "0%")]
    for row, (value, shown) in enumerate(cells, 3):
        sheet.cell(row, 2, f"Store {row}")
        sheet.cell(row, 3, value).number_format = shown
    book.save(tmp_path / "storage.xlsx")
    assert read_file(tmp_path / "storage.xlsx", "storage")[0]["loss_per_h"].tolist() == [0.002] * 5


def test_series_take_units_and_other_names(tmp_path):
    series = {
        "Grid.price (ct/kWh)": (9.2, ("contracts", "Grid", "price"), 92),
        "A.max_kw": (5e5, ("thermal", "A", "max_mw"), 500),
        "Lake.charge_efficiency (p.u.)": (0.8, ("storage", "Lake", "pump_efficiency"), 0.8),
        "fuels.gas.price [EUR/GJ]": (10, ("fuels", "gas", "price"), 36),
        "co2_price (ct/kg)": (7, ("settings", "", "co2_price"), 70),
        "demand.loss_share (%)": (4, ("settings", "", "demand.loss_share"), 0.04),
    }
    varying = {header: [cell] * 24 for header, (cell, *_) in series.items()}
    keys = {"contracts": [GRID], "storage": [store()], "fuels": {"gas": {}}}
    study = study_with(tmp_path, varying=varying, **keys)
    for header, (_, key, value) in series.items():
        assert study.series[key].values == pytest.approx(value)
        assert study.series[key].column == header


def test_a_fault_quotes_the_header_as_it_was_written(tmp_path):
    thermal, varying = [A | {"Min (GW)": 0.7}], {"A.efficiency (%)": ["142.0"] * 24}
    with pytest.raises(dispatch.InputError) as failure:
        study_with(tmp_path, thermal=thermal, varying=varying)
    assert {p.column for p in failure.value.problems} == {"Min (GW)", "A.efficiency (%)"}
    assert "142.0 % comes to 1.42" in str(failure.value)


def test_the_check_and_the_report_tell_of_a_conversion(tmp_path):
    path = write_study(tmp_path, thermal=[A | {"min_kw": 5000}], format=2)
    assert run_command("schedule", path, "--out", tmp_path / "out").returncode == 0
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    for text in (report, " ".join(run_command("check", path).stdout.split())):
        assert "was converted from kW to MW" in text
