"""Find the files that a study names, with their reading settings and checksums."""

import glob
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from dispatch.errors import InputError, Problem, Problems, suggest
from dispatch.inputs.folders import in_folder, list_folder, names_folder
from dispatch.tables import InputFile, header_key
from dispatch.tables.settings import FileSettings

_LARGER_THAN_ANY_INPUT = 2**30
_CHECK_THE_NAME = "Check the name. In a study, a path is relative to the study file."
STUDY_TOML = "study.toml"
STUDY_WORKBOOK = "study.xlsx"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@dataclass(frozen=True)
class OwnSheets:
    """The sheets of a study that is a workbook, which its settings can name like files."""

    path: Path
    names: tuple[str, ...]

    def find(self, text: str) -> str | None:
        if names_folder(text):
            return None
        alike = (name for name in self.names if header_key(name) == header_key(text))
        return text if text in self.names else next(alike, None)


def find_study(path: Path) -> Path:
    """The study file in a folder. Any other path is returned as it is."""
    workbooks = (f"study{suffix}" for suffix in WORKBOOK_SUFFIXES)
    return next((path / name for name in (STUDY_TOML, *workbooks) if is_file(path / name)), path)


class Locator:
    """Finds files in `folder`, or else in the folder that `elsewhere` gives for their key."""

    def __init__(
        self,
        folder: Path,
        settings: Mapping[str, FileSettings],
        elsewhere: Mapping[str, Path],
        sheets: OwnSheets | None = None,
    ) -> None:
        self._folder, self._settings, self._elsewhere = folder, settings, elsewhere
        self._sheets = sheets
        self._used: set[str] = set()
        self.checksums: dict[str, str] = {}
        self.notes: list[str] = []
        """What was skipped in the folders that were read."""

    def find(self, names: Iterable[str], source: str, key: str) -> list[InputFile]:
        """The files for names, patterns and folders. `source` and `key` say who named them."""
        problems, found = Problems(), list[InputFile]()
        for name in names:
            if names_folder(name):
                with problems.collect():
                    found += self._folder_files(name.replace("\\", "/"), source, key)
                continue
            if not (files := self._sheet(name, key) or self._files(name, key)):
                message = f"There is no {'sheet or ' if self._sheets else ''}file '{name}'."
                problems.add(Problem(message, self._remedy_for_missing(name), source, key=key))
            found += files
        problems.raise_if_any()
        for file in found:
            if file.label not in self.checksums:
                self.checksums[file.label] = checksum(file.path, file.label)
        return list(dict.fromkeys(found))

    def find_one(self, name: str, source: str, key: str) -> InputFile:
        if names_folder(name):
            message = f"'{name}' is a folder."
            raise InputError(Problem(message, "Name one file in it.", source, key=key))
        first, *others = self.find([name], source, key)
        if others:
            message = f"'{name}' fits {len(others) + 1} files."
            raise InputError(Problem(message, "Name one of them.", source, key=key))
        return first

    def unused_settings(self) -> list[str]:
        return [pattern for pattern in self._settings if pattern not in self._used]

    def _sheet(self, name: str, key: str) -> list[InputFile]:
        if self._sheets is None or (sheet := self._sheets.find(name)) is None:
            return []
        path = self._sheets.path
        settings = self._settings_for(path.name, sheet, name).model_copy(update={"sheet": sheet})
        return [
            InputFile(path, path.name, settings, purpose_of(key), settings_key=f"files.{sheet}")
        ]

    def _files(self, name: str, key: str) -> list[InputFile]:
        matches = self._matches(name.replace("\\", "/"), key)
        return [self._file(label, path, key) for label, path in matches]

    def _folder_files(self, name: str, source: str, key: str) -> list[InputFile]:
        places = self._folder / name, self._elsewhere.get(key, self._folder) / name
        try:
            folder = next(filter(Path.is_dir, places), places[0])
            listing = list_folder(folder)
        except (FileNotFoundError, NotADirectoryError, ValueError):
            message = f"There is no folder '{name}'."
            raise InputError(Problem(message, _CHECK_THE_NAME, source, key=key)) from None
        except OSError as error:
            message = f"The folder '{name}' cannot be read: {error.strerror}."
            remedy = "Check that you may read it and all of its files."
            raise InputError(Problem(message, remedy, source, key=key)) from None
        if not listing.tables:
            message = " ".join([f"The folder '{name}' holds no table.", *listing.notes])
            raise InputError(Problem(message, "Put your downloads into it.", source, key=key))
        self.notes += [f"{name}: {note}" for note in listing.notes]
        files = (self._file(name + table, folder / table, key) for table in listing.tables)
        return [in_folder(file, name) for file in files]

    def _file(self, label: str, path: Path, key: str) -> InputFile:
        settings_key = f"files.{label}" if self._sheets else ""
        settings = self._settings_for(label)
        return InputFile(path, label, settings, purpose_of(key), settings_key=settings_key)

    def _matches(self, name: str, key: str) -> list[tuple[str, Path]]:
        for folder in (self._folder, self._elsewhere.get(key, self._folder)):
            if is_file(path := folder / name):
                return [(name, path)]
            if not glob.has_magic(name) or "\0" in name:
                continue
            labels = sorted(glob.glob(name, root_dir=folder, recursive=True))  # noqa: PTH207
            # Excel keeps a lock file, ~$name.xlsx, beside each open workbook.
            labels = [label for label in labels if not Path(label).name.startswith("~$")]
            if paths := [(label, folder / label) for label in labels if is_file(folder / label)]:
                return paths
        return []

    def _remedy_for_missing(self, name: str) -> str:
        try:
            if (self._folder / name).is_dir():
                return f"It is a folder: name a file in it, or write '{name}/' for all of them."
            near = [path.name for path in (self._folder / name).parent.iterdir()]
        except (OSError, ValueError):
            near = []
        advice = suggest(Path(name).name, [*near, *(self._sheets.names if self._sheets else ())])
        return advice if advice.startswith("Did") else _CHECK_THE_NAME

    def _settings_for(self, *labels: str) -> FileSettings:
        """Merge the settings of all patterns that fit a file. Later ones win."""
        merged = {}
        for pattern, settings in self._settings.items():
            names = (*labels, *(Path(label).name for label in labels))
            if pattern in names or any(fnmatch(name, pattern) for name in names):
                self._used.add(pattern)
                merged.update(settings.model_dump(exclude_unset=True))
        return FileSettings(**merged)


def purpose_of(key: str) -> str:
    """The table that a key such as `fleet.thermal` or `commitment.table` names."""
    return key.removesuffix(".table").rpartition(".")[2]


def checksum(path: Path, label: str) -> str:
    try:
        if path.stat().st_size > _LARGER_THAN_ANY_INPUT:
            return ""  # the reader is about to refuse it
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
        remedy = "Close it in any other program, and check that you may read it."
        raise InputError(Problem(message, remedy, label)) from None


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False
