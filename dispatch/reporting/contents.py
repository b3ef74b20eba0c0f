"""The files that a result folder holds."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from dispatch import __version__
from dispatch.reporting.fonts import with_font_warning
from dispatch.reporting.page import Report
from dispatch.reporting.tables import Format, table_bytes, workbook_bytes
from dispatch.system.state import FORMAT_VERSION

PRODUCT = "dispatch"
SUMMARY = "summary.json"


def report_files(
    report: Report, file_format: Format, with_html: bool
) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each file of a result folder, the summary last."""
    report = with_font_warning(report) if with_html else report
    names = []
    for name, content in _contents(report, file_format, with_html):
        names.append(name)
        yield name, content
    summary = {
        "format_version": FORMAT_VERSION,
        "product": PRODUCT,
        "version": __version__,
        "command": report.kind,
        **report.summary,
        "warnings": list(report.warnings),
        "files": names,
    }
    yield SUMMARY, json.dumps(_json_safe(summary), indent=2, allow_nan=False).encode() + b"\n"


def _contents(report: Report, file_format: Format, with_html: bool) -> Iterator[tuple[str, bytes]]:
    for name, table in report.tables.items():
        yield f"{name}.{file_format}", table_bytes(name, table, file_format)
    if file_format == "xlsx":
        yield "workbook.xlsx", workbook_bytes(report.tables)
    if with_html:
        from dispatch.reporting.html import draw_figures, render_html  # matplotlib loads slowly

        pictures = draw_figures(report)
        yield from ((f"figures/{name}.png", picture) for name, picture in pictures.items())
        yield "report.html", render_html(report, pictures)


def _json_safe(value: Any) -> Any:
    """Convert a value for strict JSON, which has no NaN and none of numpy's types."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _json_safe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_safe(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
