"""Names that a study can hold, for plants, buses and lines that another program has named."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from dispatch.tables.footer import is_called_total
from dispatch.tables.words import printable, tidy

_LONGEST_NAME = 100
_NUMERIC = re.compile(r"[-+.]?[0-9][-+0-9.,:/% eE]*")


def usable_names(wanted: Sequence[tuple[str, str]]) -> list[str]:
    """A unique name for each pair of a noun and a name, such as ("Unit", "Coal 1").

    A name is kept wherever it can be. Any other is tidied, or else gets its noun and a number.
    """
    first_use = {name: at for at, (_, name) in reversed(list(enumerate(wanted)))}
    kept = {at: name for name, at in first_use.items() if _is_usable(name)}
    taken, names = set(kept.values()), []
    untried: dict[tuple[str, str], Iterator[str]] = {}
    for at, (noun, name) in enumerate(wanted):
        variants = untried.setdefault((noun, name), _variants(noun, name))
        free = (other for other in variants if other not in taken)
        names.append(kept.get(at) or next(filter(_is_usable, free)))
        taken.add(names[-1])
    return names


def as_text(noun: str, name: str) -> str:
    """With its noun before it, if a spreadsheet would take the name for a number or a date."""
    return f"{noun} {name}" if _NUMERIC.fullmatch(name) else name


def _is_usable(name: str) -> bool:
    """Whether a table gives the name back as it is, and takes it for nothing but a name."""
    is_reserved = name.casefold() in ("", "time") or name.startswith("# ") or name.endswith(":")
    return name == tidied(name) and not is_reserved and not is_called_total([name])


def tidied(name: str, most: int = _LONGEST_NAME) -> str:
    """A text that a table gives back as it is."""
    return printable(tidy(" ".join(name.split()), guarded=False), most)


def _variants(noun: str, name: str) -> Iterator[str]:
    yield tidied(name)
    stem = tidied(f"{noun} {name}", _LONGEST_NAME - 10)
    yield stem
    yield from (f"{stem} {number}" for number in count(2))
