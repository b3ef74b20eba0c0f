"""The forms in which text from a file is kept, compared and quoted."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

BLANKS = " \t\r\n\x00\x1a\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"
"""What exports and web pages leave around a value, none of it visible in a spreadsheet."""

_WORD_BREAKS = re.compile(rf"[\s_()\[\]{BLANKS}]+")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_FORMULA_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_HARD_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ")


@lru_cache(maxsize=1 << 16)
def header_key(text: str) -> str:
    """A header without its case, spacing and brackets: "Max (MW) " gives "max_mw"."""
    key = _WORD_BREAKS.sub("_", unicodedata.normalize("NFC", text).casefold())
    return ".".join(part.strip("_") for part in key.split("."))


@lru_cache(maxsize=1 << 16)
def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "Prévision J-1" gives "prevision j 1"."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def unbracketed(text: str) -> str:
    return _BRACKETED.sub(" ", text)


def tidy(text: str, *, guarded: bool) -> str:
    """Trim and normalise text. If `guarded`, drop the apostrophe that disarms a formula."""
    text = text.strip(BLANKS)
    if guarded:
        text = _FORMULA_GUARD.sub("", text).strip(BLANKS)
    return unicodedata.normalize("NFC", text).translate(_HARD_SPACES)


def escape_formula(text: Any) -> Any:
    """Put an apostrophe before text that starts like a formula, or a spreadsheet would run it."""
    return _FORMULA.sub("'", text) if isinstance(text, str) else text


def printable(text: str, most: int) -> str:
    """Text cut short, on one line, and without control characters."""
    shown = "".join(letter if letter.isprintable() else "�" for letter in text[:most])
    return f"{shown}{'…' if len(text) > most else ''}"


def quoted(text: str, most: int = 40) -> str:
    """Quote a cell for a message."""
    return f"'{printable(text, most)}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
