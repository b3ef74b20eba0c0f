"""The tables that run over time: series, the commitment, and a typed forecast."""

from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.schema import FUEL_SERIES, SETTING_SERIES, ZONE_SERIES
from dispatch.inputs.setting_keys import SERIES, Key
from dispatch.inputs.sheets import Sheet, axis_column, read_timed_sheet
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.study import ZONES, Study
from dispatch.tables import InputFile, header_key
from dispatch.ui.draft.attachments import attach, attached, free_name
from dispatch.ui.draft.document import Files
from dispatch.ui.draft.sheets import with_sheet

HOURS = tuple(map(str, range(24)))
_VARYING_FLAGS = {
    c.name for kind in TABLES.values() for c in kind.columns if c.kind == "flag" and c.varies
}


def series_column(header: str) -> Column:
    is_flag = header_key(header.rpartition(".")[2]) in _VARYING_FLAGS
    return Column(header, REQUIRED, "Replaces the fixed value.", "flag" if is_flag else "number")


def unit_column(header: str) -> Column:
    return Column(header, REQUIRED, "1 is online and 0 is off.", "flag")


def forecast_column(header: str) -> Column:
    return Column(header, REQUIRED, "The load that is forecast.")


def read_series_sheet(file: InputFile) -> Sheet:
    return read_timed_sheet(file, series_column)


def hourly_sheet(columns: Sequence[Column], value: float | None) -> Sheet:
    """The same for every day."""
    cells = {column.name: value for column in columns}
    return Sheet([axis_column("hour"), *columns], [{**cells, "hour": hour} for hour in HOURS])


def dated_sheet(table: pd.DataFrame, columns: Sequence[Column]) -> Sheet:
    """From a table whose first column holds times."""
    stamps = [time.isoformat(" ", "minutes") for time in table.iloc[:, 0]]
    cells = table.iloc[:, 1:].astype(float).to_dict("records")
    rows = [{**row, "time": stamp} for row, stamp in zip(cells, stamps, strict=True)]
    return Sheet([axis_column("time"), *columns], rows)


def with_only_sheet(files: Files, key: Key, sheet: Sheet, name: str) -> Files:
    return with_sheet(attach(files, key, []), key, sheet, name)


def with_new_series(files: Files, header: str, value: float | None) -> Files:
    name = free_name("hourly.csv", files)
    return with_sheet(files, SERIES, hourly_sheet([series_column(header)], value), name)


def without_series(files: Files, name: str, sheet: Sheet, headers: Sequence[str]) -> Files:
    """Remove columns from a file of series, and the file with its last one."""
    rest = sheet.without(headers)
    if any(column.kind != "text" for column in rest.columns):
        return with_sheet(files, SERIES, rest, name)
    return attach(files, SERIES, [file for file in attached(files, SERIES) if file.name != name])


def fixed_values(study: Study) -> dict[str, float]:
    """All that could vary in time and does not yet, by the header that its series would have."""
    return {header: value for key, header, value in _values(study) if key not in study.series}


def _values(study: Study) -> Iterator[tuple[tuple[str, str, str], str, float]]:
    for name, fuel in study.settings.fuels.items():
        for column in FUEL_SERIES:
            key = ("fuels", name, column.name)
            yield key, ".".join(key), getattr(fuel, column.name)
    for name, value in _settings(study, SETTING_SERIES):
        yield ("settings", "", name), name, value
    for zone in (zone for zone in study.by_zone if zone.zone):
        for name, value in _settings(zone, ZONE_SERIES):
            yield (ZONES, zone.zone, name), f"{ZONES}.{zone.zone}.{name.partition('.')[2]}", value
    named = {k: rows for k, rows in study.tables.items() if TABLES[k].role in ("plant", "rule")}
    uses = Counter(name for records in named.values() for name in records.names)
    for kind, records in named.items():
        for column in (column for column in TABLES[kind].columns if column.varies):
            for name, value in zip(records.names, records.numbers[column.name], strict=True):
                key = kind, name, column.name
                yield key, ".".join(key if uses[name] > 1 else key[1:]), float(value)


def _settings(study: Study, columns: Sequence[Column]) -> Iterator[tuple[str, float]]:
    """The value of each of these settings that the study has."""
    content = study.settings.model_dump(exclude={ZONES})
    for column in columns:
        section, _, last = column.name.rpartition(".")
        if (value := ((content.get(section) or {}) if section else content).get(last)) is not None:
            yield column.name, value
