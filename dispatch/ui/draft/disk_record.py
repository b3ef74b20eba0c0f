"""A draft's record of the planner's files: where each copy came from, and what was on disk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit

from dispatch.inputs.folders import names_folder
from dispatch.ui.draft.attachments import (
    file_slots,
    fits,
    folder_of,
    matching,
    reading_of,
    with_reading,
)
from dispatch.ui.draft.document import (
    SCENARIOS,
    STUDY,
    Files,
    content_of,
    editable,
    with_document,
    with_setting,
    written,
)


@dataclass(frozen=True)
class Copy:
    """The draft's copy of a file from outside the study's folder."""

    name: str
    path: str
    """The original's path, absolute or relative to the study's folder."""
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Snapshot:
    """A file as it was last read or written. The two contents differ at most in formatting."""

    on_page: bytes = field(repr=False)
    on_disk: bytes = field(repr=False)


@dataclass
class DiskRecord:
    snapshots: dict[Path, Snapshot] = field(default_factory=dict)
    links: dict[str, Sequence[Copy]] = field(default_factory=dict)
    """The copies of outside files, by the path or pattern that the study gave."""
    readings: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    """The entries under [files], as they were before the copies were renamed."""

    def relinked(self, files: Files) -> tuple[Files, list[Copy]]:
        """Point the study back at the originals of unedited copies, and list those copies too."""
        result, linked = files, list[Copy]()
        for source in (STUDY, SCENARIOS):
            if content_of(files, source):
                document = editable(files, source)
                for _, table, entry in file_slots(document):
                    value, copies = self._original_paths(files, tomlkit.item(table[entry]).unwrap())
                    if copies:
                        table[entry] = value
                        linked += copies
                result = with_document(result, document, source)
        readings = {copy.path: reading_of(files, copy.name) for copy in linked}
        for copy in linked:
            if copy.name not in self.readings:
                result = with_setting(result, ("files", copy.name), None)
        return self._with_readings(result, readings), list(dict.fromkeys(linked))

    def _original_paths(self, files: Files, value: Any) -> tuple[Any, list[Copy]]:
        """Restore a pattern or folder whose files are unedited, and else each file's own path."""
        items, found = list(value) if isinstance(value, list) else [value], list[Copy]()
        singles = [(copy.path, [copy]) for copies in self.links.values() for copy in copies]
        for path, copies in (*self.links.items(), *singles):
            names = [copy.name for copy in copies]
            if names_folder(path) and {*matching(files, folder_of(names[0]))} == {*names}:
                names = [folder_of(names[0])]
            if names[0] in items and all(files.get(c.name) == c.content for c in copies):
                run = slice(at := items.index(names[0]), at + len(names))
                if items[run] == names:
                    items[run] = [path]
                    found += copies
        return items[0] if len(items) == 1 else items, found

    def _with_readings(self, files: Files, readings: Mapping[str, Mapping[str, Any]]) -> Files:
        for pattern, entry in self.readings.items():
            fitting = [reading for path, reading in readings.items() if fits(pattern, path)]
            wanted = fitting and all(entry.keys() <= reading.keys() for reading in fitting)
            if wanted and written(files, ("files", pattern)) is None:
                files = with_setting(files, ("files", pattern), entry)
        for path, reading in readings.items():
            files = with_reading(files, path, reading)
        return files
