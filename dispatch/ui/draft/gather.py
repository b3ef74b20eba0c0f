"""Copy a study's files from wherever they lie, so that the draft depends on nothing else."""

from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import tomlkit

from dispatch.errors import InputError, Problem
from dispatch.inputs.folders import names_folder
from dispatch.inputs.locate import Locator
from dispatch.inputs.toml_file import read_toml
from dispatch.tables import InputFile
from dispatch.ui.draft.attachments import (
    file_slots,
    free_name,
    is_inside,
    matching,
    reading_entries,
    reading_of,
    safe_name,
    with_reading,
    without_readings,
)
from dispatch.ui.draft.disk_record import Copy, DiskRecord, Snapshot
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of, editable, with_document

_LARGEST_TO_MEND_BYTES = 1_000_000
_COPIED_FOLDER = "downloads"


def read_documents(path: Path) -> Files:
    """Read a study file, and the scenario file beside it if there is one."""
    return {STUDY: _toml_bytes(path), **scenarios_beside(path)}


def scenarios_beside(path: Path) -> Files:
    scenarios = path.with_name(SCENARIOS)
    return {SCENARIOS: _toml_bytes(scenarios)} if scenarios.is_file() else {}


def _toml_bytes(path: Path) -> bytes:
    try:
        return read_toml(path, str(path)).text.encode()
    except InputError:
        with suppress(OSError):
            if path.suffix == ".toml" and path.stat().st_size < _LARGEST_TO_MEND_BYTES:
                return path.read_bytes()  # faulty, but it can be mended on the page
        raise


def gather(files: Files, folder: Path, disk_record: DiskRecord | None = None) -> Files:
    """Copy in the files that the draft names but lacks. The loader reports any not found."""
    disk_record = disk_record or DiskRecord()
    copier = _Copier(files, folder, disk_record)
    for source in (STUDY, SCENARIOS):
        if content_of(files, source):
            document = editable(files, source)
            for _, table, entry in file_slots(document):
                if (value := copier.fetch(tomlkit.item(table[entry]).unwrap())) != table[entry]:
                    table[entry] = value
            copier.files.update(with_document({}, document, source))
    if copier.renamed:
        disk_record.readings |= reading_entries(files)
    readings = {new: reading_of(files, old) for old, new in copier.renamed.items()}
    result = without_readings(copier.files, copier.renamed)
    for name, reading in readings.items():
        result = with_reading(result, name, reading)
    return result


class _Copier:
    def __init__(self, files: Files, folder: Path, disk_record: DiskRecord) -> None:
        self._folder, self._disk_record = folder.resolve(), disk_record
        self.files, self.renamed = dict(files), dict[str, str]()
        self._before, self._locator = files, Locator(folder, {}, {})
        # A file from elsewhere must not take the name of one in the folder that is fetched later.
        self._reserved = {
            file.label
            for source in (STUDY, SCENARIOS)
            for _, table, entry in file_slots(content_of(files, source) or {})
            for file in self._find(table[entry])
        }

    def fetch(self, value: Any) -> Any:
        """Copy what a key's value names, and give the value that names the copies."""
        if isinstance(value, list):
            items = []
            for item in value:
                new = self.fetch(item)
                items += new if isinstance(item, str) and isinstance(new, list) else [new]
            return items
        if matching(self._before, value) or not (found := self._find(value)):
            return value
        # A workbook's sheet `history` leaves no room for a folder of that name.
        if is_inside(value) and _posix(value).partition("/")[0] not in self._before:
            for file in found:
                name, content = _posix(file.label), read_content(file.path, file.label)
                self.files[name] = content
                self._disk_record.snapshots[self._folder / name] = Snapshot(content, content)
            return _posix(value)
        folder = ""
        if names_folder(value):  # its copy is a folder too, so that the same rules apply
            folder = free_name(_COPIED_FOLDER, {*self.files, *self._reserved}) + "/"
        for file in found:
            if folder or file.label not in self.renamed:
                name = free_name(folder + safe_name(file.label), {*self.files, *self._reserved})
                self.files[name] = read_content(file.path, file.label)
                self.renamed[file.label] = name
        names = [self.renamed[file.label] for file in found]
        self._disk_record.links[value] = [
            Copy(name, file.label, self.files[name])
            for name, file in zip(names, found, strict=True)
        ]
        return folder or (names if len(names) > 1 else names[0])

    def _find(self, value: Any) -> list[InputFile]:
        if isinstance(value, list):
            return [file for item in value for file in self._find(item)]
        try:
            return self._locator.find([value], "", "") if isinstance(value, str) else []
        except InputError:
            return []


def _posix(name: str) -> str:
    return str(PurePosixPath(name.replace("\\", "/"))) + ("/" if names_folder(name) else "")


def read_content(path: Path, label: str) -> bytes:
    try:
        InputFile(path, label).check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
        raise InputError(Problem(message, "Close it in any other program.", label)) from None
