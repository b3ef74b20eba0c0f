"""What to say about the columns of a fleet table that are not read."""

from collections.abc import Sequence
from difflib import get_close_matches

from dispatch.inputs.findings import Findings
from dispatch.inputs.hints import find_hint, states_limit_or_cost
from dispatch.system.columns import REQUIRED, Column
from dispatch.tables import Table, header_key


def report_unknown_columns(table: Table, columns: Sequence[Column], findings: Findings) -> None:
    """Refuse a column that is plainly meant as a known one, and warn of all others."""
    names = [column.name for column in columns]
    read = {header: name for name in names if (header := table.find(name)) is not None}
    absent = [name for name in names if name not in read.values()]
    required = {column.name for column in columns if column.default is REQUIRED}
    limits: list[str] = []
    remarks: list[str] = []
    for header in (header for header in table.columns if header not in read):
        hint = find_hint(header, names, taken=read.values())
        if hint is None:
            (limits if states_limit_or_cost(header) else remarks).append(f"'{header}'")
        elif _resembles(header, absent) or required.intersection(hint.names):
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


def _resembles(header: str, names: Sequence[str]) -> bool:
    """Whether it is spelt so like one of the names that it cannot be a planner's own notes."""
    key = header_key(header)
    begins_one = len(key) > 2 and any(name.startswith(f"{key}_") for name in names)
    return begins_one or bool(get_close_matches(key, names, n=1, cutoff=0.7))
