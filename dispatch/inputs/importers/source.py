"""What is to be imported, and what a format must provide to read it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.inputs.toml_file import KeyPath, dotted
from dispatch.tables.words import printable

MAX_BYTES = 50_000_000
_LONGEST_KEY = 60


@dataclass(frozen=True)
class Source:
    path: Path
    content: bytes
    """Empty for a folder."""

    def problem(self, place: KeyPath, message: str, remedy: str) -> Problem:
        return Problem(message, remedy, str(self.path), key=describe_place(place) or None)

    def error(self, message: str, remedy: str, row: int | None = None) -> InputError:
        return InputError(Problem(message, remedy, str(self.path), row))


@dataclass(frozen=True)
class Format:
    description: str
    """As a message offers it: "a pglib-uc case (JSON)"."""
    recognises: Callable[[Source], bool]
    """Must also say yes to a damaged file, so that `convert` can say what is wrong with it."""
    convert: Callable[[Source, dt.date], ImportedStudy]


def describe_place(place: KeyPath) -> str:
    """A path of keys on one line, with lists counted from 1: `units.A.startup[2].cost`."""
    keys = (printable(key, _LONGEST_KEY) if isinstance(key, str) else key for key in place)
    return dotted(tuple(keys))


def read_source(path: Path) -> Source:
    source = Source(path, b"")
    try:
        if path.is_dir():
            return source
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
        raise source.error(message, "Check its name, its folder and its permissions.") from None
    if len(content) > MAX_BYTES:
        message = f"The file is larger than the limit of {MAX_BYTES // 10**6} MB."
        raise source.error(message, "Import a case with fewer plants or periods.")
    return Source(path, content)
