"""Show any report on the page, with the same content as its HTML file."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fnmatch import fnmatch
from functools import partial
from html import escape

import streamlit as st

from dispatch.reporting.charts import Figure, Plot
from dispatch.reporting.contents import report_files
from dispatch.reporting.noise import rounded_table
from dispatch.reporting.page import Block, Grid, Report, Section
from dispatch.reporting.tables import workbook_bytes
from dispatch.ui.draft.saving import zip_bytes
from dispatch.ui.parts.charts import chart_of
from dispatch.ui.parts.downloads import download_button
from dispatch.ui.parts.text import notice, say, show_cards, show_grid
from dispatch.ui.parts.zones import zone_wording

Tabs = Mapping[str, Callable[[], None]]
_PIXELS_PER_INCH = 105
_MOST_COLUMNS = 3
_SHEET_AS_FILE = re.compile(r"([^,]+), sheet '\1'")
"""On the page, a workbook's sheet is a file of the same name, which need not be said twice."""


def show_report(report: Report, extra: Tabs | None = None, shown: Report | None = None) -> None:
    """Show a report with `extra` tabs. `shown` replaces it on screen, but not in downloads."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container():
            say(report.title, "title")
        _downloads(report)
    if report.origin:
        say(_SHEET_AS_FILE.sub(r"\1", report.origin), "note")
    if report.description:
        say(report.description, "note")
    notice("warning", report.warnings, "Warnings")
    shown = shown or report
    show_cards(shown.cards)
    tabs: dict[str, Callable[[], None]] = {
        **({"Summary": partial(show_blocks, shown.lead)} if shown.lead else {}),
        **(extra or {}),
        **{
            title: partial(_show_parts, parts) for title, parts in _by_topic(shown.sections).items()
        },
    }
    show_tabs(f"{report.kind}-part", tabs | {"Tables": partial(_tables, report)})


def _by_topic(sections: Iterable[Section]) -> dict[str, dict[str, Sequence[Block]]]:
    """A title such as "Demand: North" is a topic and a zone, whose name a tab would misread."""
    topics: dict[str, dict[str, Sequence[Block]]] = {}
    for section in sections:
        topic, _, zone = section.title.partition(": ")
        topics.setdefault(topic, {})[zone] = section.blocks
    return topics


def _show_parts(parts: Mapping[str, Sequence[Block]]) -> None:
    zone = next(iter(parts))
    if len(parts) > 1:
        zone = st.selectbox("Zone", list(parts), format_func=zone_wording, width=280)
    elif zone:
        say(zone, "strong")
    show_blocks(parts[zone])


def split_sections(report: Report, figure: str) -> tuple[list[Block], list[Section]]:
    """Return the blocks of the sections whose figure matches a pattern, and the other sections."""
    blocks, others = list[Block](), list[Section]()
    for section in report.sections:
        if any(isinstance(b, Figure) and fnmatch(b.name, figure) for b in section.blocks):
            blocks += section.blocks
        else:
            others.append(section)
    return blocks, others


def show_tabs(key: str, tabs: Tabs) -> None:
    """Only the open tab is drawn."""
    containers = st.tabs(list(tabs), key=key, on_change="rerun")
    for tab, show in zip(containers, tabs.values(), strict=True):
        if tab.open:
            with tab:
                show()


def show_blocks(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Figure):
            show_figure(block)
        elif isinstance(block, Grid):
            show_grid(block)
        else:
            say(block)


def show_figure(figure: Figure) -> None:
    _legend(figure)
    across = min(figure.columns, _MOST_COLUMNS)
    for first in range(0, len(figure.panels), across):
        for column, panel in zip(st.columns(across), figure.panels[first:], strict=False):
            chart = chart_of(panel, round(figure.height * _PIXELS_PER_INCH))
            column.altair_chart(chart, width="stretch")
    say(figure.caption, "note")


def _legend(figure: Figure) -> None:
    """Show one legend for all of the figure's panels."""
    plots = [panel for panel in figure.panels if isinstance(panel, Plot)]
    styles = {(s.label, s.colour): s.style for plot in plots for s in plot.series if s.label}
    if len(styles) > 1:
        entries = "".join(
            f'<span><i class="{style}" style="color: {escape(colour)}"></i>{escape(label)}</span>'
            for (label, colour), style in styles.items()
        )
        st.html(f'<div class="d-legend">{entries}</div>')


def _tables(report: Report) -> None:
    names, key = list(report.tables), f"{report.kind}-table"
    name = st.segmented_control("Table", names, default=names[0], required=True, key=key)
    table = rounded_table(report.tables[name])
    times = table.select_dtypes("datetimetz")
    as_text = {
        column: times[column].map(lambda time: time.isoformat(" ", "minutes"), na_action="ignore")
        for column in times
    }
    st.dataframe(table.assign(**as_text), hide_index=True, placeholder="", height=520)


def _downloads(report: Report) -> None:
    """Each file is made only when its button is pressed."""
    stem = f"{report.kind}-{report.summary.get('date', '')}".rstrip("-")
    files: dict[str, tuple[str, Callable[[], bytes], str]] = {
        "Report": ("html", lambda: _html(report), "One HTML file, to print or send."),
        "Workbook": ("xlsx", lambda: workbook_bytes(report.tables), "Every table, for Excel."),
        "Folder": (
            "zip",
            lambda: zip_bytes(report_files(report, "csv", with_html=True)),
            "The result folder that the command line writes, as a zip file.",
        ),
    }
    for label, (ending, make, meaning) in files.items():
        download_button(label, f"{stem}.{ending}", make, meaning)


def _html(report: Report) -> bytes:
    from dispatch.reporting.html import draw_figures, render_html  # matplotlib loads slowly

    return render_html(report, draw_figures(report))
