"""Series that several files give for the same times."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import dispatch
from dispatch.errors import InputError
from dispatch.system.horizon import Horizon
from dispatch.system.values import Values
from tests.studies import DAY, timed, unit, write_study

COST, HOURLY = "A.cost_linear", Horizon(dt.date.fromisoformat(DAY), "UTC", 60)


def dated(values, start="00:00", step="1h", header=COST):
    return timed({header: values}, f"{DAY} {start}", step)


def daily(values, header=COST):
    return pd.DataFrame({"hour": range(len(values)), header: values})


@pytest.fixture
def load(tmp_path):
    def study(*tables, named=0):
        """The last `named` tables are read as a named column."""
        names = [f"{letter}.csv" for letter in "abcdefgh"[: len(tables)]]
        for name, table in zip(names, tables, strict=True):
            table.to_csv(tmp_path / name, index=False)
        listed = len(names) - named
        path = write_study(
            tmp_path,
            format=2,
            thermal=[unit("A", 900, 10)],
            series={COST: {"file": names[listed:], "column": COST}} if named else {},
        )
        return dispatch.load_study(path, {"fleet.series": names[:listed]})

    return study


def values(study, column="cost_linear"):
    return Values(study, HOURLY).column("thermal", column)[0].tolist()


def overlap_notes(study):
    return [note for note in study.notes if note.startswith("Overlap")]


@pytest.mark.parametrize("named", [0, 1, 2])
def test_the_later_file_wins_but_not_with_an_empty_cell(load, named):
    study = load(dated([1] * 24), dated([2, None, 3], "01:00"), named=named)
    assert values(study)[:5] == [1, 2, 1, 3, 1]
    (note,) = overlap_notes(study)
    assert f"b.csv wins over a.csv from {DAY} 01:00" in note
    assert not study.warnings


def test_a_later_file_that_loses_by_its_step_draws_a_warning(load):
    study = load(dated([1, 2, 3, 6], step="15min"), dated([9] * 24))
    assert values(study)[:2] == [3, 9]
    (warning,) = study.warnings
    assert "b.csv is the later file, but is not used" in warning
    assert "a row every 15 minutes" in warning


def test_a_finer_update_may_begin_within_an_hour(load):
    study = load(dated([10] * 24), dated([20, 30], "01:30", "15min"))
    assert values(study)[:3] == [10, 17.5, 10]
    assert not study.warnings


def test_files_that_only_follow_each_other_need_no_note(load):
    study = load(dated([2] * 12, "12:00"), dated([1] * 12))
    assert values(study) == [1] * 12 + [2] * 12
    assert not overlap_notes(study)


@pytest.mark.parametrize("order", [1, -1])
def test_dated_values_win_over_a_daily_profile(load, order):
    study = load(*[daily(range(24)), dated([50] * 6, "01:00", "15min")][::order])
    assert values(study)[:4] == [0, 50, 26, 3]
    assert len(overlap_notes(study)) == 1


def test_the_later_of_two_daily_profiles_wins(load):
    assert values(load(daily([1] * 24), daily([2, None, 3])))[:4] == [2, 1, 3, 1]


@pytest.mark.parametrize("base", [dated, daily])
def test_flags_and_infinite_limits(load, base):
    ramp, flag = "ramp_up_mw_per_h", "must_run"
    study = load(
        base([np.inf, 5, np.inf] * 8, header=f"A.{ramp}"),
        dated([7, np.inf], header=f"A.{ramp}"),
        base(["yes"] * 24, header=f"A.{flag}"),
        dated(["no", None, "no"], header=f"A.{flag}"),
    )
    assert values(study, ramp)[:5] == [7, np.inf, np.inf, np.inf, 5]
    assert values(study, flag)[:4] == [0, 1, 0, 1]


def test_many_updates_of_several_columns_take_one_note(load):
    study = load(*(timed({COST: [n] * 24, "A.max_mw": 800 + n}) for n in range(8)))
    assert values(study, "max_mw") == [807] * 24
    (note,) = overlap_notes(study)
    assert "8 files overlap" in note


def test_one_file_may_not_give_a_time_twice(load):
    with pytest.raises(InputError, match=f"'{COST}' already gives this series"):
        load(timed({COST: [1, 2], f"thermal.{COST}": [None, 3]}))
    assert values(load(timed({COST: [1, None], f"thermal.{COST}": [None, 3]})))[:2] == [1, 3]
