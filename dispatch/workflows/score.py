"""Roll the estimators over a period, and score them against what happened."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from dispatch.analysis.policies import (
    POLICIES,
    Estimates,
    as_on_the_eve,
    choose_policies,
    learns,
    outcomes_of,
    replan_intervals,
    require_history,
    require_replan_hours,
)
from dispatch.arrays import Floats
from dispatch.distributions import Marginals
from dispatch.distributions.measures import crps, pinball_loss
from dispatch.errors import InputError
from dispatch.planning.actuals import actual_demand_mw
from dispatch.planning.dates import DateLike, date_range
from dispatch.planning.zone import read_zone
from dispatch.planning.zone_plan import by_zone_if_several
from dispatch.runner import Progress, Workers, run_all
from dispatch.system.horizon import Horizon
from dispatch.system.study import Study
from dispatch.system.values import Values

LEVELS = np.arange(1, 20) / 20
QUANTILES = [f"q{round(100 * level):02d}" for level in LEVELS]
DEFAULT_POLICIES = tuple(policy for policy in POLICIES if policy != "perfect")


@dataclass(frozen=True)
class Scores:
    study: Study
    dates: list[dt.date]
    policies: tuple[str, ...]
    quantiles: pd.DataFrame
    """time, policy, actual_mw, mean_mw, q05 … q95, pinball_mw and crps_mw. With several
    zones, each has its own rows, and a column `zone` follows the time."""
    skipped: pd.DataFrame
    """date and reason."""
    fallbacks: int
    """Days on which the conditional model had too little history, and the static one stood in."""
    replan_every_h: float | None
    predictors: pd.DataFrame
    """predictor, days_used, and the mean gain: the share by which it lowered the past misses."""

    def by(self, *keys: str) -> pd.DataFrame:
        """Mean scores for each policy, and for each "hour", "month" or "zone" if asked."""
        table = self.quantiles
        miss = table["actual_mw"] - table["mean_mw"]
        local = table["time"].dt.tz_localize(None)
        scores = table[["policy", "pinball_mw", "crps_mw"]].assign(
            rmse_mw=miss**2,
            bias_mw=miss,
            coverage_50=table["actual_mw"].between(table["q25"], table["q75"]),
            coverage_90=table["actual_mw"].between(table["q05"], table["q95"]),
        )
        periods = {
            "hour": local.dt.hour,
            "month": local.dt.to_period("M"),
            "zone": table.get("zone"),
        }
        groups = scores.groupby(["policy", *(periods[key].rename(key) for key in keys)], sort=False)
        means = groups.mean().assign(intervals=groups.size()).reset_index()
        means["rmse_mw"] **= 0.5
        if "month" in keys:
            means["month"] = means["month"].astype(str)
        return means.sort_values(list(keys), kind="stable", ignore_index=True)

    def calibration(self) -> pd.DataFrame:
        """How often demand was at or below each quantile."""
        below = self.quantiles[QUANTILES].ge(self.quantiles["actual_mw"], axis=0)
        shares = below.groupby(self.quantiles["policy"], sort=False).mean().set_axis(LEVELS, axis=1)
        return shares.rename_axis(columns="level").stack().rename("share_below").reset_index()


def score(
    study: Study,
    first: DateLike,
    last: DateLike,
    policies: str | Iterable[str] | None = None,
    workers: Workers = Workers(),
    progress: Progress | None = None,
    replan_every_h: float | None = None,
) -> Scores:
    """With `replan_every_h`, each interval is scored by the last estimate that is made for it."""
    dates = date_range(first, last)
    require_replan_hours(replan_every_h)
    chosen = choose_policies(DEFAULT_POLICIES if policies is None else policies, POLICIES)
    history = require_history(study, dates)
    study = study.with_settings(look_ahead_hours=0)
    shared, solves = (study, chosen, replan_every_h), 2 * int(24 / (replan_every_h or 24))
    days = run_all(_score_day, shared, dates, workers, progress, solves_each=solves)
    scored = [day for day in days if not isinstance(day, str)]
    reasons = [(date, day) for date, day in zip(dates, days, strict=True) if isinstance(day, str)]
    if not scored:
        message = f"No day could be scored. For {reasons[0][0]}: {reasons[0][1]}"
        raise InputError(history.problem(message, "Choose other days."))
    quantiles = pd.concat([table for table, _, _ in scored], ignore_index=True)
    skipped = pd.DataFrame(reasons, columns=["date", "reason"])
    fallbacks, gains = sum(fell for _, fell, _ in scored), pd.DataFrame([g for _, _, g in scored])
    columns = {"days_used": (gains > 0).sum(), "gain": gains.fillna(0.0).mean()}
    predictors = pd.DataFrame(columns).rename_axis("predictor").reset_index()
    return Scores(study, dates, chosen, quantiles, skipped, fallbacks, replan_every_h, predictors)


def _score_day(
    shared: tuple[Study, tuple[str, ...], float | None], date: dt.date
) -> tuple[pd.DataFrame, bool, dict[str, float]] | str:
    """The day's rows, or why it has none. Only zones with a history have any."""
    study, policies, every_h = shared
    try:
        study, horizon = as_on_the_eve(study, date)
        zones = [zone for zone in study.by_zone if outcomes_of(zone)]
        scored = [_score_zone(zone, horizon, policies, every_h) for zone in zones]
    except InputError as error:
        return str(error)
    if not (found := {zone.zone: each for zone, each in zip(zones, scored, strict=True) if each}):
        return "No interval has both a forecast and an actual."
    table = by_zone_if_several(study, {name: table for name, (table, _) in found.items()})
    estimates = [each for _, each in found.values()]
    gains = pd.DataFrame([each.predictor_gains() for each in estimates]).mean().to_dict()
    return table, any(each.fell_back() for each in estimates), gains


