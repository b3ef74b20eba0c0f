"""A draft as files of the planner's own."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.reporting.folder import write_file, writing
from dispatch.ui.draft.attachments import used_names
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of


def files_to_save(files: Files) -> Files:
    """Those in use, the study file last: it then never names a table that is still to come."""
    readable = all(content_of(files, name) is not None for name in (STUDY, SCENARIOS))
    tables = sorted(used_names(files) if readable else files.keys() - {STUDY, SCENARIOS})
    return {name: files[name] for name in (*tables, SCENARIOS, STUDY) if name in files}


def clashes(files: Files, folder: Path) -> list[str]:
    """The files in the folder that saving would change."""
    with writing(folder):
        return [
            name
            for name, content in files_to_save(files).items()
            if (folder / name).exists() and not _holds(folder / name, content)
        ]


def save(files: Files, folder: Path, replace: Collection[str] = ()) -> None:
    """Nothing is written unless `replace` names every file that would change."""
    if refused := [name for name in clashes(files, folder) if name not in replace]:
        remedy = "Agree to replace it, or choose another folder."
        raise InputError(*(Problem("It exists already.", remedy, str(folder / n)) for n in refused))
    for name, content in files_to_save(files).items():
        if not _holds(folder / name, content):
            write_file(folder / name, content, force=name in replace)


def zip_bytes(files: Iterable[tuple[str, bytes]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return buffer.getvalue()


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
