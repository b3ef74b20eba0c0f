"""Draw a figure as a PNG file, with matplotlib."""

import io
import textwrap
import threading
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from dispatch.arrays import Floats
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series
from dispatch.reporting.fonts import fonts_for
from dispatch.reporting.noise import rounded_panel
from dispatch.reporting.words import number, shorten_apart

_WIDTH_INCHES = 10.0
_DPI = 140
_ROW_INCHES = 0.19
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a plant may be called $1$
    "text.usetex": False,
    "text.color": charts.INK,
    "axes.edgecolor": charts.PALE,
    "axes.labelcolor": charts.GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "axes.xmargin": 0.02,
    "grid.color": "#e6eaee",
    "xtick.color": charts.PALE,
    "ytick.color": charts.PALE,
    "xtick.labelcolor": charts.INK,
    "ytick.labelcolor": charts.INK,
    "legend.frameon": False,
}
_LINES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.4},
    "bold": {"linewidth": 2.1},
    "dashed": {"linewidth": 1.2, "linestyle": (0, (4, 2))},
    "marked": {"linewidth": 1.4, "marker": "o", "markersize": 4},
    "points": {"linestyle": "none", "marker": "D", "markersize": 4},
}
_LOCK = threading.Lock()  # matplotlib's settings are global, and the page draws from threads


