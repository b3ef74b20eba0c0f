"""Write a result folder so that it appears whole or not at all, and destroys nothing."""

from __future__ import annotations

import datetime as dt
import json
import math
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dispatch import __version__
from dispatch.errors import InputError, Problem
from dispatch.reporting.page import Report
from dispatch.reporting.tables import Format, table_bytes, workbook_bytes
from dispatch.system.state import FORMAT_VERSION

DEFAULT_PARENT = Path("reports")
_PRODUCT = "dispatch"
_SUMMARY = "summary.json"


def new_folder_name(kind: str) -> Path:
    """Under `reports/`, in order of time, and never the same twice."""
    return DEFAULT_PARENT / f"{kind}-{dt.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


def require_free(folder: Path, force: bool) -> None:
    """Refuse a folder that holds anything, unless an earlier run wrote it and `force` is set."""

    def refuse(message: str, remedy: str = "Choose a new folder.") -> InputError:
        return InputError(Problem(message, remedy, str(folder)))

    with writing(folder):
        nearest = next(
            path for path in (folder.resolve(), *folder.resolve().parents) if path.exists()
        )
        if not nearest.is_dir():
            raise refuse(f"'{nearest.name}' is a file, not a folder.")
        if Path.cwd().is_relative_to(folder.resolve()):
            raise refuse("This is the folder that you are working in.", "Name one inside it.")
        if not folder.exists() or not any(folder.iterdir()):
            return
    if _files_of_earlier_run(folder) is None:
        raise refuse("The folder is not empty, and holds no earlier result that could be replaced.")
    if not force:
        raise refuse("The folder holds an earlier result.", "Choose a new one, or add --force.")


def report_files(
    report: Report, file_format: Format, with_page: bool
) -> Iterator[tuple[str, bytes]]:
    """Each file of a result folder, the summary last."""
    names = []
    for name, content in _contents(report, file_format, with_page):
        names.append(name)
        yield name, content
    summary = {
        "format_version": FORMAT_VERSION,
        "product": _PRODUCT,
        "version": __version__,
        "command": report.kind,
        **report.summary,
        "warnings": list(report.warnings),
        "files": names,
    }
    yield _SUMMARY, json.dumps(_plain(summary), indent=2, allow_nan=False).encode() + b"\n"


def write_folder(folder: Path, files: Iterable[tuple[str, bytes]], force: bool = False) -> None:
    """Fill a hidden folder beside the target, and then rename it."""
    require_free(folder, force)
    target = folder.resolve()
    staging = _beside(target, ".partial")
    with writing(folder):
        try:
            for name, content in files:
                _write_durably(staging / name, content)
            require_free(folder, force)  # another run may have finished meanwhile
            if (earlier := _files_of_earlier_run(target)) is None:
                if target.exists():
                    target.rmdir()
                staging.rename(target)
            else:
                _replace(target, staging, earlier)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def write_new_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """A new study's files, in a new or empty folder, which may be the current one."""
    with writing(folder):
        if folder.is_dir() and any(folder.iterdir()):
            raise InputError(Problem("The folder is not empty.", "Choose a new one.", str(folder)))
    if folder.resolve() != Path.cwd():
        write_folder(folder, files.items())
        return
    for name, content in files.items():
        write_file(folder / name, content, force=False)


def write_file(path: Path, content: bytes, force: bool) -> None:
    if path.exists() and not (force and path.is_file()):
        raise InputError(
            Problem("It exists already.", "Choose a new name, or add --force.", str(path))
        )
    staging = _beside(path.resolve(), ".partial")
    with writing(path):
        try:
            _write_durably(staging, content)
            staging.replace(path)
        finally:
            staging.unlink(missing_ok=True)


def _contents(report: Report, file_format: Format, with_page: bool) -> Iterator[tuple[str, bytes]]:
    for name, table in report.tables.items():
        yield f"{name}.{file_format}", table_bytes(name, table, file_format)
    if file_format == "xlsx":
        yield "workbook.xlsx", workbook_bytes(report.tables)
    if with_page:
        from dispatch.reporting.html import draw_figures, render_html  # matplotlib loads slowly

        pictures = draw_figures(report)
        yield from ((f"figures/{name}.png", picture) for name, picture in pictures.items())
        yield "report.html", render_html(report, pictures).encode(errors="replace")


def _replace(target: Path, staging: Path, earlier: set[str]) -> None:
    """The old result goes only once the new one stands. Files that the user added move along."""
    for path in target.rglob("*"):
        name = path.relative_to(target)
        if (path.is_symlink() or not path.is_dir()) and name.as_posix() not in earlier:
            kept = staging / name
            if kept.exists():
                kept = kept.with_stem(f"{kept.stem}-yours-{secrets.token_hex(2)}")
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, kept, follow_symlinks=False)
    aside = _beside(target, ".replaced")
    target.rename(aside)
    try:
        staging.rename(target)
    except BaseException:
        aside.rename(target)
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _files_of_earlier_run(folder: Path) -> set[str] | None:
    try:
        summary = json.loads((folder / _SUMMARY).read_bytes())
        return {_SUMMARY, *summary["files"]} if summary["product"] == _PRODUCT else None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name[:100]}-{secrets.token_hex(4)}{ending}")


def _write_durably(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = (
            "Close its files in other programs, check the disk's space, or choose another place."
        )
        raise InputError(
            Problem(f"It cannot be written: {error.strerror}.", remedy, str(path))
        ) from None


def _plain(value: Any) -> Any:
    """As strict JSON has it: no NaN, and no types of numpy's."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
