"""The table of outages. Each kind applies them to itself, with `Values.outage_caps`."""

from collections.abc import Iterator

from dispatch.errors import Problem
from dispatch.fleet.common.kind import plant_details
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.study import Study


def _problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    outages = study.tables["outages"]
    remedy = "Give the time at which it is back; a date alone means 00:00 of that day."
    for row, name in enumerate(outages.names):
        if outages.numbers["end"][row] <= outages.numbers["start"][row]:
            message = f"The outage of '{name}' does not end after it starts."
            yield outages.problem(row, "end", message, remedy)


OUTAGES = plant_details(
    key="outages",
    title="Outages",
    noun="outage",
    role="event",
    columns=(
        Column(
            "name",
            REQUIRED,
            "A plant or a line; it may have several rows.",
            "text",
            refers_to="plants",
        ),
        Column("start", REQUIRED, "When the outage begins.", "time"),
        Column("end", REQUIRED, "When it is back.", "time"),
        Column("available_mw", 0.0, "What is left meanwhile.", least=0),
    ),
    problems=_problems,
)
