"""Read the numbers, matrices and lists of names that a case file spells out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from statistics import mode

from dispatch.errors import InputError, Problem
from dispatch.inputs.importers.matpower.layouts import LAYOUTS, Layout
from dispatch.inputs.importers.matpower.script import SAVE_IT, Script
from dispatch.inputs.importers.matpower.statements import GET_AGAIN, TEXT, Statement, line_breaks
from dispatch.inputs.importers.source import Source
from dispatch.tables.words import counted, quoted

MAX_CELLS = 2_000_000

_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ed][+-]?[0-9]++)?|inf|nan)", re.I)
_ROW = re.compile(r"[^;\s][^;\n]*+")
_TEXT_OR_BREAK = re.compile(rf"{TEXT}|[;\n][;\s]*+")
_EMPTY = re.compile(r"zeros\(0,\s*+[0-9]++\)")


@dataclass(frozen=True)
class Record:
    """A row of a matrix."""

    cells: list[float]
    number: int
    """Counted from 1, as MATLAB does."""
    matrix: str
    layout: Layout
    file: str
    row: int
    """The line of the file."""

    def __getitem__(self, column: str) -> float:
        """A column that the matrix is too narrow for reads as 0."""
        at = self.layout.columns.index(column)
        return self.cells[at] if at < len(self.cells) else 0.0

    def problem(self, column: str, message: str, remedy: str) -> Problem:
        key = f"{self.matrix}({self.number}, {column})"
        return Problem(message, remedy, self.file, self.row, key=key)


def number(text: str) -> float | None:
    return float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else None


def read_matrix(script: Script, name: str, source: Source) -> list[Record]:
    """A matrix that the file does not have is empty."""
    value, layout, matrix = script.values.get(name), LAYOUTS[name], script.prefix + name
    if value is None or _EMPTY.fullmatch(value.text):
        return []

    def error(message: str, remedy: str) -> InputError:
        return InputError(Problem(message, remedy, str(source.path), value.row, key=matrix))

    if not (value.text.startswith("[") and value.text.endswith("]")):
        raise error("This is no plain matrix of numbers, and a case file is never run.", SAVE_IT)
    rows = list(islice(_rows(value), layout.most_rows + 1))
    if len(rows) > layout.most_rows:
        message = f"This has more {layout.noun} than the limit of {layout.most_rows:,}."
        raise error(message, "Import a smaller part of the system.")
    records: list[Record] = []
    room = MAX_CELLS
    for text, row in rows:
        words = text.replace(",", " ").split(maxsplit=room)
        if (room := room - len(words)) < 0:
            raise error(f"This has more numbers than the limit of {MAX_CELLS:,}.", GET_AGAIN)
        records.append(Record([], len(records) + 1, matrix, layout, str(source.path), row))
        records[-1].cells.extend(_numbers(words, records[-1]))
    _require_even_rows(records, layout)
    return records


def _rows(matrix: Statement) -> Iterator[Statement]:
    text, row, counted_to = matrix.text, matrix.row, 0
    for found in _ROW.finditer(text, 1, len(text) - 1):
        row, counted_to = row + line_breaks(text, counted_to, found.start()), found.start()
        yield Statement(found[0], row)


def _numbers(words: list[str], record: Record) -> Iterator[float]:
    for at, word in enumerate(words):
        if (value := number(word)) is None:
            column = record.layout.columns[at] if at < len(record.layout.columns) else str(at + 1)
            remedy = "Write a plain number, such as -1.5 or 2e-3."
            raise InputError(record.problem(column, f"{quoted(word)} is not a number.", remedy))
        yield value


def _require_even_rows(records: list[Record], layout: Layout) -> None:
    """Rows of costs say how long they are, and so need not be filled up with zeros."""
    if not records or ("NCOST" in layout.columns and all(map(_is_bare_cost, records))):
        return
    usual = max(mode(len(record.cells) for record in records), layout.least_width)
    for record in records:
        if len(record.cells) != usual:
            message = f"This row has {counted(len(record.cells), 'number')}, and needs {usual}."
            remedy = "Look for a number that is missing or split, or for a missing semicolon."
            raise InputError(record.problem(":", message, remedy))


def cost_width(record: Record) -> float:
    """The numbers that a row of costs needs."""
    return 4 + record["NCOST"] * (2 if record["MODEL"] == 1 else 1)


def _is_bare_cost(record: Record) -> bool:
    return len(record.cells) == cost_width(record)


def read_names(value: Statement | None, count: int) -> list[str] | None:
    """The first text in each row of a cell array, if that gives so many."""
    if value is None or not value.text.startswith(("{", "[")):
        return None
    rows: list[list[str]] = [[]]
    for found in _TEXT_OR_BREAK.findall(value.text):
        if (quote := found[0]) in "'\"":
            rows[-1].append(found[1:-1].replace(quote * 2, quote).strip())
        elif rows[-1]:
            rows.append([])
    filled = [row for row in rows if row]
    names = filled[0] if len(filled) == 1 and count > 1 else [row[0] for row in filled]
    return names if len(names) == count else None
