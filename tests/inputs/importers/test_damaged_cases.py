"""A file that cannot be imported gets an error that names the place, and nothing is written."""

import json
from dataclasses import replace
from functools import reduce
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatch.inputs.importers import source
from dispatch.inputs.importers.pglib_uc import checks
from tests.inputs.importers.importing import loads_or_is_refused
from tests.inputs.importers.pglib_cases import plain_case, renewable, write_case

TEXT = json.dumps(plain_case(), indent=1)
COAL = "thermal_generators.Coal"


def curve(*points):
    return {"piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in points]}


def with_wind(plant):
    return plain_case() | {"renewable_generators": {"Wind": plant}}


@pytest.fixture
def refusal(cli, tmp_path):
    def refuse(content):
        content = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / "case").write_bytes(content.encode() if isinstance(content, str) else content)
        status, output = cli("import", "case", "--out", "new/study")
        assert status == 2, output
        assert [path.name for path in tmp_path.iterdir()] == ["case"]
        return output

    return refuse


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (plain_case(ramp_up_limit="9"), f"{COAL}.ramp_up_limit: '9' is the wrong kind of value"),
        (plain_case(ramp_up_limit=True), f"{COAL}.ramp_up_limit: true is the wrong kind"),
        (plain_case(ramp_up_limit=-1), f"{COAL}.ramp_up_limit: -1 is out of range"),
        (plain_case(ramp_up_limit=1e300), f"{COAL}.ramp_up_limit: 1e+300 is out of range"),
        (plain_case(must_run=2), f"{COAL}.must_run: 2 is not one of the choices"),
        (plain_case(time_up_minimum=1.5), f"{COAL}.time_up_minimum: 1.5 is not a whole number"),
        (plain_case(startup=[]), f"{COAL}.startup: This is empty"),
        (plain_case(startup=[{"lag": 1}]), f"{COAL}.startup[1].cost: This key is missing"),
        (plain_case(startup=[{"lag": 2, "cost": 1}] * 2), f"{COAL}.startup[2].lag: 2 is not above"),
        (plain_case(power_output_maximum=9), f"{COAL}.power_output_minimum: 10.0 MW is above"),
        (plain_case(power_output_t0=101), f"{COAL}.power_output_t0: 101.0 MW is above"),
        (plain_case(ramp_startup_limit=9), "so the unit cannot start"),
        (plain_case(ramp_shutdown_limit=9), "so the unit cannot stop"),
        (plain_case(**curve((10, 1), (90, 2))), "The curve covers 10.0 to 90.0 MW"),
        (plain_case(**curve((0, 1), (100, 2))), "The curve covers 0.0 to 100.0 MW"),
        (plain_case(**curve((10, 1), (10, 2), (100, 3))), "production[2].mw: 10.0 MW is not above"),
        (plain_case(least=0, most=0, must_run=1), "A study keeps a unit of 0 MW off"),
        (plain_case(least=0, most=0, time_up_minimum=2), "A study keeps a unit of 0 MW off"),
        (plain_case() | {"demand": [1, float("nan")]}, "demand[2]: nan is the wrong kind"),
        (plain_case() | {"reserves": [1]}, "reserves: This has 1 value, but time_periods is 24"),
        (plain_case() | {"thermal_generators": {}}, "The case has no thermal unit"),
        (plain_case() | {"thermal_generators": []}, "thermal_generators: [] is the wrong kind"),
        (with_wind(renewable(periods=25)), "Wind.power_output_maximum: This has 25 values"),
        (with_wind(renewable(least=21)), "Wind.power_output_minimum[1]: 21.0 MW is above"),
        (plain_case(23), "time_periods: A plan covers 24 to 336 hours"),
        (plain_case(337), "time_periods: A plan covers 24 to 336 hours"),
        ({"thermal_generators": dict.fromkeys(map(str, range(5001)))}, "has 5,001 generators"),
    ],
)
def test_a_faulty_value_is_named(refusal, case, expected):
    assert expected in refusal(case)


