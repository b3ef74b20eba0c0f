"""Roll the estimators over a period, and score them against what happened."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dispatch.analysis.policies import (
    POLICIES,
    Estimates,
    as_on_the_eve,
    choose_policies,
    require_history,
)
from dispatch.distributions.measures import crps, pinball_loss
from dispatch.errors import InputError
from dispatch.planning.dates import DateLike, date_range
from dispatch.planning.zone import read_zone
from dispatch.runner import Progress, Workers, run_all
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
    """time, policy, actual_mw, mean_mw, q05 … q95, pinball_mw and crps_mw."""
    skipped: pd.DataFrame
    """date and reason."""
    fallbacks: int
    """Days on which the conditional model had too little history, and the static one stood in."""

    def by(self, *keys: str) -> pd.DataFrame:
        """Mean scores for each policy, and for each "hour" or "month" if asked."""
        table = self.quantiles
        miss = table["actual_mw"] - table["mean_mw"]
        local = table["time"].dt.tz_localize(None)
        scores = table[["policy", "pinball_mw", "crps_mw"]].assign(
            rmse_mw=miss**2,
            bias_mw=miss,
            coverage_50=table["actual_mw"].between(table["q25"], table["q75"]),
            coverage_90=table["actual_mw"].between(table["q05"], table["q95"]),
        )
        periods = {"hour": local.dt.hour, "month": local.dt.to_period("M")}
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
) -> Scores:
    dates = date_range(first, last)
    chosen = choose_policies(DEFAULT_POLICIES if policies is None else policies)
    history = require_history(study, dates)
    study = study.with_settings(look_ahead_hours=0)
    days = run_all(_score_day, (study, chosen), dates, workers, progress, solves_each=2)
    scored = [day for day in days if not isinstance(day, str)]
    reasons = [(date, day) for date, day in zip(dates, days, strict=True) if isinstance(day, str)]
    if not scored:
        message = f"No day could be scored. For {reasons[0][0]}: {reasons[0][1]}"
        raise InputError(history.problem(message, "Choose other days."))
    quantiles = pd.concat([table for table, _ in scored], ignore_index=True)
    skipped = pd.DataFrame(reasons, columns=["date", "reason"])
    return Scores(study, dates, chosen, quantiles, skipped, sum(fell for _, fell in scored))


def _score_day(
    shared: tuple[Study, tuple[str, ...]], date: dt.date
) -> tuple[pd.DataFrame, bool] | str:
    """The day's rows, or why it has none. Every policy is scored on the same intervals."""
    try:
        study, horizon, actual = as_on_the_eve(shared[0], date)
        zone = read_zone(Values(study, horizon))
        known = ~np.isnan(zone.forecast_mw)
        usable = known & ~np.isnan(outcome := zone.to_serve(actual))
        if not usable.any() or np.isnan(zone.uplift + zone.load_shift_mw).any():
            return "No interval has both a forecast and an actual."
        # The estimator wants a whole day; the intervals that this fills are not scored.
        forecast = np.interp(horizon.starts, horizon.starts[known], zone.raw_forecast_mw[known])
        estimates = Estimates(study, replace(zone, raw_forecast_mw=forecast), np.nan_to_num(actual))
        demands = {policy: estimates.demand(policy).marginals for policy in shared[1]}
    except InputError as error:
        return str(error)
    outcome, tables = np.nan_to_num(outcome), []
    for demand in demands.values():
        quantiles = demand.quantile(LEVELS[None])
        losses = pinball_loss(quantiles, LEVELS, outcome), crps(demand, outcome)
        tables.append(np.column_stack([outcome, demand.mean, quantiles, *losses])[usable])
    columns = ["actual_mw", "mean_mw", *QUANTILES, "pinball_mw", "crps_mw"]
    table = pd.DataFrame(np.stack(tables, axis=1).reshape(-1, len(columns)), columns=columns)
    table.insert(0, "time", horizon.times[usable].repeat(len(demands)))
    table.insert(1, "policy", list(demands) * int(usable.sum()))
    return table, estimates.fell_back()
