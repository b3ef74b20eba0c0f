"""The ways in which a draft begins: from a study file, the example, an upload, or nothing."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath

from dispatch.errors import InputError, Problem
from dispatch.inputs.load import load_study
from dispatch.inputs.starter import example_files
from dispatch.tables import InputFile
from dispatch.ui.draft.attachments import Attachment, safe_name
from dispatch.ui.draft.disk_record import DiskRecord, Snapshot
from dispatch.ui.draft.document import SCENARIOS, STUDY
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.gather import gather, read_documents
from dispatch.ui.draft.overriding import files_for

_EMPTY_STUDY = b'name = "New study"\ntimezone = "Europe/Berlin"\n'


def open_draft(root: Path, path: Path | None, overrides: Mapping[str, str] | None = None) -> Draft:
    """Open a study, or else the example. A faulty study opens too, unless there are overrides."""
    if path is not None and (path / STUDY).is_file():
        path /= STUDY
    draft = _draft_of(root, path) if path else Draft(root, example_files())
    if overrides:
        draft.edit(lambda _: files_for(load_study(path, overrides), draft), rebase=True)
    return draft


def _draft_of(root: Path, path: Path) -> Draft:
    origin, disk_record = path.parent.resolve(), DiskRecord()
    files = gather(documents := read_documents(path), origin, disk_record)
    untouched, _ = disk_record.relinked(files)
    for name in documents:
        own = origin / (path.name if name == STUDY else name)
        disk_record.snapshots[own] = Snapshot(untouched[name], own.read_bytes())
    return Draft(root, files, origin, disk_record)


def empty_draft(root: Path) -> Draft:
    return Draft(root, {STUDY: _EMPTY_STUDY})


def uploaded_draft(root: Path, uploads: Sequence[Attachment]) -> Draft:
    """Open an uploaded study file with its tables, or a zip file of them."""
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
