"""Lists and quantities in sentences, for messages at every layer."""

import math
from collections.abc import Iterable, Sequence


def listing(items: Sequence[str], most: int = 6) -> str:
    """A list in words, cut short with a count of the rest."""
    shown = list(items) if len(items) <= most + 1 else [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def named(names: Iterable[str], most: int = 4) -> str:
    """Names in quotes: "'A', 'B' and 3 more"."""
    return listing([f"'{name}'" for name in names], most)


def amount(value: float) -> str:
    """A quantity, with decimals only where they matter. Rounding error reads as 0."""
    if abs(value) >= 100:
        return f"{value:,.1f}".removesuffix(".0")
    return f"{value:.3g}" if 1e-6 <= abs(value) < 0.01 else f"{round(value, 2) + 0.0:g}"


def rounded_up(change: float) -> str:
    """A change that is advised, rounded up so that making it really helps."""
    decimals = 1 if change >= 100 else 2 if change >= 0.01 else 6
    return amount(math.ceil(change * 10**decimals - 1e-3) / 10**decimals)
