"""The three ways a run can fail, each in words that a planner can act on."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault in the input: what is wrong, how to mend it, and where it is."""

    message: str
    remedy: str
    file: str | None = None
    row: int | None = None
    """The row as a spreadsheet or an editor numbers it: the file's first line is 1."""
    column: str | None = None
    key: str | None = None
    """A dotted study key, for faults in settings."""
    sheet: str | None = None
    """The sheet, if the file is a workbook."""

    @property
    def place(self) -> str:
        parts = [
            self.file and file_and_sheet(self.file, self.sheet),
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column '{self.column}'",
            self.key,
        ]
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        text = f"{self.message} {self.remedy}"
        return f"{self.place}: {text}" if self.place else text


def file_and_sheet(file: str, sheet: str | None) -> str:
    """How messages name a table: `thermal.csv`, or `fleet.xlsx, sheet 'Thermal'`."""
    return file if sheet is None else f"{file}, sheet '{sheet}'"


class DispatchError(Exception):
    """A failure that is explained in full by its text."""

    exit_status = 1
    status = "failed"
    """How a table of days or scenarios marks it."""

    @property
    def line(self) -> str:
        return " ".join(str(self).splitlines())


class InputError(DispatchError):
    """The input is wrong. `problems` lists every fault that was found."""

    exit_status = 2
    status = "no_data"

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InfeasibleError(DispatchError):
    """No schedule keeps every rule. `conflicts` says which rules, when, and by how much."""

    exit_status = 3
    status = "infeasible"

    def __init__(self, *conflicts: str) -> None:
        super().__init__(*conflicts)
        self.conflicts = conflicts

    def __str__(self) -> str:
        return "\n".join(self.conflicts)


class SolverError(DispatchError):
    """The solver gave no answer that could be verified."""

    exit_status = 4


class Problems:
    """Gathers faults, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def add(self, *problems: Problem) -> None:
        self._found.update(dict.fromkeys(problems))

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Run a block, and keep its `InputError` for later."""
        try:
            yield
        except InputError as error:
            self.add(*error.problems)

    def raise_if_any(self) -> None:
        if self._found:
            raise InputError(*self._found)


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for the unknown name of a plant, a file or the like: the nearest, or the choices.

    A name with another number is another thing, so 'Unit 3' is never offered 'Unit 2'. Columns and
    keys carry a meaning and a unit, and get their hints from `dispatch.inputs.hints`.
    """
    choices, numbers = {name.casefold(): name for name in known}, _numbers_in(word)
    alike = [name for name in choices if not numbers or _numbers_in(name) in ([], numbers)]
    if nearest := get_close_matches(word.casefold(), alike, n=1):
        return f"Did you mean '{choices[nearest[0]]}'?"
    return list_choices(choices.values())


def list_choices(known: Iterable[str]) -> str:
    if not (choices := list(known)):
        return "Remove it."
    return f"Use one of: {', '.join(choices[:20])}{', …' if len(choices) > 20 else '.'}"


def _numbers_in(name: str) -> list[str]:
    return [digits.lstrip("0") for digits in re.findall(r"\d+", name)]
