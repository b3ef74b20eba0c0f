"""The private folder in which a draft is written, and read back like any other study."""

from __future__ import annotations

import re
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import sep
from pathlib import Path
from typing import Any

from dispatch.errors import InputError, Problem, Problems
from dispatch.inputs.load import read_study
from dispatch.inputs.locate import purpose_of
from dispatch.inputs.scenario_file import read_scenarios
from dispatch.inputs.setting_keys import Key
from dispatch.inputs.study_file import read_settings
from dispatch.inputs.toml_file import TomlFile
from dispatch.reporting.places import writing
from dispatch.system.scenarios import Scenarios
from dispatch.system.settings import Settings
from dispatch.system.study import Study
from dispatch.tables import InputFile
from dispatch.tables.settings import FileSettings
from dispatch.ui.draft.attachments import reading_of
from dispatch.ui.draft.disk_record import DiskRecord
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of, written
from dispatch.ui.draft.formats import FORMAT, depends_on_format, in_latest_format
from dispatch.ui.draft.workbook import OpenedWorkbook

_UNDO_STEPS = 50
_OWN_SHEET = re.compile(r"^(.+?), sheet '\1'")
"""A file that stands for a workbook's sheet has its name, which need not be said twice."""


@dataclass(frozen=True)
class Version:
    """A state of the files, and what the loader makes of it."""

    files: Files
    study: Study | None
    problems: tuple[Problem, ...]
    settings: Settings
    """These have defaults in place of faulty keys, so that a broken study can still be shown."""

    @property
    def fingerprint(self) -> object:
        """A value that is equal for versions that give the same results."""
        if self.study is None:
            return None
        checksums = {n: c for n, c in self.study.checksums.items() if n != STUDY}
        # Where the format makes a difference, the warnings differ too.
        return self.settings.model_dump(exclude={"format"}), checksums, self.study.warnings


class Draft:
    def __init__(
        self,
        root: Path,
        files: Files,
        origin: Path | None = None,
        disk_record: DiskRecord | None = None,
        workbook: OpenedWorkbook | None = None,
    ) -> None:
        self.folder = Path(tempfile.mkdtemp(dir=root))
        self.origin = origin
        """The user's study folder, where files that the study newly names are looked for."""
        self.disk_record = disk_record or DiskRecord()
        self.workbook = workbook
        """Where the study came from, if it is a workbook."""
        self._lock = threading.RLock()  # a browser's tabs share the draft
        self._on_disk: dict[str, bytes] = {}
        self._undo_stack: deque[tuple[Files, Version]] = deque(maxlen=_UNDO_STEPS)
        self.now = self._load(files)
        self.base = self.now
        """What a new scenario's changes are measured against."""
        self.saved = files

    @property
    def files(self) -> Files:
        return self.now.files

    @property
    def unsaved(self) -> bool:
        return self.files != self.saved

    @property
    def can_undo(self) -> bool:
        return bool(self._undo_stack)

    def edit(self, change: Callable[[Files], Files], *, rebase: bool = False) -> None:
        with self._lock:
            if (files := change(self.files)) != self.files:
                if self._can_upgrade(files):
                    files = in_latest_format(files)
                before, self.now = self.files, self._load(files)
                self._undo_stack.append((before, self.base))
            # Edits that mend a broken study do not count as a scenario's changes.
            if rebase or self.base.study is None:
                self.base = self.now

    def refresh(self, change: Callable[[Files], Files]) -> None:
        """Apply a change that was made on disk. It is no edit: nothing to save, or to undo."""
        with self._lock:
            self.saved = change(self.saved)
            base = None if self.base is self.now else self._load(change(self.base.files))
            self.now = self._load(change(self.files))
            self.base = base or self.now
            self._undo_stack.clear()  # its versions lack the change

    def problems_with(self, files: Files) -> tuple[Problem, ...]:
        """Return the problems that the draft would have with these files, without changing it."""
        with self._lock:
            try:
                return self._load(files).problems
            finally:
                self._write(self.files)

    def mark_saved(self) -> None:
        self.saved, self.base = self.files, self.now

    def undo(self) -> None:
        with self._lock:
            if self._undo_stack:
                files, self.base = self._undo_stack.pop()
                self.now = self._load(files)

    def input_file(self, name: str, key: Key = ()) -> InputFile:
        """Locate a file for the table readers. `key` tells which sheet of a workbook is meant."""
        try:
            settings = FileSettings(**reading_of(self.files, name))
        except ValueError:  # the loader has reported it
            settings = FileSettings()
        return InputFile(self.folder / name, name, settings, purpose_of(".".join(key)))

    def study_with(self, overrides: Mapping[str, Any]) -> Study:
        with self._lock, self._relative_paths_in_errors():
            return self._relabelled(read_study(self.folder / STUDY, overrides, self.folder))

    def scenarios(self) -> Scenarios:
        with self._lock, self._relative_paths_in_errors():
            read = read_scenarios(self.folder / SCENARIOS, self.folder / STUDY, {})
        return replace(read, all=[replace(s, study=self._relabelled(s.study)) for s in read.all])

    def _can_upgrade(self, edited: Files) -> bool:
        """Whether an edit may bring the latest format, in which all the editors' columns act."""
        stated = any(written(files, FORMAT) is not None for files in (self.files, edited))
        if stated or content_of(edited) is None or self.now.study is None:
            return False
        return not depends_on_format(self.files, self.study_with)

    def _load(self, files: Files) -> Version:
        self._write(files)
        content = content_of(files) or {}
        settings = read_settings(TomlFile(STUDY, "", content), {}, Problems())
        try:
            study = self.study_with({})
        except InputError as error:
            return Version(files, None, error.problems, settings)
        return Version(files, study, (), study.settings)

    def _write(self, files: Files) -> None:
        with writing(self.folder):
            for name in self._on_disk.keys() - files.keys():
                (self.folder / name).unlink(missing_ok=True)
                del self._on_disk[name]
            for name, content in files.items():
                if self._on_disk.get(name) != content:
                    path = self.folder / name
                    if not path.resolve().is_relative_to(self.folder.resolve()):
                        message = "This lies outside the study."
                        raise InputError(Problem(message, "Rename it.", name))
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(content)
                    self._on_disk[name] = content

    def _relative(self, text: str) -> str:
        """Remove the private folder's path, since the planner knows files only by their names."""
        return _OWN_SHEET.sub(r"\1", text.replace(f"{self.folder}{sep}", ""))

    def _relabelled(self, study: Study) -> Study:
        return replace(study, source=STUDY, warnings=tuple(map(self._relative, study.warnings)))

    @contextmanager
    def _relative_paths_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(*map(self._in_page_terms, error.problems)) from None

    def _in_page_terms(self, problem: Problem) -> Problem:
        sheet = None if problem.sheet == problem.file else problem.sheet
        return replace(problem, file=problem.file and self._relative(problem.file), sheet=sheet)
