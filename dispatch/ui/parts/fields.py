"""A widget for a key of the study, chosen by the key's type, with the key's problems below it."""

import datetime as dt
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

from dispatch.errors import InputError, Problem
from dispatch.inputs.setting_keys import Key, field_at, for_all_zones, in_zone, zone_of
from dispatch.inputs.typed_numbers import plain_number, typed_number
from dispatch.keys import choices_of, member_types
from dispatch.system.settings import MAX_DAYS
from dispatch.ui.draft.document import Files, in_force, with_setting, written
from dispatch.ui.parts.text import attempt, notice, say
from dispatch.ui.state import PageState

_Value = TypeVar("_Value")

DATES: dict[str, Any] = {
    "min_value": dt.date(1900, 1, 1),
    "max_value": dt.date(2199, 12, 31),
    "format": "YYYY-MM-DD",
}


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    store: Callable[[Any], object],
    /,
    **options: Any,
) -> Any:
    """A widget that shows a value kept elsewhere, which an undo or another tab may change."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value  # only then, or it would overwrite what is being typed
    elif widget in (st.text_input, st.text_area):
        options["value"] = value  # a tap on the menu while typing can make the browser start anew
    return widget(label, key=key, on_change=lambda: store(entered(key)), **options)


def entered(key: str) -> Any:
    """A widget's value, for its callback.

    `st.session_state[key]` would end the callback if a newer run is waiting, and lose the edit.
    """
    return st.session_state.to_dict()[key]


def choice(
    page: PageState, widget: Callable[..., Any], label: str, name: str, default: Any, **options: Any
) -> Any:
    """An option of a job, remembered when the planner leaves the view."""
    value = page.choices.get(name, default)
    if isinstance(value, list):
        value = [item for item in value if item in options["options"]]
    elif "options" in options and value not in options["options"]:
        value = default
    return bound(
        widget, label, name, value, lambda new: page.choices.update({name: new}), **options
    )


def worded_choice(
    page: PageState,
    label: str,
    name: str,
    default: _Value,
    wording: Mapping[_Value, str],
    **options: Any,
) -> _Value:
    """A drop-down list, with the words for each of its values."""
    options |= {"options": list(wording), "format_func": wording.get}
    chosen: _Value = choice(page, st.selectbox, label, name, default, **options)
    return chosen


def number_choice(
    page: PageState, label: str, name: str, default: int, **options: Any
) -> float | None:
    """None if the text is refused, with the reason below it."""
    text = choice(page, st.text_input, label, name, str(default), **options)
    with attempt():
        return typed_number(text)
    return None


def count_choice(
    page: PageState, label: str, name: str, default: int, **options: Any
) -> int | None:
    value = number_choice(page, label, name, default, **options)
    if value is None or (isinstance(value, int) and value >= 0):
        return value
    notice("error", [Problem(f"{value} is not a count.", "Type a whole number, 0 or more.")])
    return None


def days_choice(page: PageState, name: str) -> int:
    days: int = choice(
        page, st.selectbox, "Days", name, 1, options=range(1, MAX_DAYS + 1), width=130
    )
    return days


def edit_button(
    page: PageState, label: str, change: Callable[[Files], Files], **options: Any
) -> None:
    if st.button(label, **options):
        with attempt():
            page.draft.edit(change)
            st.rerun()


def setting(
    page: PageState,
    key: Key | str,
    label: str,
    names: Mapping[Any, str] | None = None,
    **options: Any,
) -> None:
    """`names` are the choices, each with its wording, where the key's type does not suffice."""
    path = tuple(key.split(".")) if isinstance(key, str) else key
    field, value = field_at(path), in_force(page.draft.files, path)
    assert field is not None
    kinds = list(member_types(field.annotation))
    listed = list(names or ()) or choices_of(field.annotation)
    widget: Callable[..., Any]
    if listed and float not in kinds:
        listed = [None, *listed] if field.default is None and None not in listed else listed
        wording = {None: "Automatic", **(names or {})}
        options |= {
            "options": listed,
            "format_func": lambda c: wording.get(c, str(c)),
            "placeholder": wording[None] if None in listed else "Choose",
        }
        widget, value = st.selectbox, value if value in listed else None
    elif bool in kinds:
        widget, value = st.toggle, value is True
    else:
        widget, value = st.text_input, "" if value is None else str(plain_number(value))
        if zone_of(path):
            options["placeholder"] = _inherited(page, path)
            value = "" if written(page.draft.files, path) is None else value
    is_number = float in kinds or int in kinds

    def store(new: Any) -> None:
        if is_number:
            # What cannot be read is stored as text, so that nothing runs on the earlier value.
            with suppress(InputError):
                new = typed_number(new) if new.strip() else ""
        if zone_of(path) and widget is not st.text_input:
            new = _own_choice(page, path, new)
        elif new == "":
            new = None
        page.draft.edit(lambda files: with_setting(files, path, new))

    meaning = f"{field.description} In the study file: `{path[-1]}`."
    bound(widget, label, ".".join(path), value, store, **{"help": meaning, **options})
    problems = [p for p in page.problems if p.key == ".".join(path)]
    if problems and is_number and isinstance(text := in_force(page.draft.files, path), str):
        try:
            typed_number(text)
        except InputError as error:
            problems = list(error.problems)
    notice("error", problems)
    study = page.study_in(zone_of(path))
    if study and (series := study.series.get(("settings", "", ".".join(for_all_zones(path))))):
        say(f"A series in {series.place} replaces this value.", "note")


def _own_choice(page: PageState, key: Key, chosen: Any) -> Any:
    """A zone stores only what differs from all zones. An empty text undoes their choice."""
    if chosen == in_force(page.draft.files, for_all_zones(key)):
        return None
    return "" if chosen is None else chosen


def _inherited(page: PageState, key: Key) -> str:
    """What a zone's empty field stands for."""
    default = in_force(page.draft.files, for_all_zones(key))
    return "" if default is None else f"{plain_number(default)}, as for all zones"


def settings_row(
    page: PageState, labels: Mapping[str, str], across: int = 0, zone: str = ""
) -> None:
    for column, (key, label) in zip(
        st.columns(across or len(labels)), labels.items(), strict=False
    ):
        with column:
            setting(page, in_zone(tuple(key.split(".")), zone), label)


def typed_path(text: str) -> Path:
    """Windows copies a path with quotes around it."""
    if not (bare := text.strip().strip('"')) or "\0" in bare:
        raise InputError(Problem("There is no path.", "Type one, or paste it."))
    return Path(os.path.expanduser(bare))  # noqa: PTH111 (pathlib's raises for an unknown user)
