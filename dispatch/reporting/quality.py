"""A study's inputs and the quality of its history, as `dispatch check` and the page show them."""

import pandas as pd

from dispatch.fleet.kinds import TABLES
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.words import count, numbers, percent, percents
from dispatch.system.study import Study
from dispatch.wording import listing
from dispatch.workflows.check import Quality


def describe_fleet(study: Study) -> str:
    tables = [(len(rows), TABLES[key]) for key, rows in study.tables.items() if rows]
    parts = [count(size, kind.noun, kind.nouns) for size, kind in tables]
    parts += [count(len(study.settings.zones), "zone")] if study.settings.zones else []
    parts += [count(len(study.series), "series", "series")] if study.series else []
    return f"The study has {listing(parts, len(parts))}."


def quality_blocks(quality: Quality, screened: bool, most: int | None) -> list[Block]:
    """`most` keeps the lists of gaps and faults to their longest entries."""
    counts, total = quality.counts, quality.intervals
    shares = {side: percent(amount / total, 2) for side, amount in counts.items()}
    sides = f" ({shares['actual']} have an actual, {shares['forecast']} a forecast)"
    blocks: list[Block] = [
        f"The history runs from {_stamp(quality.first)} to {_stamp(quality.end)}: "
        f"{count(total, 'interval')} of {quality.step_minutes} minutes. Its coverage is "
        f"{shares['residual']}{sides if counts['actual'] or counts['forecast'] else ''}."
    ]
    if len(quality.gaps):
        title = f"{count(len(quality.gaps), 'gap')}, which the estimate skips"
        blocks.append(_periods(title, quality.gaps, "missing", "Missing", most))
    else:
        blocks.append("It has no gaps.")
    if len(quality.faults):
        fate = "and left out" if screened else "but kept, since demand.screen is false"
        title = f"{count(len(quality.faults), 'fault')} ({shares['faulty']} of it), screened {fate}"
        blocks.append(_periods(title, quality.faults, "reason", "Why", most))
    else:
        blocks.append("Screening finds no faults in the load.")
    months = quality.months
    columns = {
        "Month": months["month"],
        "Usable": percents(months["coverage"]),
        "Bias, MW": numbers(months["bias_mw"], signed=True),
        "Mean absolute error, MW": numbers(months["mean_absolute_error_mw"]),
    }
    note = "The bias is the mean of actual less forecast: positive where the forecast was too low."
    return [*blocks, Grid.of("Bias by month", columns, note=note)]


def _stamp(time: pd.Timestamp) -> str:
    return f"{time:%Y-%m-%d %H:%M}"


def _periods(title: str, table: pd.DataFrame, column: str, header: str, most: int | None) -> Grid:
    shown = table if most is None else table.nlargest(most, "hours").sort_index()
    columns = {
        "From": [_stamp(time) for time in shown["start"]],
        "Hours": [f"{hours:,g}" for hours in shown["hours"]],
        header: shown[column],
    }
    note = (
        f"These are the {most} longest; --all lists every one." if len(shown) < len(table) else ""
    )
    return Grid.of(title, columns, text_columns=(0, 2), note=note)
