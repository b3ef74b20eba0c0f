"""Keep changes as named scenarios, and compare them."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import compress
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dispatch.reporting.compare import compare_report
from dispatch.runner import Workers
from dispatch.ui.draft.attachments import used_names
from dispatch.ui.draft.changes import Change, changes_between, in_brief
from dispatch.ui.draft.document import SCENARIOS, Files, content_of
from dispatch.ui.draft.overriding import files_for
from dispatch.ui.draft.scenarios import (
    keep_scenario,
    listed_scenarios,
    rebase_changes,
    without_changes,
    without_scenario,
    without_sweep,
)
from dispatch.ui.jobs import Work
from dispatch.ui.parts.fields import days_choice, edit_button
from dispatch.ui.parts.report import show_tabs
from dispatch.ui.parts.results import run_button, show_job, valid_study
from dispatch.ui.parts.source import edit_source
from dispatch.ui.parts.text import attempt, notice, say
from dispatch.ui.state import PageState
from dispatch.wording import listing
from dispatch.workflows.compare import Days, compare


def show(page: PageState) -> None:
    changes = changes_between(page.draft.base, page.draft.now)
    tabs = {
        "Scenarios": partial(_scenarios, page, changes),
        "Compare": partial(_compare, page, changes),
        "Scenario file": partial(_source, page),
    }
    show_tabs("scenarios-tab", tabs)


def _scenarios(page: PageState, changes: list[Change]) -> None:
    with st.container(border=True):
        st.subheader("Keep the present settings", anchor=False)
        if changes:
            _keep(page, changes)
        elif valid_study(page):
            say("Change prices, plants or anything else, and then name those changes here.")
    st.subheader("Kept scenarios", anchor=False)
    files = page.draft.files
    for at, (name, overrides) in enumerate(listed_scenarios(files)):
        with _row(name, overrides):
            meaning = "Make these changes in the study, to schedule or vary them. Undo goes back."
            edit_button(
                page, "Apply", partial(_applied, page, overrides), key=f"apply-{at}", help=meaning
            )
            edit_button(page, "Remove", partial(without_scenario, position=at), key=f"remove-{at}")
    if isinstance(sweep := (content_of(files, SCENARIOS) or {}).get("sweep"), dict):
        with _row("Every combination of", sweep):
            edit_button(page, "Remove", without_sweep, key="remove-sweep")
    elif not listed_scenarios(files):
        say("There are none yet.", "note")


def _row(name: str, overrides: dict[str, Any]) -> DeltaGenerator:
    """Show a scenario's name and overrides, and return the container for its buttons."""
    title, what, buttons = st.columns([3, 7, 3], vertical_alignment="center")
    with title:
        say(name, "strong")
    with what:
        parts = (f"{key} = {'none' if value == '' else value}" for key, value in overrides.items())
        say(in_brief(list(parts)), "note")
    return buttons.container(horizontal=True, horizontal_alignment="right")


def _applied(page: PageState, overrides: dict[str, Any], _: Files) -> Files:
    return files_for(page.draft.study_with(overrides), page.draft)


def _keep(page: PageState, changes: list[Change]) -> None:
    draft = page.draft
    say(
        "Tick what the scenario is about. Set-up, such as the history, its scale and the "
        "estimator, starts unticked, so that the base and the scenario share it.",
        "note",
    )
    rows = [(c.is_what_if, ".".join(c.key), c.before, c.after) for c in changes]
    table = pd.DataFrame(rows, columns=["In the scenario", "Setting", "Was", "Is now"])
    fixed = list(table.columns[1:])
    ticks = st.data_editor(
        table, hide_index=True, disabled=fixed, key=f"changes-{hash(tuple(rows))}"
    )
    ticked = [change for change, tick in zip(changes, ticks.iloc[:, 0], strict=True) if tick]
    notice("info", _outcome(changes, ticked), "If you keep this as a scenario")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Name of the scenario", width=320, key=f"name-{len(listed_scenarios(draft.files))}"
        )
        base = draft.base.files
        actions: dict[str, Callable[[Files], Files]] = {
            "Keep as a scenario": lambda files: keep_scenario(files, base, name, ticked),
            "Leave them all in the study": lambda files: files,
            "Discard the ticked ones": lambda files: without_changes(files, base, ticked),
        }
        pressed = [
            st.button(label, type="secondary" if at else "primary")
            for at, label in enumerate(actions)
        ]
    for action in compress(actions.values(), pressed):
        with attempt():
            rebase_changes(draft, action)
            st.rerun()


def _outcome(changes: list[Change], ticked: list[Change]) -> Iterator[str]:
    for change in ticked:
        key = ".".join(change.key)
        yield f"Only the scenario has {key}: {change.after}. The base goes back to {change.before}."
    if not ticked:
        yield "Nothing is ticked, so the scenario would not differ from the base."
    if staying := [".".join(change.key) for change in changes if change not in ticked]:
        yield f"The base and every scenario keep your changes to {listing(staying)}."


def _compare(page: PageState, changes: list[Change]) -> None:
    draft, day = page.draft, page.day
    if pending := [".".join(change.key) for change in changes]:
        text = f"The base is the study as it is now, with your changes to {listing(pending)}."
        notice("info", [text])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days = days_choice(page, "compare-days")
        inputs = {name: draft.files.get(name) for name in (SCENARIOS, *used_names(draft.files))}
        options = day, days, inputs

        def prepare() -> Work:
            scenarios = draft.scenarios()
            period = Days.of(scenarios.all[0].study, day, days)
            return lambda progress: compare_report(
                compare(scenarios, period, Workers(None), progress)
            )

        if draft.now.study and content_of(draft.files, SCENARIOS) != {}:
            run_button(page, "compare", "Compare the scenarios", options, prepare)
        elif draft.now.study:
            say("Keep a scenario first.", "note")
    valid_study(page)
    show_job(page, "compare", options, "scenarios")


def _source(page: PageState) -> None:
    note = "Each key is one that --set takes. A [sweep] lists values, and runs every combination."
    say(note, "note")
    if page.draft.now.study and content_of(page.draft.files, SCENARIOS) != {}:
        with attempt():
            page.draft.scenarios()
    edit_source(page, SCENARIOS)
