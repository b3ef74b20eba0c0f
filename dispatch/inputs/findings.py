"""The faults, warnings and notes that are gathered while a study is read."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial

from dispatch.errors import Problems
from dispatch.inputs.stated_units import parse_unit
from dispatch.tables import InputFile, Table, read_table


@dataclass(frozen=True)
class Findings:
    problems: Problems = field(default_factory=Problems)
    warnings: list[str] = field(default_factory=list)
    """These are shown with every result."""
    notes: list[str] = field(default_factory=list)
    """How the files were read. `dispatch check` shows these, and reports end with them."""
    beyond_format_1: list[str] = field(default_factory=list)
    """What the study uses that format 1 refuses. Any such thing switches format 2 on."""
    dormant: list[tuple[InputFile, str]] = field(default_factory=list)
    """The headers of the columns that format 1 accepts, but that format 2 reads differently."""

    def read(self, file: InputFile, expect: Collection[str], currency: str) -> Table:
        table = read_table(file, expect).with_units_row(partial(parse_unit, currency=currency))
        self.note(table, *table.notes)
        self.warn(table, *table.warnings)
        return table

    def note(self, table: Table, *notes: str) -> None:
        self.notes.extend(f"{table.file.place}: {note}" for note in notes)

    def warn(self, table: Table, *warnings: str) -> None:
        self.warnings.extend(f"{table.file.place}: {warning}" for warning in warnings)
