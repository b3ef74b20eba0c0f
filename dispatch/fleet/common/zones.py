"""Checks on the `zone` column, which buses and reserves have."""

from collections.abc import Iterator

from dispatch.errors import Problem, suggest
from dispatch.system.study import Study


def unknown_zones(study: Study, table: str) -> Iterator[Problem]:
    records, zones = study.tables[table], study.settings.zones
    for row, text in enumerate(records.texts["zone"]):
        if zones and text and text not in zones:
            remedy = f"{suggest(text, zones)} Or add it to the study as [zones.<name>]."
            yield records.problem(row, "zone", f"'{text}' is not a zone.", remedy)


def unused_zones(study: Study, table: str) -> Iterator[str]:
    records = study.tables[table]
    if len({*records.texts["zone"]} - {""}) > 1 and not study.settings.zones:
        yield (
            f"{records.place}: the column 'zone' is not used, and all is one zone. To balance "
            "each on its own, give it a table [zones.<name>] in the study."
        )
