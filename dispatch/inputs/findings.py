"""The faults, warnings and notes that are gathered while a study is read."""

from collections.abc import Collection
from dataclasses import dataclass, field

from dispatch.errors import Problems
from dispatch.tables import InputFile, Table, read_table


@dataclass(frozen=True)
class Findings:
    problems: Problems = field(default_factory=Problems)
    warnings: list[str] = field(default_factory=list)
    """These are shown with every result."""
    notes: list[str] = field(default_factory=list)
    """How the files were read. These are shown only on request."""

    def read(self, file: InputFile, expect: Collection[str]) -> Table:
        table = read_table(file, expect)
        self.notes.extend(f"{table.file.place}: {note}" for note in table.notes)
        self.warn(table, *table.warnings)
        return table

    def warn(self, table: Table, *warnings: str) -> None:
        self.warnings.extend(f"{table.file.place}: {warning}" for warning in warnings)
