"""A TOML file of the draft, edited as text."""

from __future__ import annotations

import streamlit as st

from dispatch.ui.desk import Desk
from dispatch.ui.draft.document import Files, text_of
from dispatch.ui.draft.gather import gather
from dispatch.ui.parts.fields import edit_button
from dispatch.ui.parts.text import notice


def edit_source(desk: Desk, name: str) -> None:
    draft, present = desk.draft, text_of(desk.draft.files, name)
    notice("error", (problem for problem in desk.problems if problem.file == name))
    with st.container(key="source"):
        text = st.text_area(name, present, height=480, key=f"source-{name}-{hash(present)}")

    def apply(files: Files) -> Files:
        changed = {**files, name: text.encode(errors="replace")}
        return gather(changed, draft.origin or draft.folder)

    edit_button(desk, "Apply the text", apply, key=f"apply-{name}")
