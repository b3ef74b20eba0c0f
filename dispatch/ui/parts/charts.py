"""A report's plots and heatmaps as Altair charts, with their values on hover."""

from collections.abc import Iterator
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Heatmap, Plot
from dispatch.reporting.noise import rounded_panel
from dispatch.reporting.words import NOTHING
from dispatch.ui.parts.axes import (
    format_values,
    row_channel,
    tooltip_title,
    value_channel,
    x_channel,
)

_ROW_PIXELS = 21
_MARGIN_PIXELS = 70
_STEP_WIDTH = 1 - 1e-6
"""A step ends just short of the next one, since Vega sorts a line's points."""
_COLOUR = alt.Color("colour:N", scale=None)
_LINES: dict[str, dict[str, Any]] = {
    "line": {"strokeWidth": 1.8},
    "bold": {"strokeWidth": 2.6},
    "dashed": {"strokeWidth": 1.5, "strokeDash": [6, 3]},
    "marked": {"strokeWidth": 1.8, "point": True},
}
_FILLS = {"stack": 0.75, "band": 0.24}


def chart_of(panel: Plot | Heatmap, height: int) -> Any:
    panel = rounded_panel(panel)
    if isinstance(panel, Heatmap):
        chart, height = _heatmap(panel), _MARGIN_PIXELS + _ROW_PIXELS * max(len(panel.rows), 4)
    else:
        chart = alt.layer(*_marks(panel), _hover(panel))
        if panel.axis.kind == "rows":
            height = _MARGIN_PIXELS + _ROW_PIXELS * len(panel.axis.names)
    if panel.title:
        chart = chart.properties(title=alt.TitleParams(panel.title, fontSize=13, anchor="start"))
    sized = chart.properties(
        height=height + 25 * bool(panel.title), padding={"top": 6, "right": 12, "bottom": 2}
    )
    return sized.configure_axis(labelColor=charts.INK, titleColor=charts.GREY, titlePadding=8)


def _marks(plot: Plot) -> Iterator[Any]:
    """Yield one layer for each style, with the fills beneath the lines."""
    points, sideways = _points(plot), plot.axis.kind == "rows"
    # Only a band's edge lies over an upright stack, which its fill would tint.
    fills = tuple(_FILLS) if sideways else ("band", "stack", "edge")
    for style in (*fills, *_LINES, "points"):
        if (data := points[points["style"] == ("band" if style == "edge" else style)]).empty:
            continue
        base = alt.Chart(data)
        if style in _FILLS and sideways:
            mark = base.mark_bar(opacity=_FILLS[style] + 0.1, clip=True).encode(x2="low:Q")
        elif style in _FILLS:
            mark = base.mark_area(opacity=_FILLS[style], clip=True).encode(y2="low:Q")
        elif style == "edge":
            mark = base.mark_area(filled=False, strokeWidth=0.7, clip=True).encode(y2="low:Q")
        elif style == "points" or sideways:
            mark = base.mark_point(shape="diamond", filled=True, opacity=1, size=55)
        else:
            mark = base.mark_line(clip=True, **_LINES[style])
        position = row_channel(plot.axis.names) if sideways else x_channel(plot.axis)
        yield mark.encode(position, value_channel(plot), color=_COLOUR, detail="series:N")


def _points(plot: Plot) -> pd.DataFrame:
    parts, outlines = [], charts.outlines(plot, _STEP_WIDTH)
    for index, (series, (at, low, high)) in enumerate(zip(plot.series, outlines, strict=True)):
        drawable = np.isfinite(high) & ((high > 0) | (not plot.log))
        columns = {"at": at, "low": low, "high": np.where(drawable, high, np.nan)}
        parts.append(
            pd.DataFrame(columns).assign(series=index, colour=series.colour, style=series.style)
        )
    return pd.concat(parts) if parts else pd.DataFrame(columns=["style"])


def _hover(plot: Plot) -> Any:
    """Lay an invisible strip over each position, which lists the values there on hover."""
    axis = plot.axis
    data = pd.DataFrame({"at": axis.values, "name": axis.names or format_values(axis.values)})
    titles = {"name": tooltip_title(axis.label or ("Name" if axis.kind == "rows" else "At"))}
    highs = [np.broadcast_to(np.asarray(s.values, float), len(data)) for s in plot.series]
    for index, (series, high) in enumerate(zip(plot.series, highs, strict=True)):
        texts = format_values(high, among=highs)
        if series.style == "band" and np.ndim(series.low):
            lows = format_values(series.low, among=highs)
            texts = [f"{low} to {text}" for low, text in zip(lows, texts, strict=True)]
        data[f"v{index}"] = [text if NOTHING in text else f"{text} {plot.unit}" for text in texts]
        title = tooltip_title(series.label or "Value")
        while title in titles.values():  # a tooltip has one line for each title
            title += "\u200b"
        titles[f"v{index}"] = title
    near = alt.selection_point(
        name="near", fields=["at"], on="pointerover", clear="pointerout", empty=False
    )
    if axis.kind == "rows":
        place = {"y": row_channel(axis.names)}
    else:
        data["begin"], data["end"] = _strips(axis)
        place = {"x": x_channel(axis, "begin"), "x2": "end:Q"}
    return (
        alt.Chart(data)
        .mark_rect(color=charts.INK)
        .encode(
            opacity=alt.when(near).then(alt.value(0.08)).otherwise(alt.value(0)),
            tooltip=[alt.Tooltip(f"{field}:N", title=title) for field, title in titles.items()],
            **place,
        )
        .add_params(near)
    )


def _strips(axis: Axis) -> tuple[Floats, Floats]:
    at = axis.values
    if axis.kind == "intervals":
        return at, at + 1
    edges = np.concatenate([at[:1], (at[1:] + at[:-1]) / 2, at[-1:]])
    return edges[:-1], edges[1:]


def _heatmap(heatmap: Heatmap) -> Any:
    rows, columns = np.nonzero(np.isfinite(heatmap.values))
    values = heatmap.values[rows, columns]
    names = heatmap.axis.names or format_values(heatmap.axis.values)
    cells = {
        "at": rows,
        "begin": columns,
        "end": columns + 1,
        "value": values,
        "row": [heatmap.rows[row] for row in rows.tolist()],
        "name": [names[column] for column in columns.tolist()],
        "text": [f"{text} {heatmap.unit}" for text in format_values(values)],
    }
    low, high = heatmap.colour_limits(float(np.abs(values).max(initial=0.0)) or 1.0)
    domain = [low, (low + high) / 2, high]
    scale = alt.Scale(domain=domain, range=heatmap.colours, clamp=True, interpolate="rgb")
    return (
        alt.Chart(pd.DataFrame(cells))
        .mark_rect(stroke="white", strokeWidth=0.6 if len(names) <= 100 else 0)
        .encode(
            x=x_channel(heatmap.axis, "begin"),
            x2="end:Q",
            y=row_channel(heatmap.rows, heatmap.row_label),
            color=alt.Color(
                "value:Q", scale=scale, legend=alt.Legend(title=heatmap.unit, titleOrient="right")
            ),
            tooltip=[
                alt.Tooltip("row:N", title=tooltip_title(heatmap.row_label or "Name")),
                alt.Tooltip("name:N", title=tooltip_title(heatmap.axis.label or "At")),
                alt.Tooltip("text:N", title="Value"),
            ],
        )
    )
