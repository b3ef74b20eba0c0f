"""Refuse keys and values that are nested too deeply, before anything parses or copies them.

The TOML parser's memory grows with the square of a key's depth, and whatever walks nested tables
runs out of stack.
"""

import re
from collections.abc import Mapping
from typing import Any

from dispatch.errors import InputError, Problem

MAX_DEPTH = 32
MAX_KEY_DOTS = 250_000
"""The limit for one file. Each dot makes a table, for which the parser needs a kilobyte."""
_TOO_DEEP = f"This is nested more than {MAX_DEPTH} levels deep.", "Remove surplus dots or brackets."

_TOKEN = re.compile(
    r'"""(?:[^"\\]+|\\.|"(?!""))*"{0,5}'  # the four kinds of string, closed or not
    r"|'''(?:[^']+|'(?!''))*'{0,5}"
    r'|"(?:[^"\\\n]+|\\.)*"?'
    r"|'[^'\n]*'?"
    r"|#[^\n]*"
    r"|[][{}.,=\n]",
    re.DOTALL,
)


def require_shallow_text(text: str, source: str) -> None:
    """Refuse TOML text with too many dots and brackets outside its strings and comments."""
    brackets, dots, key_dots = [0], 0, 0
    for token in _TOKEN.finditer(text):
        mark = text[token.start()]
        key_dots += dots if mark in "=]" else 0
        if mark == ".":
            dots += 1
        elif mark in "[{":
            brackets.append(brackets[-1] + dots + 1)
        elif mark in "]}" and len(brackets) > 1:
            brackets.pop()
        if mark in "[{]},\n":
            dots = 0
        if brackets[-1] + dots > MAX_DEPTH:
            raise InputError(Problem(*_TOO_DEEP, source, text.count("\n", 0, token.start()) + 1))
    if key_dots > MAX_KEY_DOTS:
        message = f"The keys hold more than the limit of {MAX_KEY_DOTS:,} dots."
        raise InputError(Problem(message, "Remove the keys that are not needed.", source))


def require_shallow_values(content: Mapping[str, Any], source: str) -> None:
    """Refuse a mapping that is nested too deeply or holds itself. Dots in keys count too."""
    for key, value in content.items():
        if _is_deeper({key: value}, MAX_DEPTH):
            raise InputError(Problem(*_TOO_DEEP, source, key=str(key)[:60]))


def _is_deeper(value: Any, depth: int) -> bool:
    if depth < 0:
        return True
    if isinstance(value, Mapping):
        return any(_is_deeper(v, depth - 1 - str(key).count(".")) for key, v in value.items())
    return isinstance(value, list | tuple) and any(_is_deeper(item, depth - 1) for item in value)
