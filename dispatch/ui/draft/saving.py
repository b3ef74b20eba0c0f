"""Save a draft to the planner's own folder, or as a zip file."""

import io
import zipfile
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.inputs.workbook.convert import contents_of
from dispatch.inputs.workbook.template import workbook_bytes
from dispatch.reporting.folder import write_file
from dispatch.reporting.places import writing
from dispatch.ui.draft.attachments import used_names
from dispatch.ui.draft.disk_record import Snapshot
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of
from dispatch.ui.draft.downloads import has_content, left_out, set_aside
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.workbook_saving import saved_workbook


@dataclass
class SavePlan:
    """What saving a draft to a folder would do."""

    files: dict[str, bytes] = field(default_factory=dict)
    """The files that the folder will hold with exactly this content."""
    replaced: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    """The files in `replaced` that have changed on disk too."""
    newer: list[str] = field(default_factory=list)
    """The files that have changed only on disk, and are left alone."""
    removed: list[str] = field(default_factory=list)
    """The downloads that were removed on the page, and are moved out of their folder."""
    linked: list[str] = field(default_factory=list)
    """The files that stay outside the folder."""
    remarks: list[str] = field(default_factory=list)
    """What saving does to a workbook."""


def files_to_save(files: Files) -> Files:
    """Pick the files in use. The study file comes last, so it never names an unwritten table."""
    readable = all(content_of(files, name) is not None for name in (STUDY, SCENARIOS))
    tables = sorted(used_names(files) if readable else files.keys() - {STUDY, SCENARIOS})
    return {name: files[name] for name in (*tables, SCENARIOS, STUDY) if name in files}


def saved_form(draft: Draft, files: Files, over_another: bool = False) -> tuple[Files, list[str]]:
    """The files in the form in which the study was opened, with any remarks on that."""
    if draft.workbook is None:
        return files_to_save(files), []
    saved = saved_workbook(draft, draft.workbook, files, over_another)
    return saved.files, saved.remarks


def one_workbook(draft: Draft) -> bytes:
    """Any sound study with all of its tables, in the layout of the template."""
    return workbook_bytes(contents_of(draft.study_with({}), draft.folder))


def plan_saving(draft: Draft, folder: Path) -> SavePlan:
    saving, files = SavePlan(), draft.files
    with writing(folder):
        if (folder := folder.resolve()) == draft.origin:
            files, copies = draft.disk_record.relinked(files)
            saving.linked = [copy.path for copy in copies]
            saving.newer = [c.path for c in copies if not has_content(folder / c.path, c.content)]
        for name in left_out(draft.files, folder):
            known = draft.disk_record.snapshots.get(folder / name)
            was_removed = known and has_content(folder / name, known.on_disk)
            (saving.removed if was_removed else saving.newer).append(name)
        files, saving.remarks = saved_form(draft, files, _holds_another_workbook(draft, folder))
        for name, content in files.items():
            path, snapshot = folder / name, draft.disk_record.snapshots.get(folder / name)
            if path.exists() and not has_content(path, content):
                changed_on_disk = snapshot is not None and not has_content(path, snapshot.on_disk)
                if snapshot and snapshot.on_page == content:
                    saving.newer += [name] if changed_on_disk else []
                    continue
                saving.replaced.append(name)
                saving.conflicts += [name] if changed_on_disk else []
            saving.files[name] = content
    return saving


def save(draft: Draft, folder: Path, replace: Collection[str] = ()) -> None:
    """Write the draft to a folder, but only if `replace` names every file that would change."""
    saving = plan_saving(draft, folder)
    if refused := [name for name in saving.replaced if name not in replace]:
        remedy = "Agree to replace it, or choose another folder."
        raise InputError(*(Problem("It exists already.", remedy, str(folder / n)) for n in refused))
    for name, content in saving.files.items():
        if not has_content(folder / name, content):
            write_file(folder / name, content, force=name in replace)
        draft.disk_record.snapshots[folder.resolve() / name] = Snapshot(content, content)
    for name in saving.removed:
        set_aside(folder / name)
        del draft.disk_record.snapshots[folder.resolve() / name]


def zip_bytes(files: Iterable[tuple[str, bytes]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return buffer.getvalue()


def _holds_another_workbook(draft: Draft, folder: Path) -> bool:
    """Whether saving would meet a workbook that is not as this draft last read or wrote it."""
    if draft.workbook is None or not (path := folder / draft.workbook.path.name).exists():
        return False
    snapshot = draft.disk_record.snapshots.get(path)
    return not has_content(path, snapshot.on_disk if snapshot else draft.workbook.original)
