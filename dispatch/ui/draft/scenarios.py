"""Move changes out of a study and into its scenario file."""

from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import Any

import tomlkit

from dispatch.errors import InputError, Problem
from dispatch.inputs.overrides import flatten
from dispatch.inputs.setting_keys import Key, names_files
from dispatch.inputs.workbook.layout import could_be_sheet
from dispatch.system.scenarios import BASE
from dispatch.tables.reading import WORKBOOK_MARKS
from dispatch.ui.draft.attachments import attach, attached, free_name, safe_name
from dispatch.ui.draft.changes import Change
from dispatch.ui.draft.document import (
    SCENARIOS,
    Files,
    content_of,
    editable,
    with_document,
    with_setting,
    written,
)
from dispatch.ui.draft.folder import Draft


def listed_scenarios(files: Files) -> list[tuple[str, dict[str, Any]]]:
    """List each named scenario and its overrides, as far as the file can be understood."""
    entries = (content_of(files, SCENARIOS) or {}).get("scenario")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        return []
    return [
        (str(e.get("name", "")), dict(flatten(e["set"])) if isinstance(e.get("set"), dict) else {})
        for e in entries
    ]


def keep_scenario(files: Files, base: Files, name: str, changes: Sequence[Change]) -> Files:
    """Store the changes as a scenario, and take them out of the study."""
    _check(files, name := name.strip(), changes)
    overrides: dict[str, Any] = {}
    for change in changes:
        if change.overrides is None:
            files, named = _with_copies(files, change.key, name)
            overrides |= named
        else:
            overrides |= change.overrides
    document = editable(files, SCENARIOS)
    table = tomlkit.inline_table()
    table.update(overrides)
    entry = tomlkit.table().add("name", name).add("set", table).add(tomlkit.nl())
    if not document.get("scenario"):
        document["scenario"] = tomlkit.aot()
    document["scenario"].append(entry)
    return without_changes(with_document(files, document, SCENARIOS), base, changes)


def without_changes(files: Files, base: Files, changes: Sequence[Change]) -> Files:
    for key in (change.key for change in changes):
        if names_files(key):
            files = attach(files, key, attached(base, key))
        else:
            files = with_setting(files, key, written(base, key))
    # A table that only the changes had brought, such as [recourse], goes with them.
    for parent in {change.key[:-1] for change in changes}:
        if parent and written(files, parent) == {} and written(base, parent) is None:
            files = with_setting(files, parent, None)
    return files


def rebase_changes(draft: Draft, move: Callable[[Files], Files]) -> None:
    """Apply `move` and make the result the new base, unless the study would have problems."""

    def checked(files: Files) -> Files:
        if problems := draft.problems_with(moved := move(files)):
            message = "Nothing was changed: without the ticked changes, the study has problems."
            remedy = "Tick changes that depend on each other together, or none of them."
            raise InputError(Problem(message, remedy), *problems)
        return moved

    draft.edit(checked, rebase=True)


def without_scenario(files: Files, position: int) -> Files:
    document = editable(files, SCENARIOS)
    del document["scenario"][position]
    return with_document(files, document, SCENARIOS)


def without_sweep(files: Files) -> Files:
    document = editable(files, SCENARIOS)
    document.pop("sweep", None)
    return with_document(files, document, SCENARIOS)


def _check(files: Files, name: str, changes: Sequence[Change]) -> None:
    if not name:
        raise InputError(Problem("The scenario has no name.", "Give it one."))
    if name in (BASE, *(taken for taken, _ in listed_scenarios(files))):
        message = f"The name '{name}' is already taken."
        raise InputError(Problem(message, "Give each scenario its own name."))
    if not changes:
        raise InputError(Problem("The scenario changes nothing.", "Tick at least one change."))


def _with_copies(files: Files, key: Key, scenario: str) -> tuple[Files, dict[str, Any]]:
    """Give the scenario its own copies of a key's files. An unedited sheet is only named."""
    result, names = dict(files), []
    overrides: dict[str, Any] = {}
    for file in attached(files, key):
        own = PurePosixPath(file.name).name
        if could_be_sheet(file.name):
            if file.content.startswith(WORKBOOK_MARKS):
                names.append(file.name)
                continue
            own += ".csv"
        folder = f"scenarios/{safe_name(scenario.replace('/', '_'))}"
        names.append(name := free_name(f"{folder}/{own}", result))
        result[name] = file.content
        overrides |= {f"files.{name}.{option}": value for option, value in file.reading.items()}
    return result, {".".join(key): names[0] if len(names) == 1 else names or "", **overrides}