def draw(figure: Figure) -> bytes:
    with _LOCK, _style(figure):
        rows = -(-len(figure.panels) // figure.columns)
        height = rows * max(_height(panel, figure.height) for panel in figure.panels)
        canvas = Canvas(figsize=(_WIDTH_INCHES, height + 0.5), dpi=_DPI, layout="constrained")
        renderer = FigureCanvasAgg(canvas)
        legend: dict[tuple[str, str], Artist] = {}
        titles = shorten_apart([panel.title for panel in figure.panels], 96 // figure.columns)
        for index, panel in enumerate(map(rounded_panel, figure.panels)):
            axes = canvas.add_subplot(rows, figure.columns, index + 1)
            axes.set_title(titles[index])
            if isinstance(panel, Heatmap):
                _heatmap(canvas, axes, panel)
            else:
                legend |= _plot(axes, panel, figure.columns)
            _axis(axes, panel.axis, figure.columns, index >= len(figure.panels) - figure.columns)
        if len(legend) > 1:
            labels = shorten_apart([label for label, _ in legend], 44)
            ncols = min(len(labels), max(1, 125 // (max(map(_text_width, labels)) + 6)))
            canvas.legend(list(legend.values()), labels, loc="outside upper left", ncols=ncols)
        buffer = io.BytesIO()
        renderer.print_png(buffer, pil_kwargs={"compress_level": 3})  # `savefig` would draw twice
        return buffer.getvalue()


@contextmanager
def _style(figure: Figure) -> Iterator[None]:
    families = list(fonts_for(figure).families)
    with mpl.rc_context(_STYLE | {"font.family": families}), warnings.catch_warnings():
        # `with_font_warning` tells the planner of these, by name and with a remedy.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _text_width(text: str) -> int:
    """Measure text in Latin letters. Chinese, Japanese and Korean ones are twice as wide."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _height(panel: Plot | Heatmap, usual: float) -> float:
    if isinstance(panel, Heatmap):
        per_row = 0.36 if _shows_values(panel) else _ROW_INCHES
        return max(1.4, 0.5 + per_row * len(panel.rows))
    if panel.axis.kind == "rows":
        return 0.8 + 1.15 * _ROW_INCHES * len(panel.axis.names)
    return usual


def _shows_values(heatmap: Heatmap) -> bool:
    return heatmap.diverging and max(heatmap.values.shape) <= 12


def _tick_label(value: float, _: Any = None) -> str:
    return f"{value + 0.0:,.10g}".replace("-", "−") if abs(value) > 1e-12 else "0"


def _plot(axes: Axes, plot: Plot, columns: int) -> dict[tuple[str, str], Artist]:
    sideways = plot.axis.kind == "rows"
    draw_series = _row_series if sideways else _series
    handles = {
        (series.label, series.colour): draw_series(axes, series, *outline)
        for series, outline in zip(plot.series, charts.outlines(plot), strict=True)
    }
    scale = axes.xaxis if sideways else axes.yaxis
    if plot.log:
        axes.set_yscale("log")
        scale.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
        scale.set_minor_locator(NullLocator())
    else:
        bins = max(4, 9 // columns) if sideways else 7
        scale.set_major_locator(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]))
    (axes.set_xlim if sideways else axes.set_ylim)(*plot.limits)
    scale.set_major_formatter(FuncFormatter(_tick_label))
    scale.set_label_text(plot.unit)
    scale.grid(True)
    return {key: handle for key, handle in handles.items() if key[0]}


def _series(axes: Axes, series: Series, x: Floats, low: Floats, high: Floats) -> Artist:
    if series.style in _LINES:
        return axes.plot(x, high, color=series.colour, zorder=4, **_LINES[series.style])[0]
    if series.style == "band":
        # Only its edge lies over a stack, whose colours would otherwise not match the legend's.
        face, edge = (series.colour, 0.2), (series.colour, 0.7)
        axes.fill_between(x, low, high, facecolor="none", edgecolor=edge, lw=0.6, zorder=3)
        return axes.fill_between(x, low, high, facecolor=face, edgecolor=edge, lw=0.6, zorder=1)
    return axes.fill_between(x, low, high, color=series.colour, alpha=0.72, linewidth=0, zorder=2)


def _row_series(axes: Axes, series: Series, y: Floats, low: Floats, high: Floats) -> Artist:
    if series.style in _LINES:
        return axes.plot(high, y, color=series.colour, zorder=4, **_LINES["points"])[0]
    thickness = 0.1 if series.style == "band" else 0.7
    bars = axes.barh(y, high - low, thickness, low, color=series.colour, alpha=0.88)
    axes.use_sticky_edges = False
    first: Artist = bars[0]
    return first


def _heatmap(canvas: Canvas, axes: Axes, heatmap: Heatmap) -> None:
    values = heatmap.values
    largest = float(np.abs(np.nan_to_num(values)).max(initial=0.0)) or 1.0
    low, high = heatmap.colour_limits(largest)
    colours = LinearSegmentedColormap.from_list("heatmap", heatmap.colours)
    edges = np.arange(values.shape[1] + 1), np.arange(len(values) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, values, cmap=colours, vmin=low, vmax=high)
    axes.hlines(edges[1], 0, values.shape[1], color="white", linewidth=1.2)
    _name_rows(axes, heatmap.rows)
    # Upright, a long label would not fit beside a map of few rows.
    axes.set_ylabel(textwrap.fill(heatmap.row_label, 32), rotation=0, ha="right", va="center")
    shrink = min(1.0, 14 / len(values))
    bar = canvas.colorbar(mesh, ax=axes, shrink=shrink, pad=0.01, fraction=0.02, anchor=(0, 1))
    bar.set_label(textwrap.fill(heatmap.unit, 18))
    bar.ax.yaxis.set_major_formatter(FuncFormatter(_tick_label))
    if _shows_values(heatmap):
        for (row, column), value in np.ndenumerate(values):
            text = "no plan" if np.isnan(value) else number(value, 2 if largest < 100 else 0)
            colour = "white" if abs(value) > 0.7 * high else charts.INK
            axes.text(column + 0.5, row, text, ha="center", va="center", color=colour)


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), shorten_apart(names, charts.LONGEST_ROW_NAME), fontsize=8)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def _axis(axes: Axes, axis: Axis, columns: int, at_bottom: bool) -> None:
    if axis.kind == "rows":
        first = axes.get_subplotspec().is_first_col()  # type: ignore[union-attr]
        _name_rows(axes, axis.names if first else [""] * len(axis.names))
        return
    if axis.kind == "log":
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xticks(axis.values[:: -(-len(axis.values) * columns // 16)])
    elif axis.kind == "intervals":
        axes.set_xlim(0, len(axis.values))
    elif axis.ticks:
        axes.set_xmargin(0)  # so that levels line up with the intervals beneath them
    else:
        axes.xaxis.set_major_locator(MaxNLocator(max(3, 10 // columns), steps=[1, 2, 5, 10]))
    if axis.ticks:
        shown = axis.ticks[:: -(-len(axis.ticks) * columns // 16)]
        axes.set_xticks([at for at, _ in shown], shorten_apart([name for _, name in shown], 20))
    else:
        axes.xaxis.set_major_formatter(FuncFormatter(_tick_label))
    axes.set_xlabel(axis.label if at_bottom else "")
