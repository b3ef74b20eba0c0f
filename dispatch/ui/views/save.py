"""Save the study as files for the command line."""

import shlex
from contextlib import suppress
from functools import partial
from pathlib import Path

import streamlit as st

from dispatch.errors import InputError
from dispatch.inputs.locate import STUDY_WORKBOOK
from dispatch.reporting.page import Grid
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of
from dispatch.ui.draft.downloads import SET_ASIDE
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.saving import one_workbook, plan_saving, save, saved_form, zip_bytes
from dispatch.ui.parts.downloads import download_button
from dispatch.ui.parts.fields import choice, typed_path
from dispatch.ui.parts.source import warn_of_typed_text
from dispatch.ui.parts.text import attempt, notice, say, show_grid
from dispatch.ui.state import PageState


def show(page: PageState) -> None:
    draft, files = page.draft, page.draft.files
    say("The study, its tables and its scenarios: the command line gives the same results.", "note")
    if draft.now.problems:
        warning = "The study has problems. It can be saved, but will not run until they are mended."
        notice("warning", [warning])
    warn_of_typed_text(page)
    left, right = st.columns([3, 2], gap="large")
    with left:
        default = str(draft.origin or Path.cwd() / "my-study")
        text = choice(page, st.text_input, "Folder on this computer", "save-to", default)
        with attempt():
            _save_to(page, files, typed_path(text).absolute())
    with right, suppress(InputError):  # it is shown on the left
        _downloads(page.draft, saved_form(draft, files)[0])


def _downloads(draft: Draft, kept: Files) -> None:
    download_button(
        "Download as a zip file",
        "study.zip",
        lambda: zip_bytes(kept.items()),
        on_click=draft.mark_saved,
    )
    name = _study_name(draft)
    if draft.workbook:
        is_all = draft.mark_saved if len(kept) == 1 else None
        download_button("Download your workbook", name, lambda: kept[name], on_click=is_all)
    if draft.now.study and kept.keys() - {SCENARIOS, name}:
        download_button(
            "Download as one workbook",
            "whole-study.xlsx" if draft.workbook else STUDY_WORKBOOK,
            partial(one_workbook, draft),
        )
        say(
            "That is a new workbook with the settings and all tables, laid out like the template. "
            "It has no scenarios, comments or formulas, and load only as it was read.",
            "note",
        )
    sizes = [(name, f"{max(len(content) // 1000, 1):,}") for name, content in kept.items()]
    show_grid(Grid("", ("File", "kB"), sizes[::-1]))


def _study_name(draft: Draft) -> str:
    return draft.workbook.path.name if draft.workbook else STUDY


def _save_to(page: PageState, files: Files, folder: Path) -> None:
    saving, agreed = plan_saving(page.draft, folder), False
    notice("info", saving.linked, "These stay where they are, and the study goes on naming them")
    notice("info", saving.remarks, "Your workbook")
    heading = f"Saving moves these downloads to the folder '{SET_ASIDE}' beside them"
    notice("info", saving.removed, heading)
    if saving.newer:
        advice = "The page's results rest on the earlier content, until you open the study again."
        notice("info", [*saving.newer, advice], "These have changed on disk, and are left alone")
    if clashing := saving.replaced:
        notice("warning", clashing, "Saving would replace these files of yours")
        heading = "These have changed both on disk and here. Saving loses the changes on disk"
        notice("error", saving.conflicts, heading)
        # The key binds the tick to exactly this folder, these files and this content.
        asked = hash((folder, *clashing, *saving.conflicts, *files.values()))
        agreed = st.checkbox("Yes, replace them", key=f"replace-{asked}")
    blocked = bool(clashing) and not agreed
    if st.button("Save the study", type="primary", icon=":material/save:", disabled=blocked):
        save(page.draft, folder, clashing if agreed else ())
        page.draft.mark_saved()
        page.choices["saved"] = folder, files
        st.rerun()
    if page.choices.get("saved") == (folder, files):
        notice("done", [f"Saved in {folder}. On the command line:"])
        names = _study_name(page.draft), SCENARIOS
        study, scenarios = (shlex.quote((folder / name).as_posix()) for name in names)
        lines = [f"dispatch schedule {study} --date {page.day}"]
        if content_of(files, SCENARIOS):
            lines.append(f"dispatch compare {study} --scenarios {scenarios} --date {page.day}")
        st.code("\n".join(lines), language=None, wrap_lines=True)
