"""Open a study, and see it as a whole."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dispatch.inputs.bundled import EXAMPLES
from dispatch.inputs.workbook.messages import sheet_warnings
from dispatch.reporting.quality import describe_fleet
from dispatch.ui.draft.document import STUDY, content_of
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.opening import empty_draft, example_draft, open_draft, uploaded_draft
from dispatch.ui.parts.fields import setting, settings_row, typed_path
from dispatch.ui.parts.files import clear_uploads, uploads
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.source import edit_source
from dispatch.ui.parts.text import attempt, notice, say
from dispatch.ui.state import PageState

_GUIDE = """
1. **Demand**: upload the history and the forecast, as your operator publishes them.
2. **Plants**, **Prices** and **Commitment**: edit the tables, or paste from a spreadsheet.
3. **Schedule**: pick the day on the left, run it, and issue the plan.
4. **Re-plan** when a plant trips or the load turns, and **Settle** once the day is over.
5. **Save**: you are working on a copy, and your own files change only when you save.
"""


def show(page: PageState) -> None:
    if content_of(page.draft.files) is None:
        tabs = {"Study file": _source, "Open another": _open}
    else:
        tabs = {"Overview": _overview, "Open another": _open, "Study file": _source}
    show_tabs(f"study-{page.draft.folder.name}", {t: partial(tab, page) for t, tab in tabs.items()})


def _overview(page: PageState) -> None:
    with st.container():
        notice("error", page.problems, "To be mended")
        book, study = page.draft.workbook, page.draft.now.study
        if study:
            say(describe_fleet(study))
        warnings = [
            *(sheet_warnings(book.study) if book else ()),
            *(study.warnings if study else ()),
        ]
        notice("warning", warnings, "Warnings")
    with st.container(border=True):
        st.markdown(_GUIDE)
    st.subheader("Settings", anchor=False)
    settings_row(page, {"name": "Name", "timezone": "Time zone", "holidays": "Holidays"})
    settings_row(
        page, {"step": "Step", "look_ahead_hours": "Look ahead, hours", "currency": "Currency"}
    )
    setting(page, "description", "Description")


def _source(page: PageState) -> None:
    saved = (
        "The workbook's settings and fuels" if page.draft.workbook else "Every setting, as saved"
    )
    say(f"{saved}. The other views edit this same text.", "note")
    edit_source(page, STUDY)


def _open(page: PageState) -> None:
    unsaved = page.draft.unsaved or page.typed
    allowed = not unsaved or st.checkbox("Discard the changes that I have not saved")

    def button(label: str, make: Callable[[], Draft], ready: object = True) -> None:
        if st.button(label, disabled=not (allowed and ready)):
            with attempt():
                page.open(make())
                clear_uploads()
                st.rerun()

    on_disk, uploaded, fresh = st.columns(3, border=True)
    with on_disk:
        st.subheader("From this computer", anchor=False)
        path = st.text_input("Study file, workbook or folder", placeholder="my-study/study.toml")
        button("Open", lambda: open_draft(page.root, typed_path(path)))
    with uploaded:
        st.subheader("By upload", anchor=False)
        files = uploads(
            "A workbook, a study file with its tables, or a zip file", "study", several=True
        )
        button("Open the upload", lambda: uploaded_draft(page.root, files), files)
    with fresh:
        st.subheader("From scratch", anchor=False)
        name = st.selectbox("Example", EXAMPLES, format_func=lambda name: EXAMPLES[name].title)
        button("Open the example", lambda: example_draft(page.root, name))
        button("Begin an empty study", lambda: empty_draft(page.root))
