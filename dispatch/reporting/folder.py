"""Write a result folder so that it appears whole or not at all, and destroys nothing."""

import datetime as dt
import json
import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.reporting.contents import PRODUCT, SUMMARY
from dispatch.reporting.places import hidden_path, is_empty, must_stay, nearest_existing, writing

DEFAULT_PARENT = Path("reports")


def new_folder_name(kind: str) -> Path:
    """Make up a unique name under `reports/` that sorts by time."""
    return DEFAULT_PARENT / f"{kind}-{dt.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


def require_free(folder: Path, force: bool) -> None:
    """Refuse a folder that holds anything, unless an earlier run wrote it and `force` is set."""

    def refuse(message: str, remedy: str = "Choose a new folder.") -> InputError:
        return InputError(Problem(message, remedy, str(folder)))

    with writing(folder):
        if not (nearest := nearest_existing(folder)).is_dir():
            raise refuse(f"'{nearest.name}' is a file, not a folder.")
        if Path.cwd().is_relative_to(folder.resolve()):
            raise refuse("This is the folder that you are working in.", "Name one inside it.")
        if not folder.exists() or is_empty(folder):
            return
    if _files_of_earlier_run(folder) is None:
        raise refuse("The folder is not empty, and holds no earlier result that could be replaced.")
    if not force:
        raise refuse("The folder holds an earlier result.", "Choose a new one, or add --force.")


def write_folder(folder: Path, files: Iterable[tuple[str, bytes]], force: bool = False) -> None:
    """Fill a hidden folder, and then rename it, or move its files into a folder that must stay."""
    require_free(folder, force)
    target = folder.resolve()
    in_place = must_stay(target)
    staging = hidden_path(target if in_place else target.parent, ".partial")
    with writing(folder):
        try:
            for name, content in files:
                _write_durably(staging / name, content)
            require_free(folder, force)  # another run may have finished meanwhile
            if target.exists():
                replace = _replace_files if in_place else _replace_folder
                replace(target, staging, _files_of_earlier_run(target) or set())
            else:
                staging.rename(target)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def write_new_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write a new study's files into a new or empty folder, which may be the current one."""
    with writing(folder):
        if folder.is_dir() and not is_empty(folder):
            raise InputError(Problem("The folder is not empty.", "Choose a new one.", str(folder)))
    if folder.resolve() != Path.cwd():
        write_folder(folder, files.items())
        return
    for name, content in files.items():
        write_file(folder / name, content, force=False)


def write_file(path: Path, content: bytes, force: bool) -> None:
    if path.exists() and not (force and path.is_file()):
        remedy = "Choose a new name, or add --force."
        raise InputError(Problem("It exists already.", remedy, str(path)))
    staging = hidden_path(path.resolve().parent, ".partial")
    with writing(path):
        try:
            _write_durably(staging, content)
            staging.replace(path)
        finally:
            staging.unlink(missing_ok=True)


def _replace_folder(target: Path, staging: Path, earlier: set[str]) -> None:
    """Swap in the new folder with any files that the user added, and then delete the old one."""
    for name in _files_in(target) - earlier:
        kept = staging / (_renamed(name) if (staging / name).exists() else name)
        kept.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(target / name, kept, follow_symlinks=False)
    aside = hidden_path(target.parent, ".replaced")
    _move_all([(target, aside), (staging, target)])
    shutil.rmtree(aside, ignore_errors=True)


def _replace_files(target: Path, staging: Path, earlier: set[str]) -> None:
    """Swap file by file. The summary leaves first and arrives last, so no mix looks complete."""
    present, aside = _files_in(target), hidden_path(target, ".replaced")
    old = sorted(present & earlier, key=lambda name: name != SUMMARY)
    new = sorted(_files_in(staging), key=lambda name: name == SUMMARY)
    in_the_way = [name for name in present - earlier if (staging / name).exists()]
    _move_all(
        [(target / name, aside / name) for name in old]
        + [(target / name, target / _renamed(name)) for name in in_the_way]
        + [(staging / name, target / name) for name in new]
    )
    shutil.rmtree(aside, ignore_errors=True)
    for emptied in {(target / name).parent for name in old}:
        with suppress(OSError):  # it is still in use
            emptied.rmdir()


def _move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """Make every move, or undo those already made if one fails or is interrupted."""
    with ExitStack() as undo:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.rename(destination)
            undo.callback(destination.rename, source)
        undo.pop_all()


def _files_in(folder: Path) -> set[str]:
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in paths}


def _renamed(name: str) -> Path:
    """Find a new name for a user's file that has the same name as one of the result's."""
    return Path(name).with_stem(f"{Path(name).stem}-yours-{secrets.token_hex(2)}")


def _files_of_earlier_run(folder: Path) -> set[str] | None:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        return {SUMMARY, *summary["files"]} if summary["product"] == PRODUCT else None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None


def _write_durably(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
