"""How far a search has come, in one line for the terminal and the page."""

from dispatch.recourse.limits import SearchStatus
from dispatch.reporting.words import number, percent


def describe_search(status: SearchStatus, currency: str) -> str:
    def amount(value: float) -> str:
        """In full, since the cost and its bound may differ only in their last digits."""
        return f"{number(value, 0 if abs(value) >= 1000 else 2)} {currency}"

    limit = status.limit
    clock = f"{limit.used:.0f} of {round(limit.seconds, 1):g} s"
    if task := limit.watch.side_task or limit.side_task:
        return f"{task}, {clock}."
    figures = ["no schedule yet" if status.cost is None else f"best {amount(status.cost)}"]
    if status.bound is not None:
        figures.append(f"bound {amount(status.bound)}")
    if status.gap is not None:
        figures.append(f"gap {percent(status.gap, 3)}")
    return f"Searching, {clock}: {', '.join(figures)}."
