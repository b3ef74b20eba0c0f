"""An imported case has the optimum of MATPOWER's DC optimal power flow."""

import csv
import shlex
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatch.inputs.importers import import_study
from tests.inputs.importers.importing import DATE, imported, planned
from tests.inputs.importers.matpower_cases import (
    as_text,
    branch,
    bus,
    dc_line,
    gen,
    least_cost,
    plain_case,
    points,
    polynomial,
    random_case,
    with_row,
    write_case,
)

TEXT = as_text(plain_case())


def tables(folder, case):
    return import_study(write_case(folder, case), DATE).tables


@pytest.mark.parametrize("size", ["5", "14", "30", "73", "118", "300", "1354", "GMLC"])
def test_a_published_case_has_its_published_cost(shared, tmp_path, size):
    folder = shared / "data" / "benchmarks"
    rows = csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines())
    (row,) = (row for row in rows if f"case{size}_" in row["file"] or f"{size}.m" in row["file"])
    plan, _ = planned(folder / row["file"], tmp_path)
    assert plan.expected_cost / 24 == pytest.approx(float(row["lower"]), rel=1e-6)
    assert not plan.warnings


@pytest.mark.parametrize("seed", range(4))
def test_a_random_case_has_the_optimum_of_a_plain_program(tmp_path, seed):
    case = random_case(seed)
    plan, _ = planned(write_case(tmp_path, case), tmp_path)
    assert plan.expected_cost / 24 == pytest.approx(least_cost(case), rel=1e-6)


UNUSUAL = {
    "give no power": with_row("gen", gen(3, 0)),
    "became contracts": with_row("gen", gen(3, 0, -50), polynomial(70, 0)),
    "was raised": with_row("gen", gen(3, 0), polynomial(20, 55)),
    "these units was raised": with_row("gen", gen(3, -10, -50), polynomial(0.5, 70, 5)),
    "generators are out of service": with_row("gen", gen(3, 100, status=0), polynomial(1, 1, 1, 1)),
    "lines are out of service": with_row("branch", branch(1, 3, x=0, status=0)),
    "join a bus to itself": with_row("branch", branch(3, 3)),
    "buses are isolated": with_row("bus", bus(4, 70, kind=4)),
    "tighter than their ratings": with_row("branch", branch(1, 3, angles=(-2, 2))),
    "force a flow": with_row("branch", branch(1, 3, shift=-6, angles=(-3, 3))),
    "turned round": with_row("branch", branch(3, 1, shift=1, angles=(-3, 0))),
    "toggle_dcline": with_row("dcline", dc_line(1, 3, -10, 10)),
    "a load at their far ends": with_row("dcline", dc_line(1, 3, 10, 10, losses=(1, 0.05))),
    "reactive power": plain_case(gencost=plain_case()["gencost"] * 2),
    "mpc.areas": plain_case(areas=[[1, 1]]),
    "Rounding": with_row("gen", gen(3, 30), points((0, 0), (10, 100.00001), (30, 300))),
}
SILENT = {
    "a free unit": with_row("gen", gen(3, 20, 5), polynomial(0)),
    "a free unit with one output": with_row("gen", gen(3, 20, 20), polynomial(0)),
    "no maximum": with_row("gen", gen(3, inf), polynomial(0.1, 5, 0)),
    "points beyond the limits": with_row("gen", gen(3, 20), points((50, 700), (60, 800))),
    "loads that cancel": plain_case(
        bus=[bus(1, -150, kind=3), bus(2, -50), bus(3, 200)], branch=[branch(1, 2), branch(2, 3)]
    ),
    "an island": plain_case(
        bus=[bus(1, 20, kind=3), bus(2, kind=3), bus(3, 9)], branch=[branch(2, 3)]
    ),
    "one bus": plain_case(bus=[bus(1, 250)], gen=[gen(1, 200)] * 2, branch=[]),
}


@pytest.mark.parametrize("kind", UNUSUAL | SILENT)
def test_an_unusual_case_has_its_optimum_and_says_what_was_changed(tmp_path, kind):
    case = (UNUSUAL | SILENT)[kind]
    plan, warnings = planned(write_case(tmp_path, case), tmp_path)
    assert plan.expected_cost / 24 == pytest.approx(least_cost(case), rel=1e-6, abs=1e-4)
    assert kind in warnings if kind in UNUSUAL else not warnings
    assert not plan.warnings


def test_a_curve_that_is_not_convex_keeps_its_points(tmp_path):
    case = with_row("gen", gen(3, 30), points((0, 0), (10, 200), (30, 300)))
    study = import_study(write_case(tmp_path, case), DATE)
    assert [row["cost_per_h"] for row in study.tables["curves"]] == [0, 200, 300]
    assert "not convex" in study.warnings[0]


