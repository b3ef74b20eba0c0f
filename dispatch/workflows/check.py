"""Check a study without solving it: its day, and the coverage, faults and bias of its history."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispatch.analysis.hazards import input_doubts
from dispatch.errors import InfeasibleError
from dispatch.estimation import screen
from dispatch.planning.conflicts import plain_conflicts
from dispatch.planning.dates import DateLike, horizon_for
from dispatch.planning.planner import prepare
from dispatch.system.horizon import to_times
from dispatch.system.profiles import History
from dispatch.system.settings import Settings
from dispatch.system.study import Study


@dataclass(frozen=True)
class Quality:
    intervals: int
    step_minutes: int
    first: pd.Timestamp
    end: pd.Timestamp
    counts: dict[str, int]
    """How many intervals have an actual, a forecast, a residual, and a fault."""
    gaps: pd.DataFrame
    """start, end, hours and what is missing."""
    faults: pd.DataFrame
    """start, end, hours, kind and reason."""
    months: pd.DataFrame
    """month, coverage, bias_mw and mean_absolute_error_mw, of what an estimator may use."""


def check_inputs(study: Study, date: DateLike | None) -> tuple[dt.date, tuple[str, ...]]:
    """Go as far as is possible without solving. Gives the day that was checked, and warnings."""
    inputs = prepare(study, horizon_for(study.with_settings(look_ahead_hours=0), date), None)
    demands = inputs.estimate()
    if conflicts := plain_conflicts(inputs.fleet, inputs.exact_mw(demands)):
        raise InfeasibleError(*conflicts)
    return inputs.horizon.date, (
        *input_doubts(inputs),
        *(text for demand in demands for text in demand.warnings),
    )


def history_quality(history: History, settings: Settings) -> Quality:
    timezone = settings.timezone
    screening = screen(history, timezone, settings.demand.quantity)
    spans = np.array([(fault.start, fault.end) for fault in screening.faults]).reshape(-1, 2)
    faults = _periods(spans[:, 0], spans[:, 1], timezone).assign(
        kind=[fault.kind for fault in screening.faults],
        reason=[fault.reason for fault in screening.faults],
    )
    frame = history.to_frame(timezone)
    residual = frame["residual_mw"].mask(screening.left_out & settings.demand.screen)
    month = (frame.index.year * 100 + frame.index.month).rename("month")
    columns = {
        "coverage": residual.notna(),
        "bias_mw": residual,
        "mean_absolute_error_mw": residual.abs(),
    }
    months = pd.DataFrame(columns).groupby(month).mean().reset_index()
    months["month"] = [f"{value // 100}-{value % 100:02d}" for value in months["month"]]
    first, end = to_times(
        history.start + np.array([0, len(history) * history.step_minutes * 60]), timezone
    )
    counts = {name.removesuffix("_mw"): int(count) for name, count in frame.count().items()}
    counts["faulty"] = int(screening.left_out.sum())
    gaps = _gaps(history, timezone)
    return Quality(len(history), history.step_minutes, first, end, counts, gaps, faults, months)


def _gaps(history: History, timezone: str) -> pd.DataFrame:
    missing = np.isnan(history.residual_mw) * (
        np.isnan(history.actual_mw) + 2 * np.isnan(history.forecast_mw)
    )
    edges = np.flatnonzero(np.diff(missing, prepend=-1, append=-1))
    firsts, afters = edges[:-1], edges[1:]
    gap = missing[firsts] > 0
    starts, ends = (history.start + at[gap] * history.step_minutes * 60 for at in (firsts, afters))
    what = np.array(["", "actual", "forecast", "both"])[missing[firsts[gap]]]
    return _periods(starts, ends, timezone).assign(missing=what)


def _periods(starts: np.ndarray, ends: np.ndarray, timezone: str) -> pd.DataFrame:
    start, end = (to_times(at.astype(np.int64), timezone) for at in (starts, ends))
    return pd.DataFrame({"start": start, "end": end, "hours": (ends - starts) / 3600})
