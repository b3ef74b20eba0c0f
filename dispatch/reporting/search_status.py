"""How far a search has come, in one line for the terminal and the page."""

from dispatch.recourse.limits import SearchStatus
from dispatch.reporting.words import money, percent


def describe_search(status: SearchStatus, currency: str) -> str:
    limit = status.limit
    figures = ["no schedule yet" if status.cost is None else f"best {money(status.cost, currency)}"]
    if status.bound is not None:
        figures.append(f"bound {money(status.bound, currency)}")
    if status.gap is not None:
        figures.append(f"gap {percent(status.gap, 3)}")
    clock = f"{limit.watch.task}, {limit.used:.0f} of {limit.seconds:g} s"
    return f"{clock}: {', '.join(figures)}." if limit.is_for_cost else f"{clock}."
