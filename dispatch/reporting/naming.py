"""Names for the columns that are added beside a planner's own."""

from collections.abc import Iterable
from itertools import count

from dispatch.tables.words import header_key


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    """The wanted name, or else "name (2)" and so on. Names that read alike count as the same."""
    keys = set(map(header_key, taken))
    names = (wanted if at == 1 else f"{wanted} ({at})" for at in count(1))
    return next(name for name in names if header_key(name) not in keys)
