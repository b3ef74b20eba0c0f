"""What the commands print. Users' text is never read as markup or as terminal codes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from dispatch.errors import DispatchError, InfeasibleError, InputError, SolverError

if TYPE_CHECKING:
    from dispatch.reporting.page import Block, Grid, Report

_MOST_PROBLEMS = 200
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str, style: str = "", stderr: bool = False) -> None:
    """Print one line without wrapping it, so that paths and messages can be copied and searched."""
    Console(stderr=stderr, soft_wrap=True).print(Text(_CONTROL.sub(" ", text), style))


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")


def show_report(report: Report, written: Path, with_tables: bool) -> None:
    """Print the warnings, the headline figures and, if asked, the report's opening tables."""
    from dispatch.reporting.page import Grid

    say(f"{report.title}: {report.subject}", "bold")
    show_warnings(report.warnings)
    if report.description:
        say(report.description, "dim")
    label_width = max(len(card.label) for card in report.cards)
    value_width = max(len(card.value) for card in report.cards)
    for card in report.cards:
        say(f"  {card.label:<{label_width}}  {card.value:>{value_width}}  {card.note}".rstrip())
    if with_tables:
        show_blocks(block for block in report.lead if isinstance(block, Grid) and not block.folded)
    say(f"Written: {written}", "green")


def show_blocks(blocks: Iterable[Block]) -> None:
    from dispatch.reporting.page import Grid

    for block in blocks:
        if isinstance(block, str):
            say(block)
        elif isinstance(block, Grid):
            _show_grid(block)


def _show_grid(grid: Grid) -> None:
    rows = [grid.headers, *grid.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say("")
    if grid.title:
        say(grid.title, "bold")
    for row in rows:
        cells = (
            cell.ljust(width) if at in grid.text_columns else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        say(f"  {'  '.join(cells)}".rstrip(), "dim" if row is grid.headers else "")
    if grid.note:
        say(f"  {grid.note}", "dim")


def show_failure(error: Exception) -> None:
    if isinstance(error, InputError):
        count = len(error.problems)
        heading = "The input has a problem:" if count == 1 else f"The input has {count} problems:"
        lines = [str(problem) for problem in error.problems[:_MOST_PROBLEMS]]
        lines += [f"And {count - _MOST_PROBLEMS} more."] if count > _MOST_PROBLEMS else []
    elif isinstance(error, InfeasibleError):
        heading, lines = "Not every rule can be kept:", list(error.conflicts)
    elif isinstance(error, SolverError):
        heading, lines = "The solver failed:", str(error).splitlines()
    elif isinstance(error, DispatchError):
        heading, lines = "The run stopped:", [str(error)]
    else:
        heading = "dispatch stopped on a fault of its own:"
        lines = [
            f"{type(error).__name__}: {error}",
            "Please report it with your input files. DISPATCH_DEBUG=1 shows the details.",
        ]
    say(heading, "bold red", stderr=True)
    for line in lines:
        say(f"  - {line}", stderr=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a progress bar, and yield a function to call with the tasks done and their total."""
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True))
    task = bar.add_task(label)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()  # only now, so that no empty bar stands above an error in the input

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
