"""A case that cannot be imported gets an error that names the place, and nothing is written."""

import re
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatch import InputError
from dispatch.inputs.importers import import_study
from dispatch.inputs.importers.matpower import statements
from dispatch.system.settings import MAX_BUSES, MAX_LINES, MAX_PLANTS
from tests.inputs.importers.importing import DATE, loads_or_is_refused
from tests.inputs.importers.matpower_cases import (
    as_text,
    branch,
    bus,
    dc_line,
    gen,
    plain_case,
    points,
    polynomial,
    with_row,
    write_case,
)

TEXT = as_text(plain_case())


def refusal(folder, case):
    with pytest.raises(InputError) as caught:
        import_study(write_case(folder, case), DATE)
    return str(caught.value)


def with_cost(cost):
    return with_row("gen", gen(3, 50), cost)


FAULTS = {
    "row 8, mpc.bus(4, BUS_I): Bus 2 is already given in row 6": with_row("bus", bus(2)),
    "1.5 is no bus number": with_row("bus", bus(1.5)),
    "mpc.bus(4, BUS_TYPE): 7 is no type": with_row("bus", bus(4, kind=7)),
    "mpc.bus(4, PD): nan is out of range": with_row("bus", bus(4, "NaN")),
    "Bus 1 is already the reference": plain_case(bus=[bus(1, kind=3), bus(2, kind=3), bus(3)]),
    "mpc.gen(3, GEN_BUS): There is no bus 9": with_row("gen", gen(9, 50)),
    "60 MW is above the PMAX of 50 MW": with_row("gen", gen(3, 50, 60)),
    "mpc.gen(3, PMAX): -inf is out of range": with_row("gen", gen(3, "-Inf")),
    "There is no plant in service": plain_case(gen=[gen(1, 50, status=0)] * 2),
    "of 'Gen 3' would be out of range": with_row("gen", gen(3, 0, -1e9), polynomial(1e3, 0, 0)),
    "mpc.branch(4, T_BUS): There is no bus 9": with_row("branch", branch(1, 9)),
    "mpc.branch(4, BR_X): A branch without reactance": with_row("branch", branch(1, 2, x=0)),
    "-5 MVA is no rating": with_row("branch", branch(1, 2, rating=-5)),
    "2 is no status": with_row("branch", branch(1, 2, status=2)),
    "leave its flow no room": with_row("branch", branch(1, 2, rating=5, angles=(20, 30))),
    "mpc.dcline(1, LOSS1): This DC line loses": with_row(
        "dcline", dc_line(1, 2, 0, 9, 1, (0, 0.1))
    ),
    "has a cost": plain_case(dcline=[dc_line(1, 2, 0, 9)], dclinecost=[polynomial(2, 0)]),
    "This has 1 row for 2 generators": plain_case(gencost=[polynomial(1, 0)]),
    "3 is no cost model": with_cost([3, 0, 0, 2, 1, 0]),
    "This asks for 9 numbers, but the row has 6": with_cost([2, 0, 0, 5, 1, 0]),
    "NCOST): 1 is out of range": with_cost(points((1, 2))),
    "do not rise": with_cost(points((5, 1), (5, 2))),
    "degree above 2": with_cost(polynomial(1, 0, 0, 0)),
    "quadratic cost is negative": with_cost(polynomial(-1, 9, 0)),
    "mpc.baseMVA: 0 is out of range": plain_case(baseMVA=0),
    "'50/3' is not a plain number": plain_case(baseMVA="50/3"),
    "mpc.A: A study cannot hold constraints": plain_case(A="sparse(1, 5)"),
    "mpc.gen: This is no plain matrix": plain_case(gen="load('gen.txt')"),
    "'3' is not a version": TEXT.replace("'2'", "'3'"),
    "has no mpc.branch": TEXT.partition("mpc.branch")[0],
    "no mpc.gencost, and so no costs": TEXT.partition("mpc.gencost")[0],
    "row 4: The file ends before the [": TEXT.partition("150")[0],
    "row 7, mpc.bus(3, PD): '15O' is not a number": TEXT.replace("150", "15O"),
    "row 8, mpc.bus(3, QD): '-' is not": TEXT.replace("150", "160 - 10").replace(
        "= 100", "=...\n1"
    ),
    "row 7, mpc.bus(3, :): This row has 14 numbers, and needs 13": TEXT.replace("150", "150,5"),
    "row 2: A text begins": TEXT.replace("'2'", "'2"),
    "does not fit the [ in row 4": TEXT.replace("]", "}", 1),
    "row 22: The ] in this row closes nothing": TEXT + "]",
    "row 22: The block comment": TEXT + "%{\n",
    "row 1: This row holds the control character": "\x1b[32m" + TEXT,
    "assigns no value": TEXT + "scale_my_loads",
    "binary file of MATLAB": b"MATLAB 5.0 MAT-file, Platform",
}