DAMAGED = {
    "row 9: The file ends before its JSON is complete": "\n".join(TEXT.splitlines()[:9]),
    "row 2: This is not valid JSON, at character 18": TEXT.replace(": 24", ": ?"),
    "of the row: Extra data": TEXT + "]",
    f"{COAL}: This key is given more than once": TEXT.replace('"Gas"', '"Coal"'),
    "time_periods: This key is given more": TEXT.replace("{", '{"time_periods": 24,', 1),
    "demand[1]: inf is the wrong kind": TEXT.replace("60", "9" * 5000, 1),
    "nested too deeply": TEXT.replace("60", "[" * 100_000 + "]" * 100_000, 1),
    "This text is not in UTF-8": TEXT.replace("Coal", "Jänschwalde").encode("cp1252"),
}


@pytest.mark.parametrize("expected", DAMAGED)
def test_damaged_text_is_explained(refusal, expected):
    assert expected in refusal(DAMAGED[expected])


@pytest.mark.parametrize(
    "content",
    [b"", b"function y = square(x)", b"PK\x03\x04", b'{"buses": []}', b'["time_periods"]'],
)
def test_an_unknown_format_is_told_what_can_be_imported(refusal, content):
    assert "no format that can be imported. Give a MATPOWER case" in refusal(content)


def test_every_faulty_unit_is_listed_at_once(refusal):
    output = refusal(TEXT.replace('"must_run": 0,', ""))
    assert "Coal.must_run" in output and "Gas.must_run" in output


def test_a_huge_file_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", len(TEXT) - 1)
    assert "larger than the limit" in refusal(TEXT)


def test_more_points_than_a_table_holds_are_refused(refusal, monkeypatch):
    monkeypatch.setattr(checks, "FLEET_ROWS", replace(checks.FLEET_ROWS, rows=4))
    assert "4 entries under piecewise_production" in refusal(TEXT)


def test_bad_arguments_are_refused_and_nothing_is_overwritten(cli, tmp_path):
    write_case(tmp_path, plain_case())
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "study.toml").write_text("mine")
    for arguments, expected in (
        (["case.json", "--out", "mine"], "The folder is not empty"),
        (["case.json", "--out", "case.json"], "case.json: It cannot be written"),
        (["case.json", "--out", "new", "--date", "13.11.2019"], "--date: '13.11.2019' is not"),
        (["case.json", "--out", "new", "--date", "1969-12-31"], "the years 1971 to 2198"),
        (["lost.json", "--out", "new"], "lost.json: The file cannot be read"),
        (["mine", "--out", "new"], "no format that can be imported"),
    ):
        status, output = cli("import", *arguments)
        assert status == 2 and expected in output
    assert {path.name for path in tmp_path.rglob("*")} == {"case.json", "mine", "study.toml"}
    assert (tmp_path / "mine" / "study.toml").read_text() == "mine"


@settings(max_examples=150)
@given(
    st.integers(0, len(TEXT)),
    st.sampled_from([0, 1, 2, 30, len(TEXT)]),
    st.binary(max_size=3) | st.text('{}[],:"\\-.e019 ', max_size=3).map(str.encode),
)
def test_spliced_text_loads_or_is_refused(tmp_path_factory, at, cut, inserted):
    content = TEXT.encode()
    loads_or_is_refused(
        tmp_path_factory.mktemp("text"), content[:at] + inserted + content[at + cut :]
    )


def places(value, place=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value[:2]):
            yield (*place, key)
            yield from places(inner, (*place, key))


NUMBERS = st.integers(-1, 120) | st.floats()
VALUES = st.recursive(
    st.none() | st.booleans() | st.text(max_size=3) | NUMBERS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=3,
)


@settings(max_examples=150)
@given(st.sampled_from(list(places(plain_case()))), NUMBERS | VALUES)
def test_any_value_in_any_place_loads_or_is_refused(tmp_path_factory, place, value):
    case = plain_case()
    reduce(getitem, place[:-1], case)[place[-1]] = value
    loads_or_is_refused(tmp_path_factory.mktemp("value"), json.dumps(case).encode())