def test_the_load_is_a_forecast_that_can_be_scaled(tmp_path):
    case = plain_case(bus=[bus(1, -10, kind=3), bus(2, shunt=2), bus(3, 150)])
    study = import_study(write_case(tmp_path, case), DATE)
    assert study.demand_mw == [140] * 24
    assert [(row["load_share"], row["load_mw"]) for row in study.tables["buses"]] == [
        (-10, 0),
        (0, 2),
        (150, 0),
    ]


SPELLINGS = {
    "CRLF and a byte order mark": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "CR alone": TEXT.replace("\n", "\r"),
    "UTF-16": TEXT.encode("utf-16"),
    "Latin-1": f"% Jänschwalde\n{TEXT}".encode("latin-1"),
    "commas": TEXT.replace("\n\t", "\n").replace("\t", ", "),
    "no semicolons": TEXT.replace(";", ""),
    "one line": TEXT.replace(";\n", ";").replace("[\n", "["),
    "comments": TEXT.replace(";\n", "; % it's [not] 50% ...\n").replace("[\n", "[ # 'x\n"),
    "a block comment": TEXT + "%{\n %{\n %}\nmpc.bus = [ don't\n%}\n",
    "a block in a matrix": TEXT.replace("bus = [\n", "bus = [\n%{\n1 2 3\n%}\n"),
    "no block": "%{ only a remark\n" + TEXT,
    "continued rows": TEXT.replace("\t230", " ... kV; follows\n230").replace("= [", "= ...\n["),
    "exponents": TEXT.replace("150", "+1.5E+02").replace("\t80", "\t.8d2").replace("200", "200."),
    "Inf and NaN": TEXT.replace("\t30\t-30", "\tNaN\t-Inf").replace("360", "Inf"),
    "short rows of costs": TEXT.replace("2\t30\t0", "3\t0\t30\t0"),
    "another name": TEXT.replace("mpc", "grid"),
    "a script": TEXT.partition("\n")[2],
    "an end": TEXT + "end\nfunction other\nmpc.bus = [];\n",
    "a later value": TEXT.replace("mpc.baseMVA", "mpc.baseMVA = 1, mpc.baseMVA"),
    "texts": TEXT + "mpc.note = {'50% ]; it''s', \"[\"};",
    "code that changes nothing": TEXT
    + "define_constants;\n[A, B] = idx_bus;\nv = mpc.bus(:, 10)';\nmpc.bus(:, [VMAX, 13]) = 1;",
    "version 1": TEXT.replace("mpc = ", "[baseMVA, bus, gen, branch, areas, gencost] = ")
    .replace("mpc.version = '2';", "")
    .replace("mpc.", "")
    .replace("-360\t360", "1\t2"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_spelling_gives_the_same_tables(tmp_path, spelling):
    assert tables(tmp_path, SPELLINGS[spelling]) == tables(tmp_path, TEXT)


def test_names_are_carried_over(tmp_path):
    case = with_row("branch", branch(1, 2)) | {
        "bus_name": "{'North  '; 'O''Hare'; ''}",
        "gen_name": "{\n'7' 'CT'\n'Bus 3' 'ST'\n}",
        "genfuel": "{'coal', 'ng'}",
    }
    found = {key: [row["name"] for row in rows] for key, rows in tables(tmp_path, case).items()}
    assert found == {
        "buses": ["Bus 1 North", "Bus 2 O'Hare", "Bus 3"],
        "lines": ["Line 1-2", "Line 1-3", "Line 2-3", "Line 1-2 #2"],
        "thermal": ["Gen 7", "Gen Bus 3"],
    }
    assert [row["fuel"] for row in tables(tmp_path, case)["thermal"]] == ["coal", "ng"]


@settings(max_examples=15)
@given(st.lists(st.text('a1 .,;=#%"(:\t', max_size=4), min_size=3, max_size=3))
def test_any_names_give_a_study_that_loads(tmp_path_factory, names):
    texts, folder = [f"'{name}'" for name in names], tmp_path_factory.mktemp("names")
    two = f"{{{'; '.join(texts[:2])}}}"
    case = plain_case(bus_name=f"{{{'; '.join(texts)}}}", gen_name=two, genfuel=two)
    _, study = imported(write_case(folder, case), folder)
    assert [len(study.tables[key]) for key in ("buses", "thermal")] == [3, 2]


def test_the_printed_command_plans_the_case(cli, tmp_path):
    status, output = cli(
        "import", write_case(tmp_path, TEXT), "--out", "new", "--date", "2030-05-06"
    )
    assert status == 0 and "3 buses, 3 lines and 2 plants" in output
    status, output = cli(*shlex.split(output.splitlines()[-1])[1:])
    assert status == 0 and "64,800" in output and "Warning" not in output
