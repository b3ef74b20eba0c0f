"""The ways in which a draft begins: from a study file, the example, an upload, or nothing."""

from __future__ import annotations

import copy
import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath

from dispatch.errors import InputError, Problem
from dispatch.inputs.load import load_study
from dispatch.inputs.overrides import apply_setting, is_row_key, key_path
from dispatch.inputs.starter import example_files
from dispatch.inputs.tables import InputFile
from dispatch.inputs.targets import Targets
from dispatch.system.columns import TABLES
from dispatch.system.settings import Settings
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import SERIES, Attachment, names_at, safe_name
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of, with_setting
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.gather import gather, read_documents
from dispatch.ui.draft.sheets import read_fleet_sheet, with_sheet
from dispatch.ui.draft.timed import read_series_sheet, without_series

_EMPTY_STUDY = b'name = "New study"\ntimezone = "Europe/Berlin"\n'


def open_draft(root: Path, path: Path | None, overrides: Mapping[str, str] | None = None) -> Draft:
    """Without a path, the example. A faulty study opens too, unless it is to be overridden."""
    if path is not None and (path / STUDY).is_file():
        path /= STUDY
    origin = path and path.resolve().parent
    files = gather(read_documents(path), path.parent) if path else example_files()
    draft = Draft(root, files, origin)
    if not overrides:
        return draft
    _write_overrides(draft, load_study(path, overrides))
    return draft.copy(root)


def empty_draft(root: Path) -> Draft:
    return Draft(root, {STUDY: _EMPTY_STUDY})


def uploaded_draft(root: Path, uploads: Sequence[Attachment]) -> Draft:
    """From a study file with its tables, or a zip file of them."""
    files = {upload.name: upload.content for upload in uploads}
    if len(uploads) == 1 and zipfile.is_zipfile(io.BytesIO(uploads[0].content)):
        files = dict(_unzipped(uploads[0]))
    studies = [name for name in files if name.endswith(".toml") and not name.endswith(SCENARIOS)]
    if len(studies) != 1:
        message = f"The upload holds {len(studies) or 'no'} study files."
        raise InputError(Problem(message, "Upload one .toml file together with its tables."))
    unpacked = Draft(root, files).folder
    path = unpacked / studies[0]
    return Draft(root, gather(read_documents(path), path.parent))


def _unzipped(upload: Attachment) -> Iterator[tuple[str, bytes]]:
    file = InputFile(Path(upload.name), upload.name)
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            members = [m for m in archive.infolist() if not m.is_dir()]
            file.check_bytes(sum(member.file_size for member in members))
            for member in members:
                parts = PureWindowsPath(member.filename).parts
                if "__MACOSX" not in parts:
                    yield "/".join(map(safe_name, parts)), archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise file.damaged("zip file") from None


def _write_overrides(draft: Draft, wanted: Study) -> None:
    """Edit the files until they say, with no `--set`, what `wanted` says with it."""
    for text, value in wanted.overrides.items():
        if not is_row_key(key := key_path(text)):
            content = copy.deepcopy(content_of(draft.files) or {})
            apply_setting(Settings, content, key, value)
            for part in key[:-1]:
                content = content[part]
            _put(draft, with_setting(draft.files, key, content.get(key[-1])))
    for folder in filter(None, (draft.origin, Path())):
        _put(draft, gather(draft.files, folder))
    for kind, records in wanted.tables.items():
        if records.overridden:
            edits: dict[int, dict[str, object]] = {}
            for row, column in records.overridden:
                cells = records.texts.get(column) or records.numbers[column].tolist()
                edits.setdefault(row, {})[column] = cells[row]
            (name,) = names_at(draft.files, ("fleet", kind))
            sheet = read_fleet_sheet(draft.input_file(name), TABLES[kind], wanted.settings.timezone)
            edited = sheet.edited({"edited_rows": edits})
            _put(draft, with_sheet(draft.files, ("fleet", kind), edited, name))
    _drop_replaced_series(draft, wanted)


def _drop_replaced_series(draft: Draft, wanted: Study) -> None:
    targets = Targets(wanted.tables, wanted.settings)
    for header in wanted.settings.series:
        if targets.series(header).key not in wanted.series:
            _put(draft, with_setting(draft.files, ("series", header), None))
    for name in names_at(draft.files, SERIES):
        sheet = read_series_sheet(draft.input_file(name))
        headers = [column.name for column in sheet.columns if column.kind != "text"]
        if replaced := [h for h in headers if targets.series(h).key not in wanted.series]:
            _put(draft, without_series(draft.files, name, sheet, replaced))


def _put(draft: Draft, files: Files) -> None:
    draft.edit(lambda _: files)
