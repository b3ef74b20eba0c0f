"""The ways in which a draft begins: from a study file, the example, an upload, or nothing."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from dispatch.errors import InputError, Problem
from dispatch.inputs.bundled import DEFAULT_EXAMPLE
from dispatch.inputs.folders import is_system_file
from dispatch.inputs.load import load_study
from dispatch.inputs.locate import find_study
from dispatch.inputs.schema import LATEST_FORMAT
from dispatch.inputs.starter import example_files
from dispatch.inputs.workbook.study import is_workbook
from dispatch.tables import InputFile
from dispatch.ui.draft.attachments import Attachment, safe_name
from dispatch.ui.draft.disk_record import DiskRecord, Snapshot
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.gather import gather, read_documents, scenarios_beside
from dispatch.ui.draft.overriding import files_for
from dispatch.ui.draft.workbook import OpenedWorkbook, open_workbook_files

_EMPTY_STUDY = f"""format = {LATEST_FORMAT}
name = "New study"
timezone = "Europe/Berlin"

[commitment]
mode = "optimise"
"""


def open_draft(root: Path, path: Path | None, overrides: Mapping[str, str] | None = None) -> Draft:
    """Open a study, or else the example. A faulty study opens too, unless there are overrides."""
    draft = _draft_of(root, find_study(path)) if path else example_draft(root, DEFAULT_EXAMPLE)
    if overrides:
        draft.edit(lambda _: files_for(load_study(path, overrides), draft), rebase=True)
    return draft


def _draft_of(root: Path, path: Path) -> Draft:
    origin, disk_record = path.parent.resolve(), DiskRecord()
    files, book = _read(root, path, disk_record)
    untouched, _ = disk_record.relinked(files)
    documents = {SCENARIOS: SCENARIOS} if book else {SCENARIOS: SCENARIOS, STUDY: path.name}
    for name, own in documents.items():
        if name in files:
            snapshot = Snapshot(untouched[name], (origin / own).read_bytes())
            disk_record.snapshots[origin / own] = snapshot
    if book:
        disk_record.snapshots[origin / path.name] = Snapshot(book.original, book.original)
    return Draft(root, files, origin, disk_record, book)


def _read(root: Path, path: Path, disk_record: DiskRecord) -> tuple[Files, OpenedWorkbook | None]:
    """A study with all the files that it names, and its workbook if it is one."""
    folder = path.parent.resolve()
    if not is_workbook(path):
        return gather(read_documents(path), folder, disk_record), None
    own, book = open_workbook_files(root, path, scenarios_beside(path))
    files = gather(own, folder, disk_record)
    return files, replace(book, outside=frozenset(files.keys() - own.keys()))


def example_draft(root: Path, name: str) -> Draft:
    return Draft(root, example_files(name))


def empty_draft(root: Path) -> Draft:
    return Draft(root, {STUDY: _EMPTY_STUDY.encode()})


def uploaded_draft(root: Path, uploads: Sequence[Attachment]) -> Draft:
    """Open an uploaded workbook, a study file with its tables, or a zip file of either."""
    files = {upload.name: upload.content for upload in uploads}
    is_packed = len(uploads) == 1 and not is_workbook(Path(uploads[0].name))
    if is_packed and zipfile.is_zipfile(io.BytesIO(uploads[0].content)):
        files = dict(_unzipped(uploads[0]))
    study = _study_among(list(files))
    unpacked = Draft(root, files).folder
    try:
        opened, book = _read(root, unpacked / study, DiskRecord())
    except InputError as error:
        problems = (replace(p, file=p.file and Path(p.file).name) for p in error.problems)
        raise InputError(*problems) from None
    return Draft(root, opened, workbook=book)


def _study_among(names: Sequence[str]) -> str:
    """A TOML file comes before a workbook, and one called study before any other."""
    studies = [name for name in names if name.endswith(".toml") and not name.endswith(SCENARIOS)]
    books = [name for name in names if is_workbook(Path(name))]
    studies = studies or [name for name in books if Path(name).stem == "study"] or books
    if len(studies) != 1:
        message = f"The upload holds {len(studies) or 'no'} study files."
        remedy = "Upload one .toml file together with its tables, or a workbook called study.xlsx."
        raise InputError(Problem(message, remedy))
    return studies[0]


def _unzipped(upload: Attachment) -> Iterator[tuple[str, bytes]]:
    file = InputFile(Path(upload.name), upload.name)
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            members = [m for m in archive.infolist() if not m.is_dir()]
            file.check_bytes(sum(member.file_size for member in members))
            for member in members:
                parts = PureWindowsPath(member.filename).parts
                if "__MACOSX" not in parts and not any(map(is_system_file, parts[-1:])):
                    yield "/".join(map(safe_name, parts)), archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise file.damaged("zip file") from None
