"""Operators' files as they were downloaded, against readings that were worked out separately."""

import csv

import numpy as np
import pandas as pd
import pytest

from dispatch.errors import InputError
from dispatch.inputs.timeseries import read_load, read_named_column
from dispatch.tables import InputFile


def exports(shared, *names):
    return [InputFile(shared / "data" / "exports" / name, name) for name in names]


def reading(shared, case):
    words = case["options"].split()
    options = dict(zip(words[::2], words[1::2], strict=True))
    history = read_load(
        exports(shared, *case["files"].split("|")),
        timezone=options.get("--timezone"),
        area=options.get("--area"),
        quantity=options.get("--quantity", "load"),
    ).history
    frame = history.to_frame("UTC")
    found = {
        "step_min": history.step_minutes,
        "first_utc": frame.index[0],
        "last_utc": frame.index[-1],
        "actual_peak_utc": frame.actual_mw.idxmax(),
    }
    for side in ("actual", "forecast"):
        found[f"{side}_count"] = frame[f"{side}_mw"].count()
        found[f"{side}_mean_mw"] = frame[f"{side}_mw"].mean()
    return found


def test_every_export_reads_as_expected(shared):
    with (shared / "data" / "exports" / "expected.csv").open(encoding="utf-8") as stream:
        cases = list(csv.DictReader(stream))
    assert cases
    for case in cases:
        for key, value in reading(shared, case).items():
            if key.endswith("_utc"):
                expected = pd.Timestamp(case[key])
            else:
                expected = pytest.approx(float(case[key] or "nan"), abs=0.006, nan_ok=True)
            assert value == expected, (case["files"], key)


def test_daily_totals_are_refused_with_the_cause(shared):
    files = exports(shared, "smard/Realisierter_Stromverbrauch_2017_2024_Tag_50Hertz.csv")
    with pytest.raises(InputError, match="daily, but hourly or finer data is needed"):
        read_load(files, timezone="Europe/Berlin", area=None, quantity="load")


@pytest.mark.parametrize(
    ("name", "column", "hours"),
    [
        ("Gro_handelspreise_202201010000_202212312359_hour.csv", "Deutschland/Luxemburg", 8760),
        ("Ausgleichsenergie_202401010000_202501020000_Stunde.xlsx", "Preis", 8808),
    ],
)
def test_prices_cover_every_hour(shared, name, column, hours):
    prices = read_named_column(exports(shared, f"smard/{name}"), column, "UTC")
    assert len(prices.values) == hours
    assert np.array_equal(prices.starts[1:], prices.ends[:-1])
    assert prices.starts[0] % 86_400 == 23 * 3600  # midnight in Berlin
    assert 50 < prices.values.mean() < 300
