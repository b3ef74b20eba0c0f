"""What each policy would have cost over a historic period."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dispatch.analysis.policies import (
    FIXED_SHARE,
    learns,
)
from dispatch.analysis.sufficiency import sufficiency
from dispatch.analysis.totals import GRID_TOTALS, TOTALS
from dispatch.distributions.bootstrap import interval_of_sum
from dispatch.fleet.common.bids import bidding_zones, has_bids
from dispatch.planning.zone_plan import by_zone_if_several
from dispatch.runner import Progress, Workers, run_chains
from dispatch.system.horizon import midnight, to_times
from dispatch.system.siting import has_grid
from dispatch.system.state import State
from dispatch.workflows.backtest_day import (
    CALL_VALUES,
    DAY_TOTALS,
    EVE_COST,
    INTERVAL_VALUES,
    ZONE_VALUES,
    SettledDay,
    settle_day,
)
from dispatch.workflows.backtest_period import Period

_Task = tuple[dt.date, dict[str, State | None]]
_ONE_DAY = dt.timedelta(1)

SAVING_PARTS = {
    "correction": ("forecast", "corrected"),
    "hedging": ("corrected", "conditional"),
    "foresight": ("conditional", "perfect"),
}


@dataclass(frozen=True)
class Backtest:
    period: Period
    settled: Sequence[SettledDay]

    @cached_property
    def days(self) -> pd.DataFrame:
        """`compared` marks the days on which every policy has a plan."""
        rows = [
            {"date": day.date, "policy": policy, "status": outcome.status, "reason": outcome.reason}
            | outcome.totals
            | {"compared": int(all(other.status == "ok" for other in day.outcomes.values()))}
            for day in self.settled
            for policy, outcome in day.outcomes.items()
        ]
        columns = ["date", "policy", "status", *DAY_TOTALS, "compared", "reason", *self.totals]
        columns += [EVE_COST] if self.period.replan_every_h else []
        return pd.DataFrame(rows).reindex(columns=columns)

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """With several zones, each has its own rows."""
        study, settings = self.period.study, self.period.study.settings
        starts: list[int] = []
        policies: list[str] = []
        zones = len(study.by_zone)
        names = INTERVAL_VALUES + CALL_VALUES * has_bids(study) + ZONE_VALUES * (zones > 1)
        values = [np.empty((zones, 0, len(names)))]
        for day in self.settled:
            first = midnight(day.date, settings.timezone)
            for policy, outcome in (each for each in day.outcomes.items() if each[1].intervals):
                own = np.transpose([outcome.intervals[name] for name in names])
                values.append(own.reshape(zones, -1, len(names)))
                starts += [
                    first + at * 60 * settings.step_minutes for at in range(len(own) // zones)
                ]
                policies += [policy] * (len(own) // zones)
        times = to_times(np.array(starts, dtype=np.int64), settings.timezone)
        keys = pd.DataFrame({"time": times, "policy": policies})
        tables = [keys.join(pd.DataFrame(own, columns=names)) for own in np.hstack(values)]
        return by_zone_if_several(study, tables).sort_values(
            "time", kind="stable", ignore_index=True
        )

    @cached_property
    def zones(self) -> pd.DataFrame | None:
        """Each policy's imbalance in each zone, over the days compared."""
        table, step_h = self.compared_intervals, self.period.study.settings.step_minutes / 60
        if "zone" not in table or table.empty:
            return None
        short_mwh = (table["actual_mw"] - table["scheduled_mw"]) * step_h
        parts = table.assign(
            shortfall_mwh=table["shortfall_mw"] * step_h
            if "shortfall_mw" in table
            else short_mwh.clip(0),
            surplus_mwh=table["surplus_mw"] * step_h
            if "surplus_mw" in table
            else (-short_mwh).clip(0),
        )
        sums = dict.fromkeys(("imbalance_cost", "shortfall_mwh", "surplus_mwh"), "sum")
        totals = parts.groupby(["policy", "zone"], sort=False).agg(sums | {"price": "mean"})
        return totals.rename(columns={"price": "mean_price"}).reset_index()

    @property
    def totals(self) -> list[str]:
        return [*TOTALS, *GRID_TOTALS * has_grid(self.period.study)]

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The rows of `days` that every total rests on."""
        return self.days[self.days["compared"] == 1]

    @cached_property
    def compared_intervals(self) -> pd.DataFrame:
        return self.intervals[self.intervals["time"].dt.date.isin(self.costs.index)]

    @property
    def called_intervals(self) -> pd.DataFrame:
        """Those of the zones that have reserves to call."""
        table = self.compared_intervals
        return (
            table[table["zone"].isin(bidding_zones(self.period.study))]
            if "zone" in table
            else table
        )

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Realised cost, with a row for each compared day and a column for each policy."""
        wide = self.compared.pivot(index="date", columns="policy", values="realised_cost")
        return wide.reindex(columns=list(self.period.policies))

    @property
    def baseline(self) -> str:
        policies = self.period.policies
        return "forecast" if "forecast" in policies else policies[0]

    @cached_property
    def policies(self) -> pd.DataFrame:
        """Each policy's totals, and its saving against the baseline with a 95% interval."""
        names, summed = list(self.period.policies), [name for name in DAY_TOTALS if name != "gap"]
        sums = self.compared.groupby("policy")[[*summed, *self.totals]].sum().reindex(names)
        savings = pd.DataFrame([self._saving(self.baseline, name) for name in names], index=names)
        distance = savings["saving"].get("perfect", 0.0) if self.baseline == "forecast" else 0.0
        is_real = distance > 1e-7 * self.costs[self.baseline].abs().sum()  # above rounding error
        savings["share_of_perfect"] = savings["saving"] / (distance if is_real else np.nan)
        savings.loc[savings.index == FIXED_SHARE, "share_of_perfect"] = np.nan  # not on that way
        return sums[summed].join([savings, sums[self.totals]]).rename_axis("policy").reset_index()

    @cached_property
    def savings(self) -> pd.DataFrame:
        """The way from `forecast` to `perfect` in three parts, as far as their policies ran."""
        rows = [
            {"part": part, "from_policy": pair[0], "to_policy": pair[1], **self._saving(*pair)}
            for part, pair in SAVING_PARTS.items()
            if set(pair) <= set(self.period.policies)
        ]
        return pd.DataFrame(rows, columns=["part", "from_policy", "to_policy", *_SAVING])

    @cached_property
    def replanning(self) -> pd.DataFrame:
        """What re-planning saves each policy that learns, against its own plans of the eve."""
        rows = [
            {"policy": policy, **days[[EVE_COST, "realised_cost"]].sum()}
            | _summed(days[EVE_COST] - days["realised_cost"])
            for policy, days in self.compared.groupby("policy", sort=False)
            if self.period.replan_every_h and learns(str(policy))
        ]
        return pd.DataFrame(rows, columns=["policy", EVE_COST, "realised_cost", *_SAVING])

    @cached_property
    def reserves(self) -> pd.DataFrame | None:
        """How often each policy's reserves were enough, and its saving against `fixed_share`."""
        if not (has_bids(self.period.study) and len(self.costs)):
            return None
        table = sufficiency(self.called_intervals, self.period.study.settings.step_minutes / 60)
        table["realised_cost"] = self.costs.sum()
        if FIXED_SHARE in self.costs:
            savings = [self._saving(FIXED_SHARE, policy) for policy in table.index]
            table = table.join(pd.DataFrame(savings, index=table.index))
        return table.reset_index()

    def _saving(self, dearer: str, cheaper: str) -> dict[str, float]:
        return _summed(self.costs[dearer] - self.costs[cheaper])


