"""The scales, labels and number formats of the page's charts."""

import json
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
from numpy.typing import ArrayLike

from dispatch.reporting.charts import LONGEST_ROW_NAME, Axis, Plot
from dispatch.reporting.noise import SHOWN_DECIMALS
from dispatch.reporting.words import numbers, shorten, shorten_apart


def x_channel(axis: Axis, field: str = "at") -> Any:
    """Encode the position along the horizontal axis."""
    values = axis.values
    ends = [0, len(values)] if axis.kind == "intervals" else [values.min(), values.max()]
    kind: dict[str, Any] = {"type": "log"} if axis.kind == "log" else {"zero": False}
    marks: dict[str, Any] = {"grid": False, "ticks": True, "labelOverlap": True}
    if axis.ticks:
        places = [float(at) for at, _ in axis.ticks]
        labels = json.dumps(shorten_apart([name for _, name in axis.ticks], 20))
        marks |= {"values": places, "labelExpr": f"{labels}[indexof({places}, datum.value)]"}
    elif axis.kind == "log":
        marks["values"] = values.tolist()
    return alt.X(
        f"{field}:Q",
        scale=alt.Scale(domain=ends, nice=False, **kind),
        axis=alt.Axis(title=axis.label or None, labelSeparation=8, labelPadding=4, **marks),
    )


def row_channel(names: Sequence[str], title: str = "") -> Any:
    """Encode rows by position, so that a name is never taken for a number and may be repeated."""
    labels = json.dumps(shorten_apart(names, LONGEST_ROW_NAME))
    axis = alt.Axis(
        title=title or None,
        labelExpr=f"{labels}[datum.value]",
        labelLimit=400,
        labelOverlap=False,
        labelFlush=False,
    )
    return alt.Y("at:O", scale=alt.Scale(domain=list(range(len(names)))), axis=axis)


def value_channel(plot: Plot) -> Any:
    """Encode the values, which run to the right in a list of rows, and otherwise upward."""
    limits = zip(("domainMin", "domainMax"), plot.limits, strict=True)
    given: dict[str, Any] = {name: limit for name, limit in limits if limit is not None}
    given |= {"type": "log"} if plot.log else {"zero": False}
    channel = alt.X if plot.axis.kind == "rows" else alt.Y
    axis = alt.Axis(title=plot.unit, format=",~f", grid=True, tickCount=6)
    return channel(
        "high:Q", scale=alt.Scale(nice=plot.limits[1] is None, **given), axis=axis, stack=None
    )


def format_values(values: ArrayLike, among: ArrayLike | None = None) -> list[str]:
    """Format with the decimals that give the largest value, or that of `among`, four digits."""
    peers = np.asarray(values if among is None else among, dtype=float)
    largest = np.abs(peers[np.isfinite(peers)]).max(initial=0.0) or 1e3
    decimals = int(np.clip(3 - np.floor(np.log10(largest)), 0, SHOWN_DECIMALS))
    return numbers(np.asarray(values, dtype=float).tolist(), decimals)


def tooltip_title(text: str) -> str:
    """Escape a title: Vega-Lite pastes it into code, and treats "title" and "image" specially."""
    return shorten(text, 44).replace("\\", "\u29f5").replace('"', "\u201d") + "\u200b"
