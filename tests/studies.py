"""Small synthetic studies, written to disk as a planner would write them."""

import csv
import subprocess
import sys

import numpy as np
import pandas as pd
import tomlkit

import dispatch
from dispatch.fleet.kinds import TABLES

DAY = "2024-01-10"
RECOURSE = {"shortfall_cost": 150, "surplus_cost": -10}


def times(count=24, date=DAY, step="1h", timezone="UTC"):
    return pd.date_range(date, periods=count, freq=step, tz=timezone)


def write_rows(path, rows):
    columns = list(dict.fromkeys(key for row in rows for key in row))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(rows)


def timed(columns, date=DAY, step="1h", timezone="UTC"):
    table = pd.DataFrame(columns)
    stamps = times(len(table), date, step, timezone)
    return table.set_axis(stamps.map(pd.Timestamp.isoformat)).rename_axis("time").reset_index()


def write_study(
    folder, forecast=500, *, residuals=None, history=None, date=DAY, commitment_table=None, **keys
):
    """`forecast` is a number or a value an interval. `residuals` is (past days, 24)."""
    folder.mkdir(parents=True, exist_ok=True)
    study = {"timezone": "UTC", "fleet": {}, "demand": dict(keys.pop("demand", {}))}
    step, zone = keys.get("step", "1h"), keys.get("timezone", "UTC")
    for kind in TABLES:
        if rows := keys.pop(kind, None):
            write_rows(folder / f"{kind}.csv", rows)
            study["fleet"][kind] = f"{kind}.csv"
    if (series := keys.pop("varying", None)) is not None:
        timed(series, date, step, zone).to_csv(folder / "series.csv", index=False)
        study["fleet"]["series"] = "series.csv"
    if commitment_table is not None:
        timed(commitment_table, date, step, zone).to_csv(folder / "commitment.csv", index=False)
        keys["commitment"] = {**keys.get("commitment", {}), "table": "commitment.csv"}
    if residuals is not None:
        first = pd.Timestamp(date) - pd.Timedelta(days=len(residuals) + 1)
        history = timed({"residual_mw": np.ravel(residuals)}, first, "1h", zone)
        study["demand"].setdefault("screen", False)
        keys["estimator"] = {"model": "static", "day_types": False, **keys.get("estimator", {})}
    if history is not None:
        history.to_csv(folder / "history.csv", index=False)
        study["demand"]["history"] = "history.csv"
    if forecast is not None:
        if np.isscalar(forecast):
            forecast = [forecast] * (pd.Timedelta("1D") // pd.Timedelta(step))
        table = timed({"forecast_mw": forecast}, date, step, zone)
        table.to_csv(folder / "forecast.csv", index=False)
        study["demand"]["forecast"] = "forecast.csv"
    (folder / "study.toml").write_text(tomlkit.dumps(study | keys), encoding="utf-8")
    return folder / "study.toml"


def as_one_workbook(path):
    """Move a written study's tables into one workbook, each to a sheet that is named after it."""
    text = path.read_text(encoding="utf-8")
    with pd.ExcelWriter(path.with_name("all.xlsx")) as book:
        for table in sorted(path.parent.glob("*.csv")):
            pd.read_csv(table).to_excel(book, sheet_name=table.stem.title(), index=False)
            text = text.replace(f'"{table.name}"', '"all.xlsx"')
            table.unlink()
    path.write_text(text, encoding="utf-8")
    return path


def plan_for(folder, forecast=500, days=1, **keys):
    study = dispatch.load_study(write_study(folder, forecast, **keys))
    return dispatch.schedule(study, keys.get("date", DAY), days=days)


def unit(name, max_mw, cost, **columns):
    return {"name": name, "max_mw": max_mw, "cost_linear": cost, **columns}


def store(name="Lake", **columns):
    sizes = {"turbine_mw": 100, "pump_mw": 100, "capacity_mwh": 400, "initial_mwh": 200}
    return {"name": name, **sizes, "pump_efficiency": 0.9, "turbine_efficiency": 0.9, **columns}


def skewed_residuals(days=80, seed=0, size=25.0):
    return (np.random.default_rng(seed).gamma(3.0, size, (days, 24)) - 2 * size).round(3)


def load_history(days=120, seed=0, last=DAY):
    """Synthetic actuals and forecasts up to the end of `last`, with persistent errors."""
    rng, hours = np.random.default_rng(seed), np.arange(days * 24)
    forecast = 500 + 120 * np.sin(hours * np.pi / 12 - 2) + rng.normal(0, 10, days).repeat(24)
    drift = np.convolve(rng.normal(0, 8, days + 9), np.ones(10), "valid").repeat(24)
    actual = forecast + 20 + drift + rng.normal(0, 8, len(hours))
    first = pd.Timestamp(last) - pd.Timedelta(days=days - 1)
    return timed({"actual_mw": actual.round(2), "forecast_mw": forecast.round(2)}, first)


def run_command(*arguments, cwd=None):
    """The real command, in a process of its own."""
    command = [sys.executable, "-m", "dispatch", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=300)
