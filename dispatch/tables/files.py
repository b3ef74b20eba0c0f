"""A file to read, how messages speak of it, and how large it may be."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from dispatch.errors import InputError, Problem, file_and_sheet
from dispatch.tables.settings import FileSettings

MAX_BYTES = 500_000_000
"""Of one file, unpacked."""
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
MAX_SHEET_CELLS = 20_000_000
MOST_REPORTED = 5
"""How many faults of one kind are listed singly. The rest are only counted."""


@dataclass(frozen=True)
class RowLimit:
    """A limit on rows that is lower than `MAX_ROWS`, with the words for a table that breaks it."""

    rows: int
    reason: str
    """Follows "The table has more than the limit of … rows"."""
    remedy: str


@dataclass(frozen=True)
class InputFile:
    path: Path
    label: str
    """How messages name the file: as the user wrote it."""
    settings: FileSettings = field(default_factory=FileSettings)
    purpose: str = ""
    """What it is read as. A workbook's sheet of this name is the one that is meant."""
    in_study: bool = True
    """Whether a study names the file. If not, its settings are command-line options."""
    row_limit: RowLimit | None = None
    sheet: str | None = None
    """The workbook's sheet that is read, once the reader has chosen it."""
    settings_key: str = ""
    """In a study that is a workbook: what the dotted keys of its settings begin with."""

    @property
    def place(self) -> str:
        return file_and_sheet(self.label, self.sheet)

    def problem(
        self, message: str, remedy: str, row: int | None = None, column: str | None = None
    ) -> Problem:
        return Problem(message, remedy, self.label, row, column, sheet=self.sheet)

    def error(
        self, message: str, remedy: str, row: int | None = None, column: str | None = None
    ) -> InputError:
        return InputError(self.problem(message, remedy, row, column))

    def setting(self, key: str, *choices: str | bool) -> str:
        """A setting as the study would hold it: `decimal = "," under [files."a.csv"]`."""
        if not self.in_study:
            flags = [_flag(key, choice) for choice in choices or ("",)]
            return " or ".join(flags) + ("" if key == "timezone" else " in `dispatch history`")
        values = " or ".join(json.dumps(choice, ensure_ascii=False) for choice in choices)
        if self.settings_key:
            return f"{self.settings_key}.{key}{' to ' if choices else ''}{values} in the settings"
        label = json.dumps(self.label, ensure_ascii=False)
        return f"{key}{' = ' if choices else ''}{values} under [files.{label}]"

    def damaged(self, kind: str) -> InputError:
        return self.error(
            f"This {kind} is damaged, incomplete or protected by a password.",
            "Download or save it again.",
        )

    def check_bytes(self, size: int) -> None:
        if size > MAX_BYTES:
            raise self.error(
                f"The file holds more than the limit of {MAX_BYTES // 10**6} MB, unpacked.",
                "Split it, or leave out the columns and areas that are not needed.",
            )

    def check_row_limit(self, rows: int) -> None:
        if (limit := self.row_limit) and rows > limit.rows:
            raise self.error(
                f"The table has more than the limit of {limit.rows:,} rows {limit.reason}.",
                limit.remedy,
            )

    def check_shape(self, rows: int, columns: int, most_cells: int = MAX_CELLS) -> None:
        for count, limit, what in (
            (rows, MAX_ROWS, "rows"),
            (columns, MAX_COLUMNS, "columns"),
            (rows * columns, most_cells, "cells"),
        ):
            if count > limit:
                raise self.error(
                    f"The table spans more than the limit of {limit:,} {what}.",
                    "Split it, or delete what is not needed, such as stray cells far from it.",
                )


def _flag(key: str, choice: str | bool) -> str:
    if isinstance(choice, bool):
        return "--hour-ending" if choice else "--hour-starting"
    name = key.replace("_", "-").replace(" and ", " … and --")
    return f"--{name} {json.dumps(choice, ensure_ascii=False) if choice else '…'}"
