"""Lists in sentences, for messages at every layer."""

from collections.abc import Iterable, Sequence


def listing(items: Sequence[str], most: int = 6) -> str:
    """A list in words, cut short with a count of the rest."""
    shown = list(items) if len(items) <= most + 1 else [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def named(names: Iterable[str], most: int = 4) -> str:
    """Names in quotes: "'A', 'B' and 3 more"."""
    return listing([f"'{name}'" for name in names], most)