@pytest.mark.parametrize("expected", FAULTS)
def test_a_fault_is_named(tmp_path, expected):
    assert expected in refusal(tmp_path, FAULTS[expected])


@pytest.mark.parametrize(
    "code",
    [
        "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;",
        "mpc.branch(2, 6) = 0;",
        "mpc.bus(:, QD) = [];",
        "mpc.gen(end + 1, :) = mpc.gen(1, :);",
        "mpc.gen(end + 1, QMAX) = 5;",
        "mpc.gencost(:, 6) = 1;",
        "mpc.baseMVA *= 2;",
        "mpc.('bus') = 1;",
        "mpc = scale_load(2, mpc);",
        "[mpc, extra] = other(mpc);",
        "if fixed, mpc.baseMVA = 10; end",
    ],
)
def test_code_that_may_change_the_optimum_is_refused(tmp_path, code):
    assert re.search("row 22: .* may change the case.*savecase", refusal(tmp_path, TEXT + code))


def test_the_command_writes_nothing_and_runs_nothing(cli, tmp_path):
    write_case(tmp_path, TEXT + "system('touch ran');")
    status, output = cli("import", "case.m", "--out", "new/study")
    assert status == 2 and "case.m, row 22" in output
    assert [path.name for path in tmp_path.iterdir()] == ["case.m"]


@pytest.mark.parametrize(
    ("matrix", "most"), [("bus", MAX_BUSES), ("branch", MAX_LINES), ("gen", MAX_PLANTS)]
)
def test_too_many_rows_are_refused_before_any_is_read(tmp_path, matrix, most):
    text = TEXT + f"mpc.{matrix} = [{'x;' * (most + 1)}];"
    assert f"than the limit of {most:,}" in refusal(tmp_path, text)


@pytest.mark.parametrize(
    "piece", ["[", "'", "%\n", "%{\n", "...\n", "a=1;", "9", " ", "mpc ", ", "]
)
def test_pathological_text_takes_no_time(tmp_path, monkeypatch, piece):
    monkeypatch.setattr(statements, "MAX_MARKS", 2_000)
    began, run = time.process_time(), piece * 100_000
    for text in (TEXT.replace("150", f"{run}x"), f"{TEXT}mpc.bus({run}) = 1", f"{run}x\n{TEXT}"):
        assert refusal(tmp_path, text)
    assert time.process_time() - began < 3


FULL = as_text(
    with_cost(points((0, 0), (20, 300), (50, 900)))
    | {"dcline": [dc_line(1, 3, -5, 5)], "bus_name": "{'A'; 'B'; 'C'} % names"}
)
NUMBERS = list(re.finditer(r"-?[0-9.]*[0-9]", FULL))


@settings(max_examples=60)
@given(
    st.integers(0, len(FULL)),
    st.sampled_from([0, 1, 2, 30, len(FULL)]),
    st.binary(max_size=3) | st.text("[]{}();,%'=.-e019 \n", max_size=3).map(str.encode),
)
def test_spliced_text_loads_or_is_refused(tmp_path_factory, at, cut, inserted):
    content = FULL.encode()
    folder = tmp_path_factory.mktemp("text")
    loads_or_is_refused(folder, content[:at] + inserted + content[at + cut :])


@settings(max_examples=60)
@given(st.sampled_from(NUMBERS), st.integers(-2, 5) | st.floats())
def test_any_number_in_any_place_loads_or_is_refused(tmp_path_factory, place, number):
    text = f"{FULL[: place.start()]}{number}{FULL[place.end() :]}"
    loads_or_is_refused(tmp_path_factory.mktemp("number"), text.encode())
