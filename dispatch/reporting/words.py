"""Numbers and lists, as a reader wants them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile

from dispatch.arrays import Bools
from dispatch.fleet.kinds import CAUSES
from dispatch.system.horizon import Horizon

NOTHING = "–"
COST_NAMES = {**CAUSES, "expected_call": "Calls of reserves", "recourse": "Shortfall and surplus"}


def number(value: float, decimals: int = 0, signed: bool = False) -> str:
    if not math.isfinite(value):
        return NOTHING
    text = f"{abs(value):,.{decimals}f}"
    if round(value, decimals) == 0:
        return text
    return ("−" if value < 0 else "+" if signed else "") + text


def numbers(values: Iterable[float], decimals: int = 0, signed: bool = False) -> list[str]:
    return [number(value, decimals, signed) for value in values]


def decimals_for(values: Iterable[float]) -> int:
    """Those that give the largest three digits, up to two, as plants come in all sizes."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    return 0 if not 0.005 <= largest < 99.95 else 2 if largest < 9.995 else 1


def quantities(values: Iterable[float]) -> list[str]:
    known = list(values)
    return numbers(known, decimals_for(known))


def quantity(value: float) -> str:
    return quantities([value])[0]


def unless_zero(columns: Mapping[str, Iterable[float]]) -> dict[str, list[str]]:
    """Format a table's columns, and leave out those that would show nothing but zeros."""
    cells = {header: quantities(values) for header, values in columns.items()}
    return {header: texts for header, texts in cells.items() if {*texts} - {"0", NOTHING}}


def money(value: float, currency: str, signed: bool = False) -> str:
    if abs(value) >= 1e8:
        return f"{number(value / 1e6, 1, signed)} million {currency}"
    return (
        f"{number(value, 0 if abs(value) >= 100 or abs(value) < 0.005 else 2, signed)} {currency}"
    )


def percent(share: float, decimals: int = 0, signed: bool = False) -> str:
    return f"{number(100 * share, decimals, signed)}%" if math.isfinite(share) else NOTHING


def percents(shares: Iterable[float], decimals: int = 0, signed: bool = False) -> list[str]:
    return [percent(share, decimals, signed) for share in shares]


def share_of(part: float, whole: float) -> float:
    return part / abs(whole) if whole else math.nan


def span(values: Iterable[float], decimals: int = 0) -> str:
    """One figure if all are alike, or else the least and the greatest."""
    known = list(values)
    low, high = number(min(known), decimals), number(max(known), decimals)
    return low if low == high else f"{low} to {high}"


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def days_of(horizon: Horizon) -> str:
    first = f"{horizon.date:%A} {horizon.date.day} {horizon.date:%B %Y}"
    return first if horizon.days == 1 else f"{horizon.days} days from {first}"


def every(hours: float) -> str:
    return "every hour" if hours == 1 else f"every {hours:g} hours"


def remark_on(shown: int, total: int, nouns: str, chosen: str) -> str:
    """The end of a caption, where a figure has no room for all."""
    return f" Of {total:,} {nouns}, the {shown} {chosen} are shown." if shown < total else ""


def times_of(cells: Bools, horizon: Horizon) -> str:
    """The periods in which any row is marked."""
    return horizon.describe(cells.sum(axis=0) > 0, dated=False)


def shorten(text: str, most: int) -> str:
    """On one line, and cut in the middle, since names often differ only at the end."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def shorten_apart(texts: Sequence[str], most: int) -> list[str]:
    """Shorten each, but so that different texts never look the same.

    Those that would are shown from the word in which they first differ, or else are numbered.
    """
    labels = {text: shorten(text, most) for text in texts}
    for alike in _same_label(labels):
        shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*alike, strict=False))
        start = "".join(letters[0] for letters in shared)
        if cut := max(start.rfind(" ") + 1, len(start) - most // 4):
            head = f"{start[: min(cut, most // 4)].rstrip()}…"
            labels |= {text: head + shorten(text[cut:], most - len(head)) for text in alike}
    for alike in _same_label(labels):
        numbered = enumerate(sorted(alike), start=1)
        labels |= {text: f"{labels[text]} ({at})" for at, text in numbered}
    return [labels[text] for text in texts]


def _same_label(labels: Mapping[str, str]) -> list[list[str]]:
    groups = defaultdict(list)
    for text, label in labels.items():
        groups[label].append(text)
    return [texts for texts in groups.values() if len(texts) > 1]


def money_scale(values: Iterable[float], currency: str) -> tuple[float, str]:
    """A divisor that keeps an axis's figures short, and the unit that goes with it."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    for size, word in ((1e6, "million"), (1e3, "thousand")):
        if largest >= 3 * size:
            return size, f"{word} {currency}"
    return 1.0, currency
