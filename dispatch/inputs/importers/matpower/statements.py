"""Split MATLAB text into statements, without its comments. Nothing in it is ever run."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from dispatch.errors import InputError
from dispatch.inputs.importers.source import Source

CONTINUED = "\v"
"""Stands for a line break after `...`: it counts as a line, and is otherwise a space."""
TEXT = r"""'[^'\n]*+'(?:'[^'\n]*+'){0,99}|"[^"\n]*+"(?:"[^"\n]*+"){0,99}"""
GET_AGAIN = "Mend it, or download the file again."
MAX_MARKS = 500_000
"""Comments, texts, brackets and statements. The largest published cases have far fewer."""

_CONTROLS = r"\x00-\x08\x0e-\x1f"
_MARKS = (
    r"(?P<comment>[%#].*)|(?P<continued>\.\.\..*\n?)|(?P<transposed>(?<=[\w)\]}.])'+)"
    rf"""|(?P<text>{TEXT})|(?P<quote>['"])|(?P<opening>[(\[{{])|(?P<closing>[)\]}}])"""
    rf"|(?P<control>[{_CONTROLS}])"
)
_INSIDE = re.compile(rf"""(?=[%#'"()\[\]{{}}{_CONTROLS}]|\.\.\.)(?:{_MARKS})""")
_OUTSIDE = re.compile(
    rf"""(?=[%#'"()\[\]{{}};,\n{_CONTROLS}]|\.\.\.)(?:{_MARKS}|(?P<end>[;,\n][;,\s]*))"""
)
_BLOCK_EDGE = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Statement(NamedTuple):
    text: str
    row: int
    """The line of the file on which it begins."""


def line_breaks(text: str, start: int = 0, end: int | None = None) -> int:
    return text.count("\n", start, end) + text.count(CONTINUED, start, end)


def statements(source: Source) -> Iterator[Statement]:
    return _Scanner(source, _decoded(source.content)).statements()


def _decoded(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("utf-16" if is_wide else "cp1252", errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace(CONTINUED, " ")
    return text.rstrip("\0\x1a") + "\n"


@dataclass
class _Scanner:
    source: Source
    text: str
    at: int = 0
    row: int = 1
    marks: int = 0
    open_brackets: list[tuple[str, int]] = field(default_factory=list)
    """Each with its row."""

    def statements(self) -> Iterator[Statement]:
        pieces, first_row = [], self.row
        while mark := self._find(_INSIDE if self.open_brackets else _OUTSIDE):
            pieces.append(self.text[self.at : mark.start()])
            self._move(mark.start())
            pieces.append(self._take(mark))
            if mark.lastgroup == "end":
                yield from _trimmed("".join(pieces), first_row)
                pieces, first_row = [], self.row
        if self.open_brackets:
            bracket, row = self.open_brackets[-1]
            message = f"The file ends before the {bracket} in this row is closed."
            raise self.source.error(message, GET_AGAIN, row)
        yield from _trimmed("".join([*pieces, self.text[self.at :]]), first_row)

    def _find(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self.marks += 1
        if self.marks > MAX_MARKS:
            message = f"The file has over {MAX_MARKS:,} comments, texts, brackets and statements."
            raise self.source.error(message, "Save the case again with MATPOWER's savecase.")
        return pattern.search(self.text, self.at)

    def _move(self, to: int) -> None:
        self.row += self.text.count("\n", self.at, to)
        self.at = to

    def _take(self, mark: re.Match[str]) -> str:
        """Move past a mark, and give what stands for it in the statement."""
        match mark.lastgroup:
            case "comment" if self._opens_block(mark):
                return self._skip_block()
            case "quote":
                raise self._error("A text begins in this row, and its closing quote is missing.")
            case "control":
                raise self._error(f"This row holds the control character {mark[0]!r}.")
            case "opening":
                self.open_brackets.append((mark[0], self.row))
            case "closing":
                self._close(mark[0])
        self._move(mark.end())
        return {"comment": "", "end": "", "continued": CONTINUED}.get(mark.lastgroup or "", mark[0])

    def _close(self, bracket: str) -> None:
        if not self.open_brackets:
            raise self._error(f"The {bracket} in this row closes nothing.")
        opening, row = self.open_brackets.pop()
        if _CLOSING[opening] != bracket:
            raise self._error(f"The {bracket} in this row does not fit the {opening} in row {row}.")

    def _opens_block(self, comment: re.Match[str]) -> bool:
        edge = _BLOCK_EDGE.match(self.text, self.text.rfind("\n", 0, comment.start()) + 1)
        return bool(edge and edge[1] == "{")

    def _skip_block(self) -> str:
        """Block comments may be nested."""
        first_row, depth = self.row, 1
        self._move(self.at + 2)
        while depth:
            if not (edge := self._find(_BLOCK_EDGE)):
                message = "The block comment that begins in this row has no end."
                raise self.source.error(message, "Close it with %} in a row of its own.", first_row)
            depth += 1 if edge[1] == "{" else -1
            self._move(edge.end())
        return "\n" * (self.row - first_row)

    def _error(self, message: str) -> InputError:
        return self.source.error(message, GET_AGAIN, self.row)


def _trimmed(text: str, row: int) -> Iterator[Statement]:
    if bare := text.lstrip():
        yield Statement(bare.rstrip(), row + line_breaks(text, 0, len(text) - len(bare)))
