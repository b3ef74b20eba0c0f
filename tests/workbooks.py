"""Workbooks as planners and their scripts write them, and what a study read from one holds."""

import datetime as dt

import numpy as np
import openpyxl

from tests.studies import DAY

HOURS = [dt.datetime.fromisoformat(DAY) + dt.timedelta(hours=hour) for hour in range(24)]
SHEETS = {
    "settings": [["key", "value"], ["timezone", "UTC"], ["co2_price", 50]],
    "fuels": [["name", "price", "co2_t_per_mwh"], ["gas", 20, 0.2]],
    "thermal": [["name", "max_mw", "fuel", "efficiency"], ["CCGT", 400, "gas", 0.5]],
    "contracts": [["name", "max_mw", "price"], ["Import", 200, 100]],
    "forecast": [["time", "forecast_mw"], *([hour, 500] for hour in HOURS)],
}
COST = 24 * (400 * (20 + 0.2 * 50) / 0.5 + 100 * 100)
GRID_SHEETS = {
    "settings": [
        ["key", "value"],
        ["timezone", "UTC"],
        ["zones", "North; South"],
        ["zones.North.forecast", "forecast North"],
        ["zones.South.forecast", "forecast South"],
    ],
    "thermal": [
        ["name", "max_mw", "cost_linear", "bus"],
        ["Coal", 400, 20, "Coast"],
        ["Gas", 400, 60, "City"],
    ],
    "buses": [["name", "zone"], ["Coast", "North"], ["City", "South"]],
    "lines": [["name", "from", "to", "max_mw"], ["Link", "Coast", "City", 50]],
    "forecast North": [["time", "forecast_mw"], *([hour, 100] for hour in HOURS)],
    "forecast South": [["time", "forecast_mw"], *([hour, 200] for hour in HOURS)],
}
GRID_COST = 24 * (150 * 20 + 150 * 60)


def write_workbook(path, sheets=SHEETS, **changes):
    """A sheet that is changed to None is left out."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets | changes).items():
        if rows is not None:
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    path.parent.mkdir(exist_ok=True)
    book.save(path)
    return path


def assert_same_inputs(study, other):
    """All that a plan depends on is equal, wherever it was read from."""
    where = {"format": ..., "fleet": ..., "files": ..., "series": ...}
    where |= {"demand": {"history", "forecast", "area"}, "commitment": {"table"}, "zones": ...}
    assert list(study.settings.zones) == list(other.settings.zones)
    for mine, theirs in zip(study.by_zone, other.by_zone, strict=True):
        assert mine.settings.model_dump(exclude=where) == theirs.settings.model_dump(exclude=where)
        _assert_same_profiles(mine, theirs)
    for key, records in study.tables.items():
        assert records.texts == other.tables[key].texts
        for column, values in records.numbers.items():
            np.testing.assert_allclose(values, other.tables[key].numbers[column], rtol=1e-12)


def _assert_same_profiles(study, other):
    profiles = [s.series | s.commitment | {"forecast": s.forecast} for s in (study, other)]
    assert profiles[0].keys() == profiles[1].keys()
    for key, profile in profiles[0].items():
        for part in ("starts", "ends", "values"):
            if hasattr(profile, part):
                mine, theirs = getattr(profile, part), getattr(profiles[1][key], part)
                np.testing.assert_allclose(mine, theirs, rtol=1e-12, err_msg=str(key))
    if study.history or other.history:
        assert study.history.start == other.history.start
        np.testing.assert_allclose(study.history.residual_mw, other.history.residual_mw, atol=1e-8)
