"""Input that is too deep or too long is refused in plain words, before it costs much."""

import tomllib
from dataclasses import replace

import pandas as pd
import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

import dispatch
from dispatch.inputs.nesting import MAX_KEY_DOTS, require_shallow_text
from dispatch.inputs.records import FLEET_ROWS
from dispatch.tables import delimited, parquet, workbook
from tests.studies import unit, write_study

DEEP_KEY = ".".join(["a"] * 30_000)
DEEP_TOML = {
    "key": f"{DEEP_KEY} = 1",
    "quoted key": " . ".join(['"#"', "'='"] * 500) + " = 1",
    "table": f"[{DEEP_KEY}]",
    "list of tables": f"[[{DEEP_KEY}]]",
    "lists": "a = " + "[" * 1000 + "]" * 1000,
    "inline tables": "a = " + "{a.a.a.a.a = " * 20 + "1" + "}" * 20,
    "after strings": 'a = {b = """\\""""", c = ' + f"'''#'''', d = \"'\", {DEEP_KEY} = 1}}",
}


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path, thermal=[unit("A", 600, 10)])


def forbid(monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail(f"{name} was reached"))


def nested(wrap):
    value = 1
    for _ in range(5000):
        value = wrap(value)
    return value


@pytest.mark.parametrize("kind", DEEP_TOML)
@pytest.mark.parametrize("command", [["schedule"], ["solve"], ["compare", "--scenarios"]])
def test_a_deep_file_is_refused_with_its_row(cli, tmp_path, command, kind):
    (tmp_path / "deep.toml").write_text(f"# a comment\n{DEEP_TOML[kind]}\n")
    status, text = cli(*command, "deep.toml")
    assert status == 2
    assert "deep.toml, row 2: This is nested more than 32 levels deep. Remove" in text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (DEEP_TOML["key"], "levels deep"),
        ("".join(f"k{n}{'.a' * 25} = 1\n" for n in range(MAX_KEY_DOTS // 25 + 1)), "250,000 dots"),
    ],
    ids=["deep", "wide"],
)
def test_the_parser_never_sees_what_would_exhaust_it(tmp_path, monkeypatch, content, words):
    (tmp_path / "study.toml").write_text(content)
    forbid(monkeypatch, tomllib, "loads")
    with pytest.raises(dispatch.InputError, match=words):
        dispatch.load_study(tmp_path)


@given(st.text("\"'\\#.[{\n a", max_size=12), st.booleans())
def test_strings_and_comments_neither_count_nor_hide_a_deep_key(text, multiline):
    value = tomlkit.string(text + ".[" * 40, multiline=multiline).as_string()
    shallow = f"a = {value} # {'.[' * 40}\nb = [{'1.5, [2.5], ' * 40}]\n"
    require_shallow_text(shallow, "file")
    with pytest.raises(dispatch.InputError, match="levels deep"):
        require_shallow_text(f"{shallow}{'c.' * 40}c = 1", "file")


@pytest.mark.parametrize(
    ("command", "change", "words"),
    [
        ("schedule", f"{DEEP_KEY}=1", "levels deep"),
        ("solve", f"{DEEP_KEY}=1", "levels deep"),
        ("schedule", f"co2_price={'[' * 1000}{']' * 1000}", "co2_price"),
        ("schedule", f"co2_price={{{DEEP_KEY} = 1}}", "co2_price"),
        ("schedule", f"plants.Jena.max_mw={'[' * 1000}{']' * 1000}", "is not a number"),
        ("solve", f"estimator.seed=1\n{DEEP_KEY} = 1", "estimator.seed"),
    ],
    ids=range(6),
)
def test_a_deep_change_is_refused(cli, study, command, change, words):
    source = [study] if command == "schedule" else []
    status, text = cli(command, *source, "--set", change.replace("Jena", "A"))
    assert status == 2 and words in text


def test_a_deep_key_in_quotes_is_refused_as_its_scenarios(cli, study, tmp_path):
    (tmp_path / "s.toml").write_text(f'[[scenario]]\nname = "x"\nset = {{"{DEEP_KEY}" = 1}}')
    status, text = cli("compare", study, "--scenarios", "s.toml")
    assert status == 2 and "s.toml, row 1" in text and "In scenario 'x': This is nested" in text


def test_deep_python_values_are_refused(study):
    endless = {}
    endless["a"] = endless
    for deep in (nested(lambda v: {"a": v}), {"name": nested(lambda v: [v])}, endless):
        for load, arguments in (
            (dispatch.load_study, (study, deep)),
            (dispatch.load_problem, (None, deep)),
            (dispatch.load_problem, (deep,)),
        ):
            with pytest.raises(dispatch.InputError, match="levels deep"):
                load(*arguments)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("[[scenario]]\nset = {co2_price = 1}\n" * 1001, "more than the limit of 1,000 scenarios"),
        ("[sweep]\n" + "".join(f"k{n} = [1, 2]\n" for n in range(20_000)), "over a billion"),
    ],
    ids=["listed", "swept"],
)
def test_too_many_scenarios_are_one_problem(cli, study, tmp_path, content, words):
    (tmp_path / "many.toml").write_text(content)
    status, text = cli("compare", study, "--scenarios", "many.toml")
    assert status == 2 and "has a problem" in text and "many.toml" in text and words in text


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr("dispatch.inputs.records.FLEET_ROWS", replace(FLEET_ROWS, rows=50))


@pytest.mark.usefixtures("low_limit")
@pytest.mark.parametrize("kind", ["thermal", "storage", "contracts", "quotas", "outages"])
@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_a_long_fleet_table_is_refused_before_it_is_parsed(tmp_path, monkeypatch, kind, ending):
    table, path = pd.DataFrame({"name": range(60), "max_mw": 1}), tmp_path / f"long.{ending}"
    getattr(table, f"to_{ending.replace('xlsx', 'excel')}")(path, index=False)
    (tmp_path / "study.toml").write_text(f'timezone = "UTC"\nfleet.{kind} = "{path.name}"')
    forbid(monkeypatch, delimited, "_irregular")
    forbid(monkeypatch, parquet.pa.parquet, "ParquetFile")
    forbid(monkeypatch, workbook, "_read_sheet")
    with pytest.raises(dispatch.InputError, match=f"{path.name}: .* limit of 50 rows .* Merge"):
        dispatch.load_study(tmp_path)


@pytest.mark.usefixtures("low_limit")
def test_empty_rows_and_other_sheets_do_not_count_as_plants(study, tmp_path):
    with (tmp_path / "thermal.csv").open("a") as file:
        file.write(",,\n" * 100)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"load": range(100)}).to_excel(book, sheet_name="history")
        pd.DataFrame([unit("A", 600, 10)]).to_excel(book, sheet_name="units", index=False)
    for name in ("thermal.csv", "book.xlsx"):
        assert dispatch.load_study(study, {"fleet.thermal": name}).tables["thermal"].names == ("A",)
