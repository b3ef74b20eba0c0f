"""A folder of downloads as the history: a planner's morning."""

import gzip
import os
import zipfile

import numpy as np
import pytest

import dispatch
from dispatch.errors import InputError
from dispatch.inputs.folders import name_order
from dispatch.system.horizon import Horizon
from tests.studies import DAY, times, unit, write_study


def download(actual, forecast=(100,) * 6, first=0):
    """The text of an export that begins `first` hours into the day. None is an empty cell."""
    stamps = times(first + len(forecast))[first:]
    cells = [*actual, *[None] * (len(forecast) - len(actual))]
    rows = zip(stamps, cells, forecast, strict=True)
    lines = (f"{time.isoformat()},{'' if a is None else a},{f}" for time, a, f in rows)
    return "\n".join(["time,actual_mw,forecast_mw", *lines, ""])


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "history").mkdir()
    return tmp_path / "history"


def load(folder, history="history/", **keys):
    demand, thermal = {"history": history}, [unit("A", 500, 10)]
    return dispatch.load_study(
        write_study(folder.parent, None, thermal=thermal, demand=demand, **keys)
    )


def actuals(study):
    return study.history.actual_mw[~np.isnan(study.history.actual_mw)].tolist()


def test_copies_sort_after_their_original():
    names = ["x.csv", "x (1).CSV", "x (2).csv.gz", "x (10).csv"]
    assert sorted([*names[2:], *names[1::-1]], key=name_order) == names


def test_the_download_that_reaches_further_wins_whatever_its_name_and_date(folder):
    (folder / "z.csv").write_text(download([101, 102, 103]))
    (folder / "a.csv").write_text(download([None, 104, None, 105]))
    os.utime(folder / "a.csv", (0, 0))
    study = load(folder)
    assert actuals(study) == [101, 104, 103, 105]
    assert not study.warnings
    assert "in 1 interval, by up to 2: the newer download wins" in " ".join(study.notes)


def test_zeros_in_the_future_do_not_make_a_download_newer(folder):
    (folder / "z.csv").write_text(download([101, 0, 0, 0]))
    (folder / "a.csv").write_text(download([102, 103, 0, 0]))
    assert actuals(load(folder))[:2] == [102, 103]


def test_of_equal_reach_the_browsers_copy_wins_but_a_pattern_keeps_its_order(folder):
    (folder / "x.csv").write_text(download([101, 102]))
    (folder / "x (1).csv").write_text(download([101, 103]))
    assert actuals(load(folder)) == [101, 103]
    assert actuals(load(folder, "history/*.csv")) == [101, 102]


def test_a_file_that_is_listed_after_the_folder_wins(folder):
    (folder / "x.csv").write_text(download([101, 102, 103]))
    (folder.parent / "fix.csv").write_text(download([99, 98]))
    assert actuals(load(folder, ["history/", "fix.csv"])) == [99, 98, 103]


def test_any_kind_of_table_is_read_and_clutter_is_not(folder):
    (folder / "a.CSV").write_text(download([101]))
    (folder / "b.txt").write_text(download([102], first=1))
    (folder / "c.csv.gz").write_bytes(gzip.compress(download([103], first=2).encode()))
    with zipfile.ZipFile(folder / "d.zip", "w") as archive:
        archive.writestr("d.csv", download([104], first=3))
    silent = [".DS_Store", "Thumbs.db", "desktop.ini", "~$a.xlsx"]
    told = ["README.txt", "sources.txt", "terms.PDF", "e.csv.crdownload", "f.Xy1.csv.part"]
    for name in (*silent, *told):
        (folder / name).write_text("Fetched from the operator on 2024-01-10.")
    (folder / "f.csv").touch()
    (folder / "old").mkdir()
    study = load(folder)
    notes = " ".join(study.notes)
    assert actuals(study) == [101, 102, 103, 104]
    assert all(f"'{name}'" in notes for name in (*told, "f.csv", "old"))
    assert not any(name in notes for name in silent)


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04cut", b"<html>Please log in</html>"])
def test_a_damaged_download_is_an_error(folder, content):
    (folder / "a.csv").write_text(download([101]))
    (folder / "b.csv").write_bytes(content)
    with pytest.raises(InputError, match=r"history/b\.csv.*move it out of the folder"):
        load(folder)


@pytest.mark.parametrize(
    ("name", "told"),
    [("history/", "holds no table"), ("absent/", "no folder"), ("history", "write 'history/'")],
)
def test_a_folder_that_gives_nothing_is_an_error(folder, name, told):
    with pytest.raises(InputError, match=told):
        load(folder, name)


def test_a_month_of_revisions_takes_few_words(folder):
    for day in range(30):
        text = download([100 + day / 10] * (day + 1), (100,) * 40)
        (folder / f"x ({day}).csv").write_text(text)
    study = load(folder)
    assert actuals(study) == [102.9] * 30
    assert not study.warnings
    assert len([note for note in study.notes if "history/" in note]) == 4
    assert "history/x (2).csv and 26 more add nothing" in " ".join(study.notes)


def test_a_download_for_another_area_draws_one_warning(folder):
    for name in "ab":
        (folder / f"{name}.csv").write_text(download([100] * 7, (100,) * 9))
    (folder / "c.csv").write_text(download([30] * 8, (100,) * 9))
    (warning,) = (text for text in load(folder).warnings if "replaces" in text)
    assert warning.startswith("history/c.csv: Its actual averages 30 MW where it replaces 100 MW")


def test_a_named_column_takes_a_folder_too(folder):
    (folder / "z.csv").write_text(download([101, 102]))
    (folder / "a.csv").write_text(download([103, None, 104]))
    study = load(folder, series={"co2_price": {"file": "history/", "column": "actual_mw"}})
    prices = study.series["settings", "", "co2_price"].over(Horizon(times()[0].date(), "UTC", 60))
    np.testing.assert_array_equal(prices[:4], [103, 102, 104, np.nan])


@pytest.mark.parametrize("options", [[], ["--workbook"]])
def test_a_new_study_picks_up_the_next_download(cli, tmp_path, options):
    (tmp_path / "x.csv").write_text(download([101, 102]))
    assert cli("init", "new", *options, "--history", "x.csv")[0] == 0
    assert actuals(dispatch.load_study("new")) == [101, 102]
    (tmp_path / "new/history" / f"load {DAY}.csv").write_text(download([103, 104], first=1))
    assert actuals(dispatch.load_study("new")) == [101, 103, 104]
