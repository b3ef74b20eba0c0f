"""Hints for an unknown column or key, which never change its meaning or its unit.

Names that look alike often mean different things, as `min_mw` and `max_mw` do. So they are compared
word by word, and only a word that means nothing of its own can be a typing error.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import IntEnum, auto

from dispatch.errors import list_choices
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.key_units import UNIT_WORDS, Unit, split_unit, unit_of, unit_of_key, words_of
from dispatch.tables.words import plain

_LIMIT_WORDS = frozenset().union(
    ("min", "max", "pmin", "pmax", "limit", "capacity", "ramp", "efficiency", "rate"),
    ("cost", "price", "fee", "tariff"),
)
_REAL_WORDS = UNIT_WORDS.union(
    _LIMIT_WORDS,
    ("up", "down", "mid", "top", "start", "stop", "step", "cold", "hot", "old", "hold"),
    ("pump", "dump", "fuel", "full", "dual", "mixed", "loss", "lost", "load", "lead", "date"),
    ("so2", "no2", "qmin", "qmax", "mwt", "mwth", "mwp", "mva", "kv", "qh"),
)
"""Words of the field that are one letter from a word in a key, yet no typing error."""
_COLUMN_UNITS = {
    name: unit_of(column)
    for kind in reversed(TABLES.values())
    for column in kind.columns
    for name in (column.name, *column.aliases)
}
"""Where tables share a name, the first one decides."""
_SEPARATORS = re.compile(r"[\s_.-]")
_RENAME = "Did you mean {}?"


class _Fit(IntEnum):
    """How a text fits a name, from the best way to the worst."""

    SAME_LETTERS = auto()
    SAME_WORDS = auto()
    ONE_SLIP = auto()
    RESPELT = auto()
    BEGINNING = auto()
    OTHER_QUANTITY = auto()


@dataclass(frozen=True, order=True)
class _Match:
    fit: _Fit
    remedy: str = _RENAME
    """The names take the place of `{}`."""


@dataclass(frozen=True)
class Hint:
    names: tuple[str, ...]
    """The known names that may be meant."""
    remedy: str
    same_unit: bool


def suggest_key(text: str, known: Collection[str]) -> str:
    """A remedy for an unknown column or key of a study: a hint, or else the choices."""
    hint = find_hint(text, known)
    return hint.remedy if hint else list_choices(known)


def suggest_header(text: str, headers: Collection[str]) -> str:
    """A remedy for asking for a column that a file does not have."""
    hint = find_hint(text, headers)
    return hint.remedy if hint and hint.same_unit else list_choices(headers)


def find_hint(text: str, known: Collection[str], taken: Collection[str] = ()) -> Hint | None:
    """What `text` means among the known names. Those that are `taken` are never offered."""
    matches = {name: match for name in known if (match := _compare(text, name))}
    best = min(matches.values(), default=None)
    names = tuple(name for name, match in matches.items() if match == best and name not in taken)
    if best is None or not names:
        return None
    shown = " or ".join(f"'{name}'" for name in names)
    return Hint(names, best.remedy.format(shown), same_unit=best.remedy == _RENAME)


def states_limit_or_cost(header: str) -> bool:
    words = words_of(header)
    quantities = set(split_unit(words)[1].quantities)
    return bool(_LIMIT_WORDS.intersection(words) or quantities & {"power", "energy", "money"})


def _compare(text: str, name: str) -> _Match | None:
    """The best way in which the text can be read as the name, if there is any."""
    if _SEPARATORS.sub("", text).casefold() == _SEPARATORS.sub("", name).casefold():
        return _Match(_Fit.SAME_LETTERS)
    table, _, key = name.partition(".")
    if table.isalpha() and key.isidentifier() and (match := _compare(text, key)):
        return match  # a key that was typed without its table
    meant, unit = words_of(name), _COLUMN_UNITS.get(name) or unit_of_key(name)
    typed = _separated(words_of(text), meant)
    matches = (
        _compare_words(typed, meant, unit, _Fit.SAME_WORDS),
        _Match(_Fit.ONE_SLIP) if _is_one_slip_away(text, name) else None,
        _compare_words([_respelt(word, meant) for word in typed], meant, unit, _Fit.RESPELT),
    )
    return min(filter(None, matches), default=None)


def _compare_words(
    typed: Sequence[str], meant: Sequence[str], own_unit: Unit, fit: _Fit
) -> _Match | None:
    """The typed words must be the meant ones, or their beginning. Then the units decide."""
    (words, unit), (own_words, _) = split_unit(typed), split_unit(meant)
    is_whole = sorted(words) == sorted(own_words)
    if not words or not (is_whole or words == own_words[: len(words)]):
        return None
    if not unit or (is_whole and unit.parts == own_unit.parts[:1] == ("currency",)):
        return _Match(fit)
    if {"cost", "price"}.intersection(words) and unit.quantities[0] != "money":
        unit = Unit(("currency", *unit.parts))  # as in cost_per_kwh
    if unit.quantities == own_unit.quantities:
        return _Match(fit if is_whole else _Fit.BEGINNING, _conversion(unit, own_unit))
    if is_whole and own_unit and {unit.quantities[0], own_unit.quantities[0]} != {"time", "power"}:
        remedy = f"{{}} is in {own_unit}, not in {unit}. Convert it if it means the same thing"
        return _Match(_Fit.OTHER_QUANTITY, f"{remedy}; do not just rename it.")
    return None


def _conversion(unit: Unit, wanted: Unit) -> str:
    if (factor := float(unit.size / wanted.size)) == 1:
        return _RENAME
    how = f"multiply by {factor:,.7g}" if factor > 1 else f"divide by {1 / factor:,.7g}"
    return f"Convert it from {unit} to {wanted} ({how}) for {{}}; do not just rename it."


def _separated(words: Sequence[str], meant: Sequence[str]) -> list[str]:
    """The words, with a unit split off where it runs on from a meant word, as in maxkw."""
    units = "|".join(unit for unit in UNIT_WORDS if len(unit) > 1)
    pattern = rf"\b(?!percent)({'|'.join(meant)})({units})\b"
    return re.sub(pattern, r"\1 \2", " ".join(words)).split()


def _is_one_slip_away(text: str, name: str) -> bool:
    """Whether one slip of the fingers, which makes no other real word, parts the two."""
    own = plain(name).split()
    typed = _separated(plain(text).split(), own)
    if len(typed) > len(own) or _REAL_WORDS.intersection(typed).difference(own):
        return False
    return _is_slip(plain(text), plain(name))


def _respelt(word: str, meant: Sequence[str]) -> str:
    """The meant word that this one misspells or shortens, or else the word itself."""
    if word in meant or word in _REAL_WORDS:
        return word
    for other in meant:
        shortened = len(word) > 2 and other.startswith(word)
        garbled = len(other) > 6 and SequenceMatcher(None, word, other).ratio() >= 0.8
        if shortened or _is_slip(word, other) or (garbled and word.isalpha()):
            return other
    return word


def _is_slip(typed: str, meant: str) -> bool:
    """One letter added, lost or wrong, or two swapped. A number tells things apart, as in fuel2."""
    wrong, right = typed, meant
    while wrong and wrong[0] == right[:1]:
        wrong, right = wrong[1:], right[1:]
    while wrong and wrong[-1] == right[-1:]:
        wrong, right = wrong[:-1], right[:-1]
    if wrong.isdigit() and (wrong, right) != ("0", "o"):
        return False
    return max(len(wrong), len(right)) == 1 or (len(wrong) == 2 and wrong == right[::-1])
