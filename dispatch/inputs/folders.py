"""A folder that a study names in place of files: which of its files count, and in what order."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import groupby
from pathlib import Path, PurePosixPath

from dispatch.tables import InputFile
from dispatch.wording import named

_SYSTEM_FILES = (".*", "~*", "thumbs.db", "desktop.ini", "icon\r", "__macosx", "*zone.identifier")
_UNFINISHED = (".crdownload", ".part", ".partial", ".download", ".opdownload", ".tmp")
_NO_TABLE = re.compile(
    r"^readme|\.(pdf|docx?|odt|rtf|pptx?|md|html?|msg|eml|png|jpe?g|gif|url|lnk|webloc"
    r"|bak|log|toml|py|ipynb|sh|bat|ps1)$"
)
_ENDINGS = re.compile(r"(\.[a-z]\w*)+$")
_SAMPLE_BYTES = 20_000


@dataclass(frozen=True)
class FolderFile(InputFile):
    """A file that is read because it lies in a folder."""

    folder: str = ""
    """As the study names it, with its closing slash."""


def in_folder(file: InputFile, folder: str) -> InputFile:
    return replace(FolderFile(**vars(file)), folder=folder)


@dataclass(frozen=True)
class Listing:
    tables: list[str]
    """The names of the files to read, in `name_order`."""
    notes: list[str]
    """What is skipped, and why."""


def names_folder(name: str) -> bool:
    return name.endswith(("/", "\\"))


def list_folder(folder: Path) -> Listing:
    """Skip only what is known to be no table, so that a damaged download is not overlooked."""
    paths = [path for path in folder.iterdir() if not is_system_file(path.name)]
    by_reason: dict[str, list[str]] = {}
    for path in sorted(paths, key=lambda path: name_order(path.name)):
        by_reason.setdefault(reason_to_skip(path), []).append(path.name)
    tables = by_reason.pop("", [])
    return Listing(tables, [f"Skipped {named(names)}: {why}." for why, names in by_reason.items()])


def is_system_file(name: str) -> bool:
    """Whether the system or an office program keeps the file, which planners never think of."""
    return any(fnmatchcase(name.casefold(), pattern) for pattern in _SYSTEM_FILES)


def reason_to_skip(path: Path) -> str:
    """Why a file is not read, or nothing if it is."""
    name = path.name.casefold()
    if name.endswith(_UNFINISHED) or _is_placeholder(path):
        return "an unfinished download is not read"
    if path.is_dir():
        return "a folder within the folder is not read"
    if _NO_TABLE.search(name) or (path.suffix.casefold() in ("", ".txt") and _is_prose(path)):
        return "only tables are read"
    return ""


def name_order(name: str) -> tuple[list[str | int], str]:
    """A sort key by which x.csv comes before a browser's x (2).csv, and that before x (10).csv."""
    parts = re.split(r"(\d+)", _ENDINGS.sub("", PurePosixPath(name).name.casefold()))
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], name


def by_folder(files: Iterable[InputFile]) -> Iterator[tuple[str, list[InputFile]]]:
    """Runs of files from one folder. Files that were named themselves have no folder's name."""
    runs = groupby(files, lambda file: file.folder if isinstance(file, FolderFile) else "")
    return ((folder, list(run)) for folder, run in runs)


def _is_placeholder(path: Path) -> bool:
    """Firefox keeps an empty x.csv while it writes x.csv.part or x.<random letters>.csv.part."""
    if not path.is_file() or path.stat().st_size:
        return False
    return any(other.name.startswith(f"{path.stem}.") for other in path.parent.glob("*.part"))


def _is_prose(path: Path) -> bool:
    """Whether a file is text that is mostly words, where a table over time is mostly digits."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
    is_binary = re.search(rb"[\x01-\x08]", sample)
    letters, digits = (len(re.findall(kind, sample)) for kind in (rb"[A-Za-z]", rb"\d"))
    return not is_binary and letters >= 2 * digits
