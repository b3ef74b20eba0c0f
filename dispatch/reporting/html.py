"""A report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from dispatch import __version__
from dispatch.reporting.charts import Figure
from dispatch.reporting.drawing import draw
from dispatch.reporting.fonts import with_font_warning
from dispatch.reporting.page import Grid, Report


def draw_figures(report: Report) -> dict[str, bytes]:
    return {figure.name: draw(figure) for figure in report.figures()}


def render_html(report: Report, pictures: Mapping[str, bytes]) -> bytes:
    environment = Environment(
        loader=PackageLoader("dispatch.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = lambda block: isinstance(block, Figure)
    environment.tests["grid"] = lambda block: isinstance(block, Grid)
    environment.filters["css_text"] = _css_text
    encoded = {name: base64.b64encode(picture).decode() for name, picture in pictures.items()}
    template = environment.get_template("report.html")
    html = template.render(report=with_font_warning(report), pictures=encoded, version=__version__)
    return html.encode(errors="replace")


def _css_text(text: str) -> str:
    """Escape text for a string in a style sheet, where HTML's own escapes mean nothing."""
    return "".join(c if c.isascii() and c.isalnum() else f"\\{ord(c):06x}" for c in text)
