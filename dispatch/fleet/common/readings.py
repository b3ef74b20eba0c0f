"""Meter readings, which replace the state that a plan expected."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isnan, nan

from dispatch.errors import Problems
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.study import Records
from dispatch.wording import amount

COLUMNS = (
    Column("name", REQUIRED, "A plant.", "text"),
    Column("output_mw", nan, "The power that a thermal unit gives."),
    Column("hours", nan, "How long it has been on (+) or off (−).", unit="h"),
    Column("level_mwh", nan, "The level of a store.", least=0),
)
MOST_LIKELY_SHARE = 1.2
"""Of a plant's size. A reading above that is taken to be in another unit."""
_WITHIN_ERROR = 1.02


@dataclass(frozen=True)
class Readings:
    """The table, and what the kinds make of it as they take their rows."""

    records: Records
    problems: Problems = field(default_factory=Problems)
    warnings: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    """Where a plant is not as the plan had it."""
    used: set[tuple[int, str]] = field(default_factory=set)

    def of(self, plants: Records, *columns: str) -> Iterator[tuple[int, int, list[float]]]:
        """For each plant that has a reading: its row here, its row there, and the values."""
        for row, name in enumerate(self.records.names):
            values = [float(self.records.numbers[column][row]) for column in columns]
            if name in plants.names and not all(map(isnan, values)):
                self.used.update((row, column) for column in columns)
                yield row, plants.names.index(name), values

    def refuse(self, row: int, column: str, message: str, remedy: str) -> None:
        self.problems.add(self.records.problem(row, column, message, remedy))

    def require_within(self, row: int, column: str, limit: str, most: float) -> None:
        name, value = self.records.names[row], self.records.numbers[column][row]
        if value > MOST_LIKELY_SHARE * most > 0:
            message = f"{amount(value)} is far above the {limit} of '{name}', {amount(most)}."
            self.refuse(row, column, message, "Check the reading and its unit.")
        elif value > most * _WITHIN_ERROR:
            self.warnings.append(
                f"'{name}' reads {amount(value)}, above its {limit} of {amount(most)}. The plan "
                "starts from that all the same."
            )
