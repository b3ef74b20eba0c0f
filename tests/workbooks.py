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
    where |= {"demand": {"history", "forecast", "area"}, "commitment": {"table"}}
    assert study.settings.model_dump(exclude=where) == other.settings.model_dump(exclude=where)
    for key, records in study.tables.items():
        assert records.texts == other.tables[key].texts
        for column, values in records.numbers.items():
            np.testing.assert_allclose(values, other.tables[key].numbers[column], rtol=1e-12)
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
