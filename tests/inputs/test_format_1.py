"""What format 2 added acts only where no study in format 1 can be changed by it."""

import numpy as np
import pytest

import dispatch
from dispatch.fleet.kinds import TABLES
from tests.studies import DAY, RECOURSE, store, unit, write_study

A = unit("A", 600, 10, fuel="gas")
GRID = {"name": "Grid", "max_mw": 100, "price": 500}
QUOTA = {"name": "Q", "members": "A", "measure": "output_mwh", "max": 1e5}
FLEET = {"thermal": [A], "storage": [store()], "contracts": [GRID], "quotas": [QUOTA]}
BATTERY = {"name": "B", "charge_mw": 5, "discharge_mw": 6, "capacity_mwh": 9, "initial_mwh": 1}
COST = 24 * 500 * 10
FUEL_COST = 24 * 500 * 20 / 0.5


def load(folder, changes=None, **keys):
    path = write_study(folder, **{**FLEET, "fuels": {"gas": {"price": 20}}, **keys})
    return dispatch.load_study(path, changes)


def with_efficiency(rows):
    return [row | {"efficiency": 0.5} if row["name"] else row for row in rows]


def test_an_efficiency_is_a_remark_in_format_1_and_counts_in_format_2(tmp_path):
    old, new = (load(tmp_path, thermal=with_efficiency([A]), format=n) for n in (1, 2))
    assert dispatch.schedule(old, DAY).expected_cost == pytest.approx(COST)
    assert dispatch.schedule(new, DAY).expected_cost == pytest.approx(COST + FUEL_COST)
    assert any("'efficiency' is not used" in w and "format = 2" in w for w in old.warnings)
    assert not any("format = 2" in warning for warning in new.warnings)


@pytest.mark.parametrize("cell", [42, "good", "0.5"])
def test_no_added_column_changes_or_refuses_a_study_in_format_1(tmp_path, cell):
    fleet = FLEET | {"thermal": [A | {"start_cost": 1}]}
    plain = load(tmp_path, **fleet)
    remarks = {
        key: [
            name
            for c in TABLES[key].columns
            for name in [c.name] * (c.since > 1 and not c.for_replans) + [*c.aliases]
        ]
        for key in fleet
    }
    marked = {key: [fleet[key][0] | dict.fromkeys(names, cell)] for key, names in remarks.items()}
    study = load(tmp_path, **marked)
    assert study.settings.format == 1
    for key, names in remarks.items():
        np.testing.assert_equal(study.tables[key].numbers, plain.tables[key].numbers)
        assert study.tables[key].texts == plain.tables[key].texts
        assert all(any(f"'{name}'" in warning for warning in study.warnings) for name in names)


@pytest.mark.parametrize(("cell", "read"), [(1, 1), (0, 0), ("Stadtwerke", 0), (-3, 0)])
def test_a_column_for_replans_counts_in_format_1_unless_it_holds_remarks(tmp_path, cell, read):
    market = {"name": "Market", "max_mw": 900, "price": 30}
    plain = dispatch.schedule(load(tmp_path, thermal=[A], contracts=[market]))
    study = load(tmp_path, thermal=[A | {"notice_h": cell}], contracts=[market | {"firm": cell}])
    assert study.settings.format == 1
    assert study.tables["thermal"].numbers["notice_h"].tolist() == [read]
    assert study.tables["contracts"].numbers["firm"].tolist() == [read]
    assert any("'firm' is not used" in warning for warning in study.warnings) == (cell != read)
    assert dispatch.schedule(study).expected_cost == plain.expected_cost


@pytest.mark.parametrize(
    "header",
    ["efficency", "Efficiency (%)", "heat_netwrok", "PowerLoss", "ramp_up (MW/min)"],
)
def test_a_near_miss_says_how_to_switch_it_on(tmp_path, header):
    study = load(tmp_path, thermal=[A | {header: 42}])
    assert study.settings.format == 1
    assert any(f"'{header}'" in w and "format = 2" in w for w in study.warnings)


@pytest.mark.parametrize(
    ("column", "unit_row", "value"), [("fuel_fixed", "[GJ/h]", 36), ("min_mw", "MWh", 36)]
)
def test_a_row_of_units_that_format_1_ignores_is_still_ignored(tmp_path, column, unit_row, value):
    study = load(tmp_path, thermal=[{"name": "", column: unit_row}, A | {column: value}])
    assert study.tables["thermal"].numbers[column].tolist() == [value]
    assert any(f"'{unit_row}' under '{column}' is ignored" in w for w in study.warnings)


