"""The ways of planning that `score` and `backtest` set against each other, on a historic day."""

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InputError, Problem, suggest
from dispatch.estimation import Demand, Errors
from dispatch.planning.dates import horizon_for
from dispatch.planning.zone import BalancingZone
from dispatch.system.horizon import Horizon, local_date
from dispatch.system.profiles import History, Profile
from dispatch.system.study import PREDICTORS, Study
from dispatch.system.weather import ACTUAL, FORECAST, dated_series

POLICIES = {
    "forecast": ("none", "mean"),
    "normal": ("static", "normal"),
    "empirical": ("static", "empirical"),
    "kernel": ("static", "kernel"),
    "corrected": ("conditional", "mean"),
    "conditional": ("conditional", "kernel"),
    "perfect": ("none", "mean"),
}
"""Each one's model and distribution. `perfect` is told the actual demand."""
FIXED_SHARE = "fixed_share"
"""In a backtest that calls reserves: `conditional`, but with a rule of thumb for them."""
_ESTIMATES = POLICIES | {FIXED_SHARE: POLICIES["conditional"]}


def choose_policies(names: str | Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    listed = names.split(",") if isinstance(names, str) else names
    chosen = tuple(dict.fromkeys(filter(None, (name.strip().lower() for name in listed))))
    if unknown := [name for name in chosen or ("",) if name not in known]:
        raise InputError(
            *(
                Problem(f"'{name}' is not a policy.", suggest(name, known), key="--policies")
                for name in unknown
            )
        )
    return chosen


def learns(policy: str) -> bool:
    return _ESTIMATES[policy][0] != "none"


def require_replan_hours(every_h: float | None) -> None:
    if every_h is not None and not 0 < every_h <= 24:
        remedy = "Give more than 0 and at most 24 hours, such as 4."
        message = f"A day cannot be re-planned every {every_h:g} hours."
        raise InputError(Problem(message, remedy, key="--replan-every"))


def replan_intervals(horizon: Horizon, every_h: float) -> list[int]:
    """At midnight, and then by the local clock. A time within an interval moves up to the next."""
    blocks = horizon.blocks(every_h)[: horizon.planned]
    firsts: list[int] = np.flatnonzero(np.diff(blocks, prepend=-1)).tolist()
    return firsts


def outcomes_of(study: Study) -> History | Profile | None:
    """The first history that a zone has: of its load, or without a load, of wind and solar."""
    for zone in study.by_zone:
        actuals = [zone.history] if zone.has_load else dated_series(zone, ACTUAL).values()
        if found := next(filter(None, actuals), None):
            return found  # type: ignore[return-value]
    return None


def require_history(study: Study, dates: list[dt.date]) -> History | Profile:
    if (history := outcomes_of(study)) is None:
        remedy = "Name files of actuals and forecasts as history under [demand]."
        if not study.has_load:
            remedy = "Give each wind or solar plant a series of its actual_mw."
        raise InputError(Problem("The study has no history.", remedy, study.source, key="demand"))
    timezone = study.settings.timezone
    first, last = (local_date(int(at), timezone) for at in history.starts[[0, -1]])
    if dates[-1] < first or dates[0] > last:
        message = f"It runs from {first} to {last}, and holds none of the days asked for."
        raise InputError(history.problem(message, "Choose --from and --to within it."))
    return history


def days_without_predictors(study: Study, dates: list[dt.date]) -> dict[str, int]:
    """For each predictor that has a gap on any of these days, on how many."""
    days = [Horizon(date, study.settings.timezone, 60) for date in dates]
    counts = {
        name: sum(bool(np.isnan(series.over(day)).any()) for day in days)
        for name, series in study.predictors.items()
    }
    return {name: count for name, count in counts.items() if count}


def as_on_the_eve(study: Study, date: dt.date) -> tuple[Study, Horizon]:
    """The study with no forecast or predictor beyond that day, and the day's horizon."""
    horizon = horizon_for(study, date)
    study = study.with_loads_of([_with_forecast_for(zone, horizon) for zone in study.by_zone])
    forecasts = {
        key: profile.before(horizon.end)
        for key, profile in study.series.items()
        if key[2].startswith((FORECAST, PREDICTORS)) and isinstance(profile, Profile)
    }
    return replace(study, series={**study.series, **forecasts}), horizon


def _with_forecast_for(zone: Study, horizon: Horizon) -> Study:
    assert zone.forecast is not None
    forecast = zone.forecast.before(horizon.end)
    has_gaps = np.isnan(forecast.over(horizon)[: horizon.planned]).any()
    if has_gaps and zone.settings.demand.forecast and zone.history is not None:
        history = zone.history.between(horizon.start, horizon.end)
        forecast = history.profile(history.forecast_mw)
    return replace(zone, forecast=forecast)


class Estimates:
    """Each policy's view of one zone's day. Policies with the same model share its fit."""

    def __init__(self, study: Study, zone: BalancingZone, foreseen_mw: Floats) -> None:
        self._study, self._zone, self._foreseen_mw = study, zone, foreseen_mw
        self._errors: dict[tuple[str, int | None], Errors | None] = {}

    def demand(self, policy: str, at: int | None = None) -> Demand:
        """On the eve, or for a re-plan at an instant."""
        if policy == "perfect":
            return Demand.certain(self._foreseen_mw)
        model, distribution = _ESTIMATES[policy]
        study = self._study.with_estimator(model=model, distribution=distribution)
        if (model, at) not in self._errors:
            self._errors[model, at] = self._zone.errors(study, at)
        return self._zone.demand(self._errors[model, at], study.settings.estimator)

    def predictor_gains(self) -> dict[str, float]:
        """Those of the conditional estimate on the eve, if one was made."""
        errors = self._errors.get(("conditional", None))
        return errors.predictors if errors else {}

    def fell_back(self) -> bool:
        return any(used and used.model != asked for (asked, _), used in self._errors.items())
