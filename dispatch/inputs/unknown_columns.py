"""What to say about the columns of a fleet table that are not read."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Self

from dispatch.inputs.findings import Findings
from dispatch.inputs.hints import Hint, find_hint, states_limit_or_cost
from dispatch.system.columns import REQUIRED, Column
from dispatch.tables import Table, header_key


@dataclass(frozen=True)
class KnownColumns:
    """The columns that a table has, and those that it could have but lacks."""

    present: Sequence[Column]
    absent: Sequence[Column]

    @classmethod
    def of(cls, columns: Sequence[Column], names: Collection[str]) -> Self:
        present = [column for column in columns if column.name in names]
        return cls(present, [column for column in columns if column.name not in names])

    def hint(self, header: str) -> Hint | None:
        return find_hint(header, _names([*self.absent, *self.present]), _names(self.present))

    def refuses(self, header: str) -> bool:
        """Whether an unknown header is plainly meant as one of the absent columns."""
        if (hint := self.hint(header)) is None:
            return False
        required = _names(column for column in self.absent if column.default is REQUIRED)
        return self.resembles(header) or any(name in required for name in hint.names)

    def resembles(self, header: str) -> bool:
        """Whether it is spelt so like an absent column that it cannot be a planner's own notes."""
        key, names = header_key(header), _names(self.absent)
        begins_one = len(key) > 2 and any(name.startswith(f"{key}_") for name in names)
        return begins_one or bool(get_close_matches(key, names, n=1, cutoff=0.7))


def report_unknown_columns(
    table: Table, headers: Iterable[str], known: KnownColumns, findings: Findings
) -> None:
    """Refuse a column that is plainly meant as a known one, and warn of all others."""
    limits: list[str] = []
    remarks: list[str] = []
    for header in headers:
        if (hint := known.hint(header)) is None:
            (limits if states_limit_or_cost(header) else remarks).append(f"'{header}'")
        elif known.refuses(header):
            problem = table.problem("This column is not known.", hint.remedy, column=header)
            findings.problems.add(problem)
        else:
            findings.warn(table, f"the column '{header}' is not used. {hint.remedy}")
    if limits:
        findings.warn(
            table,
            f"these columns are not used, though they look like limits or costs: "
            f"{', '.join(limits)}. The plan ignores them. To make one count, express it in the "
            "columns that the reference lists.",
        )
    if remarks:
        findings.warn(table, f"these columns are not used: {', '.join(remarks)}.")


def _names(columns: Iterable[Column]) -> list[str]:
    return [name for column in columns for name in (column.name, *column.aliases)]
