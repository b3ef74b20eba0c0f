"""Text on the page.

Streamlit reads Markdown, LaTeX, emoji and links into its labels and messages, some even when they
are escaped. So whatever may hold a user's words is shown from here, as escaped HTML.
"""

import os
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Literal

import streamlit as st

from dispatch.errors import DispatchError, InfeasibleError, InputError, SolverError
from dispatch.reporting.page import Card, Grid

Tone = Literal["error", "warning", "info", "done"]
_MOST_LINES = 30


def say(text: str, style: Literal["plain", "note", "strong", "title"] = "plain") -> None:
    tag = "h2" if style == "title" else "p"
    st.html(f'<{tag} class="d-{style}">{escape(text)}</{tag}>')


def notice(tone: Tone, lines: Iterable[object], heading: str = "") -> None:
    """Nothing is shown if there are no lines."""
    texts = list(dict.fromkeys(map(str, lines)))
    if (rest := len(texts) - _MOST_LINES) > 0:
        texts[_MOST_LINES:] = [f"And {rest} more."]
    if texts:
        top = f"<strong>{escape(heading)}</strong>" if heading else ""
        body = "".join(f"<p>{escape(text)}</p>" for text in texts)
        role = "alert" if tone == "error" else "status"
        st.html(f'<div class="d-notice d-{tone}" role="{role}">{top}{body}</div>')


def show_failure(error: Exception) -> None:
    if isinstance(error, InputError):
        notice("error", error.problems)
    elif isinstance(error, InfeasibleError):
        notice("error", error.conflicts, "No schedule can keep every rule")
    elif isinstance(error, SolverError):
        notice("error", str(error).splitlines(), "The solver failed")
    elif isinstance(error, DispatchError):
        notice("error", [error], "The run stopped")
    else:
        if os.environ.get("DISPATCH_DEBUG"):
            traceback.print_exception(error)
        advice = (
            "Your study is intact. Please report this with your input files. "
            "DISPATCH_DEBUG=1 prints the details in the terminal."
        )
        heading = "dispatch stopped on a fault of its own"
        notice("error", [f"{type(error).__name__}: {error}", advice], heading)


@contextmanager
def attempt() -> Iterator[None]:
    """Show a failure where it happened, and go on with the rest of the page."""
    try:
        yield
    except DispatchError as error:
        show_failure(error)


def show_cards(cards: Sequence[Card]) -> None:
    tiles = "".join(
        f'<div class="d-card"><span>{escape(card.label)}</span>'
        f"<strong>{escape(card.value)}</strong><span>{escape(card.note)}</span></div>"
        for card in cards
    )
    st.html(f'<div class="d-cards">{tiles}</div>')


def show_grid(grid: Grid) -> None:
    def row(tag: str, cells: Sequence[str], opens_group: bool = False) -> str:
        kinds = ("text" if at in grid.text_columns else "number" for at in range(len(cells)))
        parts = (
            f'<{tag} class="{k}">{escape(c)}</{tag}>' for k, c in zip(kinds, cells, strict=True)
        )
        start = '<tr class="opens">' if opens_group else "<tr>"
        return f"{start}{''.join(parts)}</tr>"

    body = "".join(row("td", cells, grid.opens_group(at)) for at, cells in enumerate(grid.rows))
    table = f"<table><thead>{row('th', grid.headers)}</thead><tbody>{body}</tbody></table>"
    html = f'<div class="d-grid {grid.layout}" tabindex="0">{table}</div>'
    html += f'<p class="d-note">{escape(grid.note)}</p>' if grid.note else ""
    if grid.folded:
        html = f'<details class="d-fold"><summary>{escape(grid.title)}</summary>{html}</details>'
    elif grid.title:
        html = f'<p class="d-strong">{escape(grid.title)}</p>{html}'
    st.html(html)
