"""The history as tables by day, with statistics that use only what each day's planner knew."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.estimation.calendar import (
    FIRST_WORKDAY,
    LAST_WORKDAY,
    REST_DAY,
    DayGrid,
    are_holidays,
    day_types,
    weekdays,
)
from dispatch.estimation.conditional.tables import ewma, lagged, winsorised
from dispatch.estimation.known import Known, cutoff_on_the_eve
from dispatch.estimation.outliers import outliers
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings


class UnfitError(Exception):
    """The history is too short or too regular for the conditional model. The text says why."""


@dataclass(frozen=True)
class News:
    """The errors up to the last one that a re-plan knows, on the day to predict or its eve."""

    residual: Floats
    """`(days, slots)`, not winsorised."""
    days_ago: int
    slot: int
    """This and `days_ago` place the last known error."""


@dataclass(frozen=True)
class KnownDays:
    """Tables of `(days, slots)`, whose last row is the day to predict.

    The latest known error lies `gap` days before that row, in the last of `known_slots`. Every
    earlier row is predicted across the same gap, so its miss is a fair sample of the last row's:
    for a longer lead, a later day or a stale history, the band widens by itself.
    """

    days: Ints
    raw_residual: Floats
    residual: Floats
    forecast: Floats
    """This and `residual` are winsorised, so they are safe to fit even without screening."""
    gap: int
    known_slots: int
    calendar: str | None
    by_day_type: bool
    news: News | None = None
    """Only for a re-plan. The tables above never hold errors of the day to predict."""

    @cached_property
    def holiday(self) -> Bools:
        return are_holidays(self.days, self.calendar)

    @cached_property
    def day_type(self) -> Ints:
        return day_types(self.days, self.calendar) * self.by_day_type

    @cached_property
    def weekday(self) -> Ints:
        """A holiday counts as the day of rest. Without day types, all days are alike."""
        weekday = weekdays(self.days, self.calendar)
        return np.where(self.holiday, REST_DAY, weekday) * self.by_day_type

    @cached_property
    def year_end(self) -> Bools:
        """Marks 23 December to 1 January, which nine days later are a year's first ten days."""
        later = (self.days + 9).astype("datetime64[D]")
        day_of_year: Ints = (later - later.astype("datetime64[Y]")).astype(int)
        return (day_of_year < 10) & self.by_day_type

    @cached_property
    def bridge(self) -> Bools:
        """Working days that many take off: between a holiday and a weekend, or at the year end."""
        first = (self.weekday == FIRST_WORKDAY) & self.beside_holiday(+1)
        last = (self.weekday == LAST_WORKDAY) & self.beside_holiday(-1)
        between: Bools = (first | last) & self.by_day_type
        return between | (self.year_end & (self.weekday <= LAST_WORKDAY))

    @cached_property
    def weekday_anomaly(self) -> Floats:
        """The forecast, less that of the same weekday in recent weeks."""
        return self.forecast - self.recent_in_group(self.forecast, self.weekday, 21)

    @cached_property
    def level_anomaly(self) -> Floats:
        """The forecast, less its long-run mean."""
        return self.forecast - self.recent(self.forecast, 180)

    def beside_holiday(self, offset: int) -> Bools:
        """Marks days that are not holidays, where the day at `offset` is a holiday on a workday."""
        other = self.days + offset
        on_workday = weekdays(other, self.calendar) <= LAST_WORKDAY
        return are_holidays(other, self.calendar) & on_workday & ~self.holiday

    def latest(self, table: Floats) -> Floats:
        """For each day and slot, the value at that clock time on the last day known by then."""
        known = lagged(table, self.gap)
        known[:, self.known_slots :] = lagged(table[:, self.known_slots :], self.gap + 1)
        return known

    def last_hour(self, table: Floats) -> Floats:
        """The slots of the last hour that was known when each day was planned."""
        slots = np.arange(self.known_slots - table.shape[1] // 24, self.known_slots)
        return self.latest(table)[:, slots]

    def recent(self, table: Floats, half_life: float) -> Floats:
        """The EWMA of what was known when each day was planned. The half-life is in days."""
        return self.latest(ewma(table, half_life))

    def recent_in_group(
        self, table: Floats, groups: Ints, half_life: float, prior_weight: float = 0.0
    ) -> Floats:
        """As `recent`, but over the ordinary days of each day's own group only.

        A group has few recent days, so one bridge day among them would mislead for weeks.
        """
        table = np.where((self.bridge | self.year_end)[:, None], np.nan, table)
        means = np.full_like(table, np.nan)
        sides = (slice(self.known_slots), self.gap), (slice(self.known_slots, None), self.gap + 1)
        for group in np.unique(groups):
            rows = np.flatnonzero(groups == group)
            own = ewma(table[rows], half_life * len(rows) / len(groups), prior_weight)
            for slots, age in sides:
                count = rows.searchsorted(rows - age, "right")
                means[rows[count > 0], slots] = own[count[count > 0] - 1, slots]
        return means


def known_days(
    known: Known, forecast_mw: Floats, horizon: Horizon, settings: Settings
) -> Iterator[KnownDays]:
    """Yield the tables for each day of the horizon. None depends on the days after its own."""
    history = known.history
    before = history.starts < horizon.start
    starts = np.concatenate([history.starts[before], horizon.starts])
    forecast = np.concatenate([history.forecast_mw[before], forecast_mw])
    grid = DayGrid.of(starts, horizon)
    return split_by_day(grid, _believable_errors(known), forecast, horizon, settings, winsorised)


def split_by_day(
    grid: DayGrid,
    errors: Floats,
    forecast_mw: Floats,
    horizon: Horizon,
    settings: Settings,
    limited: Callable[[Floats], Floats],
) -> Iterator[KnownDays]:
    """As `known_days`, from series on a grid that ends with the horizon.

    `limited` makes a table safe to fit.
    """
    present, rows = np.flatnonzero(~np.isnan(errors)), grid.rows
    if not (grid.starts[present] < horizon.start).any():
        raise UnfitError("the window has no error from before the plan's first day")
    raw_residual, forecast = grid.table(errors), grid.table(forecast_mw)
    residual = limited(raw_residual)
    first, newest = present[[0, -1]]
    is_news = grid.starts[newest] + horizon.step_minutes * 60 > cutoff_on_the_eve(horizon, settings)
    for row in np.unique(rows[-len(horizon) :]):
        kept = slice(rows[first], row + 1)
        last = present[rows[present] < row][-1]
        news = News(raw_residual[kept], int(row - rows[newest]), int(grid.slots[newest]))
        yield KnownDays(
            days=grid.first_day + np.arange(rows[first], row + 1),
            raw_residual=_without_last_day(raw_residual[kept]),
            residual=_without_last_day(residual[kept]),
            forecast=limited(forecast[kept]),
            gap=int(row - rows[last]),
            known_slots=int(grid.slots[last]) + 1,
            calendar=settings.holidays,
            by_day_type=settings.estimator.day_types,
            news=news if is_news and news.days_ago in (0, 1) else None,
        )


def _believable_errors(known: Known) -> Floats:
    """The errors, without outliers since the eve. A re-plan would follow those, if unscreened."""
    history, demand = known.history, known.settings.demand
    if demand.screen or not known.has_news:
        return history.residual_mw
    wild = outliers(history, demand.quantity) & (history.starts >= known.eve_cutoff)
    return np.where(wild, np.nan, history.residual_mw)


def _without_last_day(table: Floats) -> Floats:
    return np.vstack([table[:-1], np.full_like(table[-1], np.nan)])
