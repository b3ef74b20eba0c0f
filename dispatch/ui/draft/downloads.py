"""Keep a draft in step with the study's folders of downloads, which change while it is open."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dispatch.inputs.folders import list_folder
from dispatch.reporting.places import writing
from dispatch.ui.draft.attachments import free_name, matching, used_folders
from dispatch.ui.draft.disk_record import Snapshot
from dispatch.ui.draft.document import Files
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.gather import read_content

SET_ASIDE = "removed"
"""The folder, within one of downloads, to which saving moves a file that the page has removed."""


def changed_downloads(draft: Draft) -> list[str]:
    """The files that have come, changed or gone on disk since the draft read or wrote them."""
    if (origin := draft.origin) is None:
        return []
    snapshots, changed = draft.disk_record.snapshots, []
    for folder in used_folders(draft.files):
        for name in dict.fromkeys([*tables_in(origin, folder), *matching(draft.files, folder)]):
            if (snapshot := snapshots.get(origin / name)) is None:
                changed += [] if name in draft.files else [name]
            elif draft.files.get(name) == snapshot.on_page:
                changed += [] if has_content(origin / name, snapshot.on_disk) else [name]
    return changed


def reload_downloads(draft: Draft) -> None:
    """Take over those changes. All edits stay, and a saved draft still counts as saved."""
    if (origin := draft.origin) is None:
        return
    names = changed_downloads(draft)
    new = {n: read_content(origin / n, n) for n in names if (origin / n).is_file()}
    draft.refresh(lambda files: {n: c for n, c in files.items() if n not in names} | new)
    for name in names:
        draft.disk_record.snapshots.pop(origin / name, None)
    draft.disk_record.snapshots |= {origin / n: Snapshot(c, c) for n, c in new.items()}


def left_out(files: Files, target: Path) -> Iterator[str]:
    """The files that the study would read once it is saved in `target`, but that it lacks."""
    names = (name for folder in used_folders(files) for name in tables_in(target, folder))
    return (name for name in names if name not in files)


def set_aside(path: Path) -> None:
    """Move a download to where the study no longer reads it."""
    folder = path.parent / SET_ASIDE
    with writing(folder):
        folder.mkdir(exist_ok=True)
        path.rename(folder / free_name(path.name, [other.name for other in folder.iterdir()]))


def tables_in(target: Path, folder: str) -> list[str]:
    with suppress(OSError, ValueError):
        return [folder + name for name in list_folder(target / folder).tables]
    return []


def has_content(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
