"""Finding the table in a text file, and never losing a row of it."""

import pytest

from dispatch.errors import InputError
from dispatch.tables import InputFile, header_key, read_table

FLEET = "name,min_mw,max_mw\nAlder,10,100\nBirch,20,200\n"


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Max MW ", "max_mw"),
        ("MAX\u00a0(MW)", "max_mw"),
        ("Boxberg Q. Max MW", "boxberg_q.max_mw"),
        ("Ja\u0308nschwalde__A", "jänschwalde_a"),
    ],
)
def test_header_keys(text, key):
    assert header_key(text) == key


@pytest.mark.parametrize(
    "text",
    [
        "Our fleet, as of today\n\n" + FLEET,
        "Name,Spring fleet\nDate,2024-03-01\n" + FLEET,
        "Plant,Limits,\n" + FLEET,
        "sep=,\n" + FLEET,
        "```csv\n" + FLEET + "```\n",
        FLEET.replace("mw\n", "mw\n-,MW,[MW]\n"),
        FLEET.replace("100\n", "100\n , ,\n\nname,min_mw,max_mw\n"),
        FLEET.replace("\n", ",\n"),
        FLEET.replace("100\n", "100,\n"),
        FLEET.replace(",", ", ").replace(" 100", ' "100"'),
        FLEET + "Total,30,300\n",
        FLEET + "\nSource: the control room\nAll values in MW\n",
        FLEET + "Nobody has checked these figures, so take care\n",
    ],
)
def test_what_surrounds_the_table_is_left_out(table, text):
    found = table(text)
    assert found.columns == ("name", "min_mw", "max_mw")
    assert found.text("name") == ["Alder", "Birch"]
    assert found.text("max_mw") == ["100", "200"]


def test_rows_keep_the_numbers_of_the_file_and_skipped_ones_are_told(table):
    found = table("Fleet\n\nname,max_mw\nAlder,1\n\nBirch,2\nSource: us\n")
    assert found.rows.tolist() == [4, 6]
    assert found.problem("Bad.", "Mend.", index=1, column="x").place == "t.csv, row 6, column 'x'"
    assert ["'Fleet'" in found.notes[0], "'Source: us'" in found.notes[1]] == [True, True]


@pytest.mark.parametrize(
    "row", ["Cedar", "Cedar Creek Block 2", "Cedar,300", "Cedar,30,5,300", "Cedar;30;300"]
)
def test_a_mistyped_last_row_is_reported(table, row):
    with pytest.raises(InputError, match=r"row 4: The row has . cells?, but the header has 3"):
        table(f"{FLEET}{row}\n")


@pytest.mark.parametrize("row", ["Cedar,,", "Total,5,70", "Source Energy,,", "Unit,(tbd),(tbd)"])
def test_an_odd_but_whole_row_stays(table, row):
    assert table(f"{FLEET}{row}\n").text("name")[-1] == row.partition(",")[0]


def test_an_unfinished_first_row_is_not_taken_for_units(table):
    assert table("name,min_mw,max_mw\nAlder,(tbd),(tbd)\n").text("name") == ["Alder"]


def test_a_stray_separator_cannot_hide_behind_an_empty_last_cell(table):
    with pytest.raises(InputError, match="row 3"):
        table("name,min_mw,max_mw,ramp\nAlder,10,100,\nBirch,2,5,200,\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Cedar,30,300\n" + FLEET, "row 1: This row of data lies above the header"),
        ("Alder,10,100\nBirch,20,200\n", "no header"),
        ('name,note\nAlder,"new\nBirch,old\n', "row 2: A cell does not end"),
        (" \n,,\n", "empty"),
        ("<!DOCTYPE html><p>Please log in", "web page"),
        ("\x01\x02\x03\x04" * 9, "binary"),
    ],
)
def test_refusals_name_the_cause(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)


@pytest.mark.parametrize("odd", ["{},plain", '{},"two\nlines"', '{}, "a,b"', "\n{},after a gap"])
def test_a_long_file_reads_like_a_short_one(table, odd):
    rows = [f"u{at},plain" for at in range(600)]
    rows[300] = odd.format("u300")
    found = table("Title\nname,note\n" + "\n".join(rows) + "\nSource: us")
    assert found.text("name") == [f"u{at}" for at in range(600)]
    assert found.rows[-1] == 602 + odd.startswith("\n")


@pytest.mark.parametrize("odd", ["u300", 'u300,"open', "u300,a,b"])
def test_a_slip_deep_in_a_long_file_is_reported(table, odd):
    rows = [f"u{at},plain" for at in range(600)]
    rows[300] = odd
    with pytest.raises(InputError, match="row 302"):
        table("name,note\n" + "\n".join(rows))


def test_a_repeated_name_matters_only_when_it_is_used(table):
    found = table("name,max_mw,Max MW,x,x\nAlder,1,2,3,4\n")
    assert found.find("NAME") == "name"
    assert found.text("Max MW") == ["2"]
    for use in (lambda: found.find("max_mw"), lambda: found.text("x")):
        with pytest.raises(InputError, match="More than one column"):
            use()


def test_a_table_may_have_no_rows(table):
    found = table("name,max_mw\n")
    assert (len(found), found.text("name")) == (0, [])


def test_only_the_formula_guard_is_stripped(table):
    found = table("name,'=A\n'-1,x\n''@b,x\n't Veld,x\n")
    assert found.columns == ("name", "=A")
    assert found.text("name") == ["-1", "'@b", "'t Veld"]


@pytest.mark.parametrize(("name", "message"), [("none.csv", "no such file"), ("", "a folder")])
def test_a_wrong_path_is_named_as_the_user_wrote_it(tmp_path, name, message):
    with pytest.raises(InputError, match=f"^label: .*{message}"):
        read_table(InputFile(tmp_path / name, "label"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Саяны", "cp1251"), ("Bełchatów", "cp1250"), ("Jänsch", "cp850"), ("Jänsch", "mac-roman")],
)
def test_a_foreign_code_page_needs_its_setting(table, name, encoding):
    data = f"name,max_mw\n{name},1\n".encode(encoding)
    with pytest.raises(InputError, match=r'row 2.*encoding = .* under \[files."t.csv"\]'):
        table(data)
    assert table(data, encoding=encoding).text("name") == [name]


def test_a_stray_byte_does_not_garble_the_rest(table):
    with pytest.raises(InputError, match="row 3: Byte 0xEB"):
        table("name,max_mw\nLöwe,1\n".encode() + b"Zo\xeb,2\n")
