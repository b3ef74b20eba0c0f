"""What a case file assigns to the case's fields, and which of its other statements matter."""

import re
from dataclasses import dataclass, field

from dispatch.errors import InputError
from dispatch.inputs.importers.matpower.layouts import LAYOUTS
from dispatch.inputs.importers.matpower.statements import Statement, line_breaks, statements
from dispatch.inputs.importers.source import Source
from dispatch.tables.words import quoted

SAVE_IT = "Load the case in MATPOWER, write it out with savecase, and import that file."
NEEDED = ("version", "baseMVA", *LAYOUTS)
"""The fields on which the optimum depends."""

_HEADER = re.compile(r"function\b\s*+(?:(\w++)|\[([^\]]*+)\])\s*+=")
_LAST = re.compile(r"function\b|(?:return|end|endfunction)$")
_CONTROL = re.compile(r"(?:if|else|elseif|for|parfor|while|do|switch|try|global)\b")
_ASSIGNMENT = re.compile(r"([A-Za-z]\w*+|\[[^\]]*+\])(?:\.(\w++))?([^=]*+)=(?!=)\s*+")
_HARMLESS_CALL = re.compile(r"(?:define_constants|clc|clear|disp|fprintf|warning|format)\b")
_HARMLESS_CASE = re.compile(r"struct(?:\(\))?|toggle_dcline\(\w++,\s*+'on'\)")
_COLUMNS = re.compile(r"\([\w\s:\[\]]*+,\s*+(?:(\w++)|\[([\w\s,]*+)\])\s*+\)")


@dataclass
class Script:
    prefix: str = "mpc."
    """What stands before a field's name. Version 1 has plain variables."""
    values: dict[str, Statement] = field(default_factory=dict)
    """By field, the last value that it is given."""
    skipped_rows: list[int] = field(default_factory=list)
    """Of the statements that compute something, but nothing that the optimum depends on."""


def read_script(source: Source) -> Script:
    found = list(statements(source))
    script = Script(_prefix(found))
    has_header = bool(found and _HEADER.match(found[0].text))
    for statement in found[has_header:]:
        if _LAST.match(statement.text):
            break
        _read(script, statement, source)
    return script


def _prefix(found: list[Statement]) -> str:
    if found and (header := _HEADER.match(found[0].text)):
        outputs = (header[1] or header[2]).replace(",", " ").split()
        return f"{outputs[0]}." if 0 < len(outputs) < 4 else ""
    return "" if any(each.text.startswith("baseMVA") for each in found) else "mpc."


def _read(script: Script, statement: Statement, source: Source) -> None:
    text = statement.text
    if _CONTROL.match(text):
        raise _computes(statement, source)
    if _HARMLESS_CALL.match(text):
        return
    if not (assignment := _ASSIGNMENT.match(text)):
        message = f"{quoted(text)} assigns no value, and a case file is read but never run."
        remedy = "Mend or remove it, or let MATPOWER's savecase write the case as plain numbers."
        raise source.error(message, remedy, statement.row)
    name, index = _target(script, assignment)
    value = Statement(text[assignment.end() :], statement.row + line_breaks(assignment[0]))
    if name and not index:
        script.values[name] = value
    elif _may_change_optimum(script, assignment, value.text):
        raise _computes(statement, source)
    elif not value.text.startswith("idx_"):
        script.skipped_rows.append(statement.row)


def _target(script: Script, assignment: re.Match[str]) -> tuple[str, str]:
    """The field that is assigned to, if any, and what picks a part of it."""
    variable, member, index = assignment[1], assignment[2] or "", assignment[3].strip()
    if script.prefix:
        return (member if f"{variable}." == script.prefix else ""), index
    return (variable if variable.isidentifier() else ""), member + index


def _may_change_optimum(script: Script, assignment: re.Match[str], value: str) -> bool:
    name, index = _target(script, assignment)
    if name:
        return name in NEEDED and (value == "[]" or not _picks_unread_columns(name, index))
    variables = set(re.findall(r"\w+", assignment[1]))
    if not script.prefix:
        return not variables.isdisjoint(NEEDED)
    is_case = script.prefix.removesuffix(".") in variables
    return is_case and (bool(index) or not _HARMLESS_CASE.fullmatch(value))


def _picks_unread_columns(name: str, index: str) -> bool:
    """As `(:, [VMIN VMAX])` and `(3, 12)` do for the buses."""
    if name not in LAYOUTS or not (pick := _COLUMNS.fullmatch(index)):
        return False
    columns, read = LAYOUTS[name].columns, LAYOUTS[name].read
    unread = {
        word for at, key in enumerate(columns, 1) if key not in read for word in (key, str(at))
    }
    return unread.issuperset((pick[1] or pick[2]).replace(",", " ").split())


def _computes(statement: Statement, source: Source) -> InputError:
    message = (
        f"{quoted(statement.text)} may change the case, but a case file is read and never run."
    )
    return source.error(message, SAVE_IT, statement.row)
