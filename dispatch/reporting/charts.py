"""Charts as plain data, which the report draws as PNG files and the page draws with hover."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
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
        every = next(
            hours for days, hours in ((1, 2), (2, 6), (5, 12), (99, 24)) if horizon.days <= days
        )
        marked = np.flatnonzero((times.minute == 0) & (times.hour % every == 0)).tolist()
        ticks = [
            (
                at,
                f"{times[at]:%d %b}"
                if horizon.days > 1 and not times[at].hour
                else f"{times[at]:%H:%M}",
            )
            for at in marked
        ]
        label = f"Local time ({horizon.timezone})"
        return cls(
            label, np.arange(len(times), dtype=float), "intervals", clock_names(horizon), ticks
        )


def clock_names(horizon: Horizon) -> list[str]:
    """Each interval's start, with the date or the zone where the clock alone would not tell."""
    times = horizon.times
    repeated = times.tz_localize(None).duplicated(keep=False)
    names = times.strftime("%H:%M" if horizon.days == 1 else "%a %d %b %H:%M")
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


@dataclass(frozen=True)
class Figure:
    name: str
    """Of its PNG file."""
    caption: str
    panels: Sequence[Plot | Heatmap]
    columns: int = 1
    height: float = 3.0
    """Inches for each row of panels; lists of rows take what they need."""


def stack_edges(plot: Plot) -> list[tuple[Floats, Floats]]:
    """The lower and upper edge of each series, with stacks piled up."""
    count = len(plot.axis.values)
    above, below, edges = np.zeros(count), np.zeros(count), []
    for series in plot.series:
        values = np.broadcast_to(np.asarray(series.values, dtype=float), count)
        low = np.broadcast_to(np.asarray(series.low, dtype=float), count)
        if series.style == "stack":
            values = np.nan_to_num(values)
            low = np.where(values < 0, below, above)
            above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
            values = low + values
        edges.append((low, values))
    return edges
