"""The history that a result really rests on, as reports and summaries state it."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from dispatch.analysis.policies import learns
from dispatch.estimation import HistoryUsed, known_before
from dispatch.planning.dates import horizon_for
from dispatch.planning.zone import read_zone
from dispatch.reporting.words import count
from dispatch.system.horizon import Horizon
from dispatch.system.study import Study
from dispatch.system.values import Values

UsedByDay = Mapping[dt.date, HistoryUsed | None]
"""The history used for each planned day, or None where there was nothing to learn from."""


def used_in_replay(study: Study, dates: Sequence[dt.date], policies: Collection[str]) -> UsedByDay:
    """Find the history used on a replay's first and last day, if any of its policies learns."""
    if not dates or not any(map(learns, policies)):
        return {}
    return {day: _used_on(study, day) for day in (dates[0], dates[-1])}


def _used_on(study: Study, date: dt.date) -> HistoryUsed | None:
    horizon = horizon_for(study, date)
    return HistoryUsed.shortest(_used_in(zone, horizon) for zone in study.by_zone)


def _used_in(study: Study, horizon: Horizon) -> HistoryUsed | None:
    settings = study.settings
    if study.history is not None:
        return known_before(study.history, horizon, settings).used(settings.timezone)
    errors = read_zone(Values(study, horizon)).errors(study.with_estimator(model="static"))
    return errors.history_used if errors else None


def describe_history(used: UsedByDay) -> str:
    if not any(used.values()):
        return "No history was learnt from."
    if len(used) == 1:
        return f"The history used {describe_span(*used.values())}."
    return " ".join(f"The history used for {d} {describe_span(span)}." for d, span in used.items())


def describe_span(used: HistoryUsed | None) -> str:
    if used is None:
        return "is empty"
    return f"runs from {used.first} to {used.last}, and holds {count(used.days, 'day')}"


def summarise_history(used: UsedByDay) -> dict[dt.date, dict[str, Any] | None]:
    return {date: asdict(span) if span else None for date, span in used.items()}