@pytest.mark.parametrize(("cell", "version"), [(0.9, 1), ("90%", 1), (90, 2)])
def test_percent_in_a_row_of_units_means_what_it_did(tmp_path, cell, version):
    rows = [{"name": "", "pump_efficiency": "%"}, store(pump_efficiency=cell)]
    study = load(tmp_path, storage=rows)
    assert study.tables["storage"].numbers["pump_efficiency"].tolist() == [0.9]
    assert study.settings.format == version


@pytest.mark.parametrize(
    ("keys", "changes"),
    [
        ({"renewables": [{"name": "Wind", "max_mw": 5}]}, None),
        ({"recourse": RECOURSE | {"relative_to": "Grid"}}, None),
        ({"quotas": [QUOTA | {"measure": "starts"}]}, None),
        ({"storage": [BATTERY]}, None),
        ({"contracts": [GRID | {"price": ""}], "varying": {"Grid.price": [9] * 24}}, None),
        ({"thermal": [A | {"ramp_up_mw_per_min": 9}]}, None),
        ({"thermal": [A | {"stop_cost": 9}]}, None),  # format 1 takes it for start_cost, misspelt
        ({"thermal": [{"name": "", "min_mw": "kW"}, A | {"min_mw": 9}]}, None),
        ({"thermal": [{"name": "", "fuel_fixed": "GJ/h"}, A | {"fuel_fixed": 0}]}, None),
        ({"varying": {"Lake.cycle_cost": [9] * 24}}, None),
        ({"varying": {"Lake.charge_mw": [9] * 24}}, None),
        ({"varying": {"Grid.price (ct/kWh)": [9] * 24}}, None),
        ({}, {"plants.A.stop_cost": 9}),
        ({}, {"quotas.Q.measure": "starts"}),
        ({}, {"format": "2"}),
    ],
)
def test_what_format_1_refuses_switches_format_2_on(tmp_path, keys, changes):
    thermal = with_efficiency(keys.get("thermal", [A]))
    study = load(tmp_path, changes, **keys | {"thermal": thermal})
    assert study.settings.format == 2
    assert study.tables["thermal"].numbers["efficiency"].tolist() == [0.5]
    told = any("therefore count" in w and "'efficiency'" in w for w in study.warnings)
    assert told == (changes != {"format": "2"})


@pytest.mark.parametrize(
    ("keys", "changes"),
    [
        ({"thermal": [A | {"ramp_up": 9}]}, None),
        ({"thermal": [A | {"min_mw (MWh)": 9}]}, None),
        ({"quotas": [QUOTA | {"measure": "strats"}]}, None),
        ({"contracts": [GRID | {"price": ""}]}, None),
        ({"varying": {"A.max_mv": [9] * 24}}, None),
        ({}, {"plants.A.efficency": 0.4}),
        ({}, {"fleet.curvs": "curves.csv"}),
    ],
)
def test_a_typing_error_is_the_only_problem(tmp_path, keys, changes):
    thermal = [row | {"efficiency": "good"} for row in keys.get("thermal", [A])]
    with pytest.raises(dispatch.InputError) as failure:
        load(tmp_path, changes, **keys | {"thermal": thermal})
    (problem,) = failure.value.problems
    assert problem.column != "efficiency"


@pytest.mark.parametrize("value", [3, 0, "two"])
def test_an_unknown_format_is_refused(tmp_path, value):
    with pytest.raises(dispatch.InputError, match=f"does not know the format {value!r}"):
        load(tmp_path, format=value)


def test_remarks_beside_series_switch_nothing_on(tmp_path):
    study = load(tmp_path, varying={"A.efficiency": ["good"] * 24, "A.max_mw": [600] * 24})
    assert (study.settings.format, len(study.series)) == (1, 1)


def test_a_fault_in_a_former_remark_says_why_it_is_read(tmp_path):
    with pytest.raises(dispatch.InputError, match=r"since the study uses the column 'charge_mw'"):
        load(tmp_path, thermal=[A | {"efficiency": "good"}], storage=[BATTERY])
