"""Write a result folder so that it appears whole or not at all, and destroys nothing."""

from __future__ import annotations

import datetime as dt
import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.reporting.contents import PRODUCT, SUMMARY

DEFAULT_PARENT = Path("reports")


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
        summary = json.loads((folder / SUMMARY).read_bytes())
        return {SUMMARY, *summary["files"]} if summary["product"] == PRODUCT else None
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
