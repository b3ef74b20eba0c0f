"""Changes to a study from outside its files: `--set` and scenarios."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from dispatch.errors import InputError, Problem, Problems
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.schema import StudySettings
from dispatch.inputs.toml_file import parse_toml, section_at
from dispatch.inputs.typed_amounts import Amount, typed_amount
from dispatch.inputs.typed_numbers import plain_number
from dispatch.system.columns import Column

SOURCE = "--set"
ROW_PREFIXES = ("plants", *TABLES)
_NAMED_TABLES = ("fuels", "zones", "series", "files", *ROW_PREFIXES)


def parse_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """`KEY=VALUE` texts as a mapping. A plant's name may hold an equals sign; its value cannot."""
    problems, overrides = Problems(), {}
    for text in assignments:
        of_row = text.startswith(tuple(f"{prefix}." for prefix in ROW_PREFIXES))
        key, sign, value = text.rpartition("=") if of_row else text.partition("=")
        if sign and key.strip():
            overrides[key.strip()] = value.strip()
        else:
            remedy = "Write it as KEY=VALUE, such as co2_price=50."
            problems.add(Problem(f"'{text}' sets nothing.", remedy, SOURCE))
    problems.raise_if_any()
    return overrides


def flatten(overrides: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys, since TOML reads an unquoted dotted key as nested."""
    for key, value in overrides.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield unicodedata.normalize("NFC", f"{prefix}{key}"), value


def key_path(key: str) -> tuple[str, ...]:
    """Split at dots, except within the name of a plant, fuel, zone or file."""
    table, _, rest = key.partition(".")
    if table in _NAMED_TABLES and "." in rest:
        name, _, last = rest.rpartition(".")
        quoted = len(name) > 2 and name[0] == name[-1] == '"'
        return table, name[1:-1] if quoted else name, last
    return tuple(key.split("."))


def is_row_key(path: tuple[str, ...]) -> bool:
    """Whether a key begins with a table or a row's name, and so not with a setting.

    A table's key on its own is rather a key of `[fleet]` that has lost its place.
    """
    return path[0] not in StudySettings.model_fields if len(path) > 1 else path[0] == "plants"


def apply_setting(
    model: type[BaseModel], content: dict[str, Any], path: tuple[str, ...], value: Any
) -> None:
    """Put a value into a file's content. An empty one removes the key."""
    table = content
    for key in path[:-1]:
        if not isinstance(table.get(key), dict):
            table[key] = {}
        table = table[key]
    section = section_at(model, path[:-1])
    field = section.model_fields.get(path[-1]) if section else None
    currency = str(content.get("currency", StudySettings.model_fields["currency"].default))
    if value in (None, "") and (field or path[-1] in table):
        table.pop(path[-1], None)
    elif field and (amount := setting_amount(path, value, currency)):
        if fault := amount.heading.fault:
            raise InputError(Problem(*fault, SOURCE, key=".".join(path)))
        table[path[-1]] = plain_number(amount.value)
    elif isinstance(value, str):
        table[path[-1]] = parse_value(value, as_text=bool(field and _is_text(field.annotation)))
    else:
        table[path[-1]] = value


def setting_amount(path: tuple[str, ...], value: Any, currency: str) -> Amount | None:
    """A setting's value with a unit. The key's last part tells its own unit, as a column's does."""
    return typed_amount(value, Column(path[-1], None, ""), path[0], currency)


def parse_value(text: str, as_text: bool) -> Any:
    """What the text would mean in a TOML file, with quotes optional."""
    if as_text and not text.startswith(("[", '"', "'")):
        return text
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return parse_toml(f"value = {text}", SOURCE)["value"]
    except InputError:
        pass
    try:
        return float(text)
    except ValueError:
        return text


def _is_text(annotation: Any) -> bool:
    if get_origin(annotation) is Literal:
        return all(isinstance(choice, str) for choice in get_args(annotation))
    parts = [part for part in get_args(annotation) if part not in (type(None), Ellipsis)]
    return annotation is str or (bool(parts) and float not in parts and _is_text(parts[0]))
