"""A TOML file of the draft, edited as text."""

import streamlit as st

from dispatch.ui.draft.document import Files, text_of
from dispatch.ui.draft.gather import gather
from dispatch.ui.draft.workbook import with_named_sheets
from dispatch.ui.parts.fields import bound
from dispatch.ui.parts.text import attempt, notice
from dispatch.ui.state import PageState, Typed


def edit_source(page: PageState, name: str) -> None:
    draft, present = page.draft, text_of(page.draft.files, name)
    typed = page.typed.get(name, Typed(present, present))

    def store(text: str) -> None:
        page.typed[name] = Typed(typed.over, text)
        if text.splitlines() == present.splitlines():
            del page.typed[name]

    def apply(files: Files) -> Files:
        changed: Files = {**files, name: typed.text.encode(errors="replace")}
        changed = with_named_sheets(changed, draft.workbook) if draft.workbook else changed
        return gather(changed, draft.origin or draft.folder, draft.disk_record)

    with st.container():
        notice("error", (problem for problem in page.problems if problem.file == name))
        if typed.over != present:
            text = "The file has changed since you typed this. Applying it undoes those changes."
            notice("warning", [text])
    with st.container(key="source"):
        bound(st.text_area, name, f"source-{name}", typed.text, store, height=480)
    with st.container(horizontal=True):
        applied = st.button("Apply the text", key=f"apply-{name}")
        discarded = st.button("Discard the text", key=f"discard-{name}")
    if applied or discarded:
        with attempt():
            if applied:
                draft.edit(apply)
            page.typed.pop(name, None)
            st.rerun()


def warn_of_typed_text(page: PageState) -> None:
    notice("warning", (f"Text typed into {name} is not applied yet." for name in page.typed))
