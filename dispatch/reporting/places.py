"""Find out what can be written where, by trying, since permissions do not tell it all."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dispatch.errors import InputError, Problem

HIDDEN_PREFIX = ".dispatch-"
"""The prefix of the hidden files and folders that a run works with."""

_GENERAL_REMEDY = (
    "Close its files in other programs, check the disk's space, or choose another place."
)


def hidden_path(folder: Path, ending: str) -> Path:
    return folder / f"{HIDDEN_PREFIX}{secrets.token_hex(4)}{ending}"


def nearest_existing(path: Path) -> Path:
    return next(place for place in (path.resolve(), *path.resolve().parents) if place.exists())


def is_empty(folder: Path) -> bool:
    """A run's own hidden files do not count, nor does the `lost+found` of a new disk."""
    return all(p.name.startswith(HIDDEN_PREFIX) or p.name == "lost+found" for p in folder.iterdir())


def require_writable(folder: Path, remedy: str) -> None:
    """Refuse a folder that cannot be written to, or cannot be made."""
    with writing(folder, remedy), _trial_file(nearest_existing(folder)):
        pass


def must_stay(folder: Path) -> bool:
    """Whether it exists and cannot be swapped for a new folder.

    That holds if it is mounted, lies in a read-only folder, or belongs to someone else.
    """
    if not folder.is_dir():
        return False
    try:
        with _trial_file(folder.parent) as trial:
            owner = trial.stat().st_uid
            trial.rename(folder / trial.name).unlink()  # no file can be renamed across a mount
        return folder.stat().st_uid != owner
    except OSError:
        return True


@contextmanager
def _trial_file(folder: Path) -> Iterator[Path]:
    trial = hidden_path(folder, ".trial")
    try:
        trial.write_bytes(b"A full disk has no room for this.")
        yield trial
    finally:
        with suppress(OSError):
            trial.unlink()


@contextmanager
def writing(path: Path, remedy: str = _GENERAL_REMEDY) -> Iterator[None]:
    """Report an `OSError` in the block as an input problem with `path`."""
    try:
        yield
    except OSError as error:
        message = f"It cannot be written: {error.strerror}."
        raise InputError(Problem(message, remedy, str(path))) from None