_SAVING = ("saving", "saving_low", "saving_high")


def _summed(savings: pd.Series) -> dict[str, float]:
    daily = savings.to_numpy(dtype=float)
    figures = (daily.sum(), *interval_of_sum(daily)) if len(daily) else (np.nan,) * 3
    return dict(zip(_SAVING, figures, strict=True))


def backtest(
    period: Period,
    workers: Workers = Workers(),
    progress: Progress | None = None,
    done: Iterable[SettledDay] = (),
    keep: Callable[[SettledDay], None] | None = None,
) -> Backtest:
    """Days pass their state on within a calendar month, so months can run side by side.

    `keep` is handed each day as it finishes, and days in `done` are not run again.
    """
    settled = {day.date: day for day in done}
    dates, fresh = period.dates, dict.fromkeys(period.policies)

    def next_task(date: dt.date, states: dict[str, State | None]) -> _Task | None:
        """The first day of this month, from `date` on, that is still to do."""
        while date in settled:
            date, states = date + _ONE_DAY, settled[date].states
            if date.day == 1 or date > dates[-1]:
                return None
        return date, states

    openers = [date for date in dates if date.day == 1 or date == dates[0]]
    firsts = list(filter(None, (next_task(date, fresh) for date in openers)))
    solves = (len(dates) - len(settled)) * len(period.policies)
    solves *= 1 + int(24 / (period.replan_every_h or np.inf))
    shared = period.study, period.replan_every_h, period.reserve_share
    tasks = run_chains(
        settle_day, shared, firsts, lambda task, _: next_task(*task), workers, solves
    )
    with closing(tasks):
        for _, day in tasks:
            settled[day.date] = day
            if keep:
                keep(day)
            if progress:
                progress(len(settled), len(dates))
    return Backtest(period, [settled[date] for date in dates])
