"""Charts as plain data, which the report draws as PNG files and the page draws with hover."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from dispatch.arrays import Floats
from dispatch.system.horizon import Horizon

INK, GREY, PALE = "#1c2733", "#6b7785", "#c5ccd4"
BLUE, ORANGE, GREEN, RED = "#1f6fb2", "#e08a1e", "#2a9d78", "#c8402f"
PURPLE, SKY, BROWN, GOLD = "#8a63b0", "#6cb4e4", "#97704f", "#d9b93c"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, BROWN, GOLD, GREY, "#d584b4")
LONGEST_ROW_NAME = 52
_TICK_HOURS = {1: 2, 2: 6, 5: 12, 99: 24}
"""The hours between ticks, for a horizon of up to so many days."""
_FEWEST_TICKS, _MOST_CLOSE_TICKS = 3, 6


@dataclass(frozen=True)
class Axis:
    """The positions that all series of a plot share."""

    label: str
    values: Floats
    kind: Literal["number", "log", "intervals", "rows"] = "number"
    """`intervals` are drawn as steps of width one, and `rows` as a list running down the page."""
    names: Sequence[str] = ()
    """What to call each position, where its number would say nothing."""
    ticks: Sequence[tuple[float, str]] = ()

    @classmethod
    def of_numbers(cls, label: str, values: ArrayLike, log: bool = False) -> Axis:
        return cls(label, np.asarray(values, dtype=float), "log" if log else "number")

    @classmethod
    def of_rows(cls, names: Sequence[str]) -> Axis:
        return cls("", np.arange(len(names), dtype=float), "rows", names)

    @classmethod
    def of_names(cls, label: str, names: Sequence[str], most_ticks: int = 12) -> Axis:
        every = max(-(-len(names) // most_ticks), 1)
        ticks = [(at + 0.5, names[at]) for at in range(0, len(names), every)]
        return cls(label, np.arange(len(names), dtype=float), "intervals", names, ticks)

    @classmethod
    def of_dates(cls, dates: Sequence[dt.date]) -> Axis:
        axis = cls.of_names("", [str(date) for date in dates], most_ticks=8)
        months = [(at, f"{date:%b %Y}") for at, date in enumerate(dates) if date.day == 1]
        return replace(axis, ticks=months[:: -(-len(months) // 12)]) if len(months) > 2 else axis

    @classmethod
    def of_horizon(cls, horizon: Horizon) -> Axis:
        times = horizon.times
        hours = next(h for days, h in _TICK_HOURS.items() if horizon.days <= days)
        midnight = "%d %b" if horizon.days > 1 else "%H:%M"
        marked = np.flatnonzero((times.minute == 0) & (times.hour % hours == 0)).tolist()
        ticks = [(at, times[at].strftime("%H:%M" if times[at].hour else midnight)) for at in marked]
        axis = cls.of_names(f"Local time ({horizon.timezone})", clock_names(horizon))
        if len(ticks) < _FEWEST_TICKS:  # as in the last few hours of a day
            every = 1 if len(horizon) <= _MOST_CLOSE_TICKS else round(1 / horizon.step_h)
            ticks = [
                (at, axis.names[at]) for at in range(len(horizon) % every, len(horizon), every)
            ]
        return replace(axis, ticks=ticks)


def clock_names(horizon: Horizon, dated: bool = True) -> list[str]:
    """Name each interval by its start, with the zone in an hour that a clock change repeats.

    Unless `dated`, the date is left out even where there are several.
    """
    times = horizon.times
    repeated = times.tz_localize(None).tz_localize(times.tz, ambiguous="NaT").isna()
    names = times.strftime("%a %d %b %H:%M" if dated and horizon.days > 1 else "%H:%M")
    return [
        f"{n} {t:%Z}" if again else n for n, t, again in zip(names, times, repeated, strict=True)
    ]


@dataclass(frozen=True)
class Series:
    label: str
    values: ArrayLike
    colour: str = BLUE
    style: Literal["line", "bold", "dashed", "marked", "points", "stack", "band"] = "line"
    """Stacks pile up on either side of zero. A band runs from `low` to `values`."""
    low: ArrayLike = 0.0


def visible(series: Iterable[Series]) -> list[Series]:
    """Leave out those that are zero or blank throughout, so that the legend does not list them."""
    return [each for each in series if (np.abs(np.asarray(each.values, float)) >= 0.005).any()]


@dataclass(frozen=True)
class Plot:
    axis: Axis
    unit: str
    series: Sequence[Series]
    title: str = ""
    limits: tuple[float | None, float | None] = (None, None)
    log: bool = False


@dataclass(frozen=True)
class Heatmap:
    axis: Axis
    rows: Sequence[str]
    values: Floats
    """NaN leaves a cell blank."""
    unit: str
    title: str = ""
    limits: tuple[float, float] | None = None
    diverging: bool = False
    row_label: str = ""

    @property
    def colours(self) -> tuple[str, str, str]:
        """The colours of the lowest, the middle and the highest value."""
        return (BLUE, "#f7f7f5", RED) if self.diverging else ("#cfe3f4", SKY, "#123f66")

    def colour_limits(self, largest: float) -> tuple[float, float]:
        """Return the ends of the colour scale, given the largest absolute value."""
        return self.limits or (-largest if self.diverging else 0.0, largest)


@dataclass(frozen=True)
class Figure:
    name: str
    """The name of its PNG file."""
    caption: str
    panels: Sequence[Plot | Heatmap]
    columns: int = 1
    height: float = 3.0
    """Inches for each row of panels; lists of rows take what they need."""


def outlines(plot: Plot, step_width: float = 1.0) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Yield each series' positions and its lower and upper edge, with stacks piled up.

    On an axis of intervals, markers stand in the middle, and all else is drawn as steps.
    """
    at, count = plot.axis.values, len(plot.axis.values)
    above, below = np.zeros(count), np.zeros(count)
    for series in plot.series:
        values = np.broadcast_to(np.asarray(series.values, dtype=float), count)
        low = np.broadcast_to(np.asarray(series.low, dtype=float), count)
        if series.style == "stack":
            values = np.nan_to_num(values)
            low = np.where(values < 0, below, above)
            above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
            values = low + values
        if plot.axis.kind != "intervals":
            yield at, low, values
        elif series.style in ("marked", "points"):
            yield at + 0.5, low, values
        else:
            yield np.column_stack([at, at + step_width]).ravel(), low.repeat(2), values.repeat(2)
