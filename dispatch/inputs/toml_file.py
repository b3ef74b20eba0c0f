"""Read a TOML file into validated settings, and say in plain words what is wrong with it."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from dispatch.errors import InputError, Problem
from dispatch.inputs.hints import find_hint, suggest_key
from dispatch.inputs.nesting import require_shallow_text

Model = TypeVar("Model", bound=BaseModel)
KeyPath = tuple[str | int, ...]

_MAX_BYTES = 5_000_000
_EXPECTED = {
    "float_type": "a number, with a decimal point and no quotes",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "tuple_type": "a value in quotes, or a list in square brackets",
    "list_type": "a list in square brackets",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
}
_COMPARISONS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


@dataclass(frozen=True)
class TomlFile:
    label: str
    text: str
    content: dict[str, Any]

    def problem(self, path: KeyPath, message: str, remedy: str) -> Problem:
        return Problem(message, remedy, self.label, self._line_of(path), key=dotted(path))

    def _line_of(self, path: KeyPath) -> int | None:
        """Find the line of a key by searching the text, since the parser keeps no positions."""
        lines, line, found = self.text.splitlines(), 0, None
        for depth, key in enumerate(path):
            word = re.escape(str(key if isinstance(key, str) else path[depth - 1]))
            pattern = re.compile(rf"""^([^#"]*[\s\[{{,.])?["']?{word}["']?\s*[=.\]]""")
            hits = [n for n in range(line, len(lines)) if pattern.match(lines[n])]
            position = 0 if isinstance(key, str) else key
            if position < len(hits):
                line = hits[position]
                found = line + 1
        return found


def dotted(path: KeyPath) -> str:
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path)[1:]


def read_toml(path: Path, label: str) -> TomlFile:
    remedy = "Give the path of a .toml file."
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
        raise InputError(Problem(message, remedy, label)) from None
    if len(data) > _MAX_BYTES:
        raise InputError(Problem("The file is too large to hold settings.", remedy, label))
    text = _decode(data, label)
    return TomlFile(label, text, parse_toml(text, label))


def parse_toml(text: str, label: str) -> dict[str, Any]:
    """Parse TOML, or raise `InputError`. A user's TOML must pass here before any other parser."""
    require_shallow_text(text, label)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(_syntax_problem(str(error), text, label)) from None


def _decode(data: bytes, label: str) -> str:
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        # A wrong code page in a comment does no harm; in a name it would.
        text = data.decode("utf-8", "replace")
        if utf16 or re.search("^[^#\n]*\ufffd", text, re.MULTILINE):
            row = data.count(b"\n", 0, error.start) + 1
            message = "This text is not in UTF-8, so its special letters cannot be read safely."
            raise InputError(Problem(message, "Save the file as UTF-8.", label, row)) from None
    return unicodedata.normalize("NFC", re.sub("\r\n?", "\n", text).replace("\xa0", " "))


def _syntax_problem(error: str, text: str, label: str) -> Problem:
    place = re.search(r" \(at (line (\d+), column \d+|end of document)\)", error)
    row = int(place[2]) if place and place[2] else None
    line = text.split("\n")[row - 1] if row else ""
    if "\\" in line:
        remedy = "Write paths with forward slashes, or within single quotes."
    elif re.search("[“”„‘’]", line):  # noqa: RUF001
        remedy = "Use straight quotes, not a word processor's."
    elif re.search(r"=\s*-?\d+,\d", line):
        remedy = "Write numbers with a decimal point and no thousands mark."
    elif "twice" in error or "overwrite" in error:
        remedy = "Give each key and each [table] only once."
    else:
        remedy = 'Write each setting as key = value, with text in quotes: step = "1h".'
    reason = error[: place.start()] if place else error
    return Problem(f"This is not valid TOML: {reason}.", remedy, label, row)


def validate(model: type[Model], file: TomlFile) -> Model:
    try:
        return model.model_validate(file.content)
    except ValidationError as error:
        raise InputError(*(file.problem(*fault) for fault in faults(model, error))) from None


def faults(model: type[BaseModel], error: ValidationError) -> Iterator[tuple[KeyPath, str, str]]:
    """Each of pydantic's findings as a key, a message and a remedy."""
    for detail in error.errors():
        yield detail["loc"], *_explain(model, detail)


def _explain(model: type[BaseModel], detail: Mapping[str, Any]) -> tuple[str, str]:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "extra_forbidden":
        return "This key is not known.", _nearest_key(model, detail["loc"])
    if kind == "missing":
        example = ', as in timezone = "Europe/Berlin"' if detail["loc"] == ("timezone",) else ""
        return "This key is missing.", f"Add it{example}."
    if kind == "value_error":
        message, _, remedy = str(context["error"]).partition(". ")
        return f"{message}.", remedy
    shown = str(value).lower() if isinstance(value, bool) else repr(value)[:60]
    if kind == "literal_error":
        return f"{shown} is not one of the choices.", f"Use {context['expected']}."
    for name, words in _COMPARISONS.items():
        if name in context:
            share = " A share of 5% is 0.05." if context[name] == 1 and name == "lt" else ""
            return f"{shown} is out of range.", f"Make it {words} {context[name]:g}.{share}"
    if kind.endswith("too_short") and not value:
        return "This is empty.", "Fill it in."
    if kind in _EXPECTED:
        return f"{shown} is the wrong kind of value.", f"Write {_EXPECTED[kind]}."
    return f"{shown} cannot be used.", f"{detail['msg']}."


def _nearest_key(model: type[BaseModel], path: KeyPath) -> str:
    key, here = str(path[-1]), section_at(model, path[:-1])
    homes = [
        f"under [{name}]"
        for name in model.model_fields
        if (section := section_at(model, (name,))) and key in section.model_fields
    ]
    if key in model.model_fields:
        homes.append("at the top, before the first [table]")
    fields = here.model_fields if here else {}
    if homes:
        lead = f"{hint.remedy} If not, it" if (hint := find_hint(key, fields)) else "It"
        return f"{lead} belongs {' or '.join(homes)}."
    return suggest_key(key, fields)


def section_at(model: type[BaseModel], path: Sequence[str | int]) -> type[BaseModel] | None:
    """The model of the table at a key path, if that is a table with fixed keys."""
    annotation: Any = model
    for key in path:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            field = annotation.model_fields.get(str(key))
            annotation = field.annotation if field else None
            if type(None) in get_args(annotation):
                annotation = get_args(annotation)[0]
        elif get_origin(annotation) in (dict, list):
            annotation = get_args(annotation)[-1]
        else:
            return None
    is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return annotation if is_model else None
