"""Read a JSON file into a pydantic model, and say in plain words what is wrong with it."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ValidationError

from dispatch.errors import InputError
from dispatch.inputs.importers.source import Source
from dispatch.inputs.toml_file import KeyPath, Model, faults

_GIVEN_TWICE = object()
"""Stands for the value of a repeated key. No model takes it, so pydantic finds its place."""
_TWICE = "This key is given more than once.", "Remove or rename all but one."
_GET_AGAIN = "Mend it, or download the file again."


def read_json(model: type[Model], source: Source) -> Model:
    try:
        return _validate(model, _parse(source), source)
    except RecursionError:
        raise source.error("Its brackets are nested too deeply.", _GET_AGAIN) from None


def unknown_keys(value: Any, place: KeyPath = ()) -> Iterator[KeyPath]:
    """The places of the keys that a model, and those within it, allowed but do not know."""
    if isinstance(value, BaseModel):
        yield from ((*place, key) for key in value.model_extra or ())
        value = {key: getattr(value, key) for key in type(value).model_fields}
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from unknown_keys(inner, (*place, key))


def _parse(source: Source) -> Any:
    try:
        return json.loads(source.content, object_pairs_hook=_marking_repeats, parse_int=_integer)
    except UnicodeDecodeError as error:
        row = source.content.count(b"\n", 0, error.start) + 1
        raise source.error("This text is not in UTF-8.", "Save the file as UTF-8.", row) from None
    except json.JSONDecodeError as error:
        reason = error.msg.removesuffix(" at").removesuffix(" starting")
        message = f"This is not valid JSON, at character {error.colno:,} of the row: {reason}."
        if "}" not in error.doc[error.pos :] and reason != "Extra data":
            message = "The file ends before its JSON is complete."
        raise source.error(message, _GET_AGAIN, error.lineno) from None


def _integer(digits: str) -> float:
    """Python refuses an integer of thousands of digits, and would not say where it stands."""
    return int(digits) if len(digits) < 20 else float(digits)


def _marking_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        content[key] = _GIVEN_TWICE if key in content else value
    return content


def _validate(model: type[Model], content: Any, source: Source) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        twice = {detail["loc"] for detail in error.errors() if detail["input"] is _GIVEN_TWICE}
        problems = (
            source.problem(place, *(_TWICE if place in twice else words))
            for place, *words in faults(model, error)
        )
        raise InputError(*problems) from None