def _score_zone(
    study: Study, horizon: Horizon, policies: tuple[str, ...], every_h: float | None
) -> tuple[pd.DataFrame, Estimates] | None:
    """Every policy is scored on the same intervals."""
    zone = read_zone(Values(study, horizon))
    known = ~np.isnan(zone.forecast_mw)
    usable = known & ~np.isnan(outcome := actual_demand_mw(study, zone))
    if not usable.any() or np.isnan(zone.uplift + zone.load_shift_mw).any():
        return None
    # The estimator wants a whole day; the intervals that this fills are not scored.
    forecast = np.interp(horizon.starts, horizon.starts[known], zone.raw_forecast_mw[known])
    outcome, tables = np.nan_to_num(outcome), []
    estimates = Estimates(study, replace(zone, raw_forecast_mw=forecast), outcome)
    for policy in policies:
        rows = [
            _scored(estimates.demand(policy, at).part(own).marginals, outcome[own])
            for at, own in _periods(horizon, every_h if learns(policy) else None)
        ]
        tables.append(np.vstack(rows)[usable])
    columns = ["actual_mw", "mean_mw", *QUANTILES, "pinball_mw", "crps_mw"]
    table = pd.DataFrame(np.stack(tables, axis=1).reshape(-1, len(columns)), columns=columns)
    table.insert(0, "time", horizon.times[usable].repeat(len(policies)))
    table.insert(1, "policy", list(policies) * int(usable.sum()))
    return table, estimates


def _periods(horizon: Horizon, every_h: float | None) -> list[tuple[int | None, slice]]:
    """When each estimate is made, which is None for the eve, and the intervals that it is for."""
    if every_h is None:
        return [(None, slice(None))]
    edges = pairwise([*replan_intervals(horizon, every_h), len(horizon)])
    return [(int(horizon.starts[first]), slice(first, after)) for first, after in edges]


def _scored(demand: Marginals, outcome: Floats) -> Floats:
    quantiles = demand.quantile(LEVELS[None])
    losses = pinball_loss(quantiles, LEVELS, outcome), crps(demand, outcome)
    return np.column_stack([outcome, demand.mean, quantiles, *losses])
