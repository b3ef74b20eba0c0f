"""The sheet `settings`: a dotted key and a value in each row."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatch.errors import InputError, Problems
from dispatch.inputs.nesting import MAX_DEPTH
from dispatch.inputs.overrides import key_path
from dispatch.inputs.schema import StudySettings
from dispatch.inputs.setting_keys import Key, field_at, is_share, names_files
from dispatch.inputs.toml_file import section_at
from dispatch.inputs.typed_numbers import plain_number, typed_number
from dispatch.inputs.workbook.stored import EMPTY_TEXT
from dispatch.inputs.workbook.zone_list import ZONE_LIST
from dispatch.keys import choices_of, member_types
from dispatch.tables import InputFile, header_key
from dispatch.tables.cells import Grid
from dispatch.tables.values import parse_flag
from dispatch.tables.words import quoted, tidy

_KEY_HEADERS = {"key", "keys", "setting", "settings", "parameter", "option", "name"}
_VALUE_HEADERS = {"value", "values"}
_NO_RESULT = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|uncalculated formula)")
_MOST_ROWS = 20_000


@dataclass(frozen=True)
class SettingsSheet:
    values: dict[Key, Any]
    """A value that does not suit its key stays text, for the study's validation to report."""
    rows: dict[Key, list[int]]
    """The rows of each key, counted from 1. One whose value is empty comes last."""
    columns: tuple[int, int] = (0, 1)
    """Those of the keys and of the values, counted from 0."""
    height: int = 0


def read_settings_sheet(
    grid: Grid, file: InputFile, exists: Callable[[str], bool], problems: Problems
) -> SettingsSheet:
    """`exists` tells whether a text is the name of one sheet or file, and so no list of them."""
    filled = grid.filled_rows()
    if len(filled) > _MOST_ROWS:
        message = f"The sheet has more than the limit of {_MOST_ROWS:,} rows."
        raise file.error(message, "Keep only settings on it.")
    lines = [[tidy(cell, guarded=False) for cell in (*line, "")] for line in grid.lines(filled)]
    first, key_at, value_at = _find_columns(lines)
    sheet = SettingsSheet({}, {}, (key_at, value_at), int(filled.max(initial=-1)) + 1)
    for row, line in zip((filled[first:] + 1).tolist(), lines[first:], strict=True):
        name, text = line[key_at], line[value_at]
        key = _key(name)
        if not text:
            sheet.rows.setdefault(key, []).append(row)
        elif name.startswith("#"):
            continue
        elif fault := _fault(key, text, sheet):
            problems.add(file.problem(*fault, row))
        else:
            is_stored = bool(grid.column(value_at, np.array([row - 1])).is_numeric[0])
            value = _names(text, exists) if _is_list(key) else _typed(key, text, is_stored)
            sheet.values[key] = [*sheet.values[key], *value] if key in sheet.values else value
            sheet.rows.setdefault(key, []).insert(0, row)
    return sheet


def _find_columns(lines: Sequence[Sequence[str]]) -> tuple[int, int, int]:
    """The first line of settings, and the columns of keys and values. A header is optional."""
    for at, line in enumerate(lines):
        headers = [header_key(cell) for cell in line]
        values = [n for n, header in enumerate(headers) if header in _VALUE_HEADERS]
        keys = [n for n, header in enumerate(headers) if header in _KEY_HEADERS]
        if values and (keys or values[0]):
            return at + 1, keys[0] if keys else values[0] - 1, values[0]
    known = ((at, n) for at, line in enumerate(lines) for n in _known_keys(line))
    at, column = next(known, (0, 0))
    # Above the first known key, only a row whose first word is dotted or joined is a setting.
    while at and re.fullmatch(r"[^\s.]+[._]\S+", lines[at - 1][column]):
        at -= 1
    return at, column, column + 1


def _known_keys(line: Sequence[str]) -> Iterator[int]:
    return (n for n, cell in enumerate(line) if cell and field_at(_key(cell)))


def _key(text: str) -> Key:
    """The parts of a dotted key. Only the name of a fuel, zone, series or file keeps its case."""
    table, dot, rest = text.partition(".")
    parts = key_path(header_key(table) + dot + rest)
    named = len(parts) == 3 and section_at(StudySettings, parts[:1]) is None
    return tuple(p.strip() if named and at == 1 else header_key(p) for at, p in enumerate(parts))


def _fault(key: Key, text: str, sheet: SettingsSheet) -> tuple[str, str] | None:
    if key == ("",):
        return f"The value {quoted(text)} has no key.", "Add its key, or clear it."
    if len(key) > MAX_DEPTH:
        return "This key has too many parts.", "Remove surplus dots."
    if len(key) == 2 and key[:1] == ZONE_LIST:
        remedy = "List the zones as zones, and write their keys like zones.North.shortfall_cost."
        return f"{'.'.join(key)} is not a key.", remedy
    if _NO_RESULT.fullmatch(text):
        remedy = "Mend the formula, and save the workbook in a program that calculates it."
        return f"{'.'.join(key)} has no value, but {quoted(text)}.", remedy
    for other in sheet.values:
        may_join = _is_list(key) if other == key else ZONE_LIST in (key, other)
        if other[: len(key)] == key[: len(other)] and not may_join:
            message = f"{'.'.join(other)} is already set in row {sheet.rows[other][0]}."
            return message, "Keep one of the two rows."
    return None


def _is_list(key: Key) -> bool:
    return key == ZONE_LIST or names_files(key)


def _names(text: str, exists: Callable[[str], bool]) -> list[str]:
    """Split a list of names, whether it was typed by hand or written by a program."""
    if exists(text):
        return [text]
    if text[0] + text[-1] in ("[]", "()"):
        found = re.findall(r""""([^"]*)"|'([^']*)'|([^\s,][^,]*)""", text[1:-1])
        return ["".join(groups).strip() for groups in found]
    parts = re.split("[;|\n]" if re.search("[;|\n]", text) else ",", text)
    return [name for part in parts if (name := _unquoted(part.strip()))]


def _typed(key: Key, text: str, is_stored: bool) -> Any:
    """The value that a cell's text means for this key."""
    if (field := field_at(key)) is None:
        return text
    if text == EMPTY_TEXT:
        return ""
    kinds, text = list(member_types(field.annotation)), _unquoted(text)
    for choice in choices_of(field.annotation):
        if str(choice).casefold() == text.replace(" ", "").casefold():
            return choice
    if bool in kinds and not np.isnan(flag := parse_flag(text)):
        return bool(flag)
    if float in kinds or int in kinds:
        with suppress(InputError, ValueError):
            if is_stored:
                return plain_number(float(text))
            if "%" not in text:
                return typed_number(text)
            if is_share(key):
                return typed_number(text.replace("%", "")) / 100
    return text


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] and text[0] in "\"'" else text
