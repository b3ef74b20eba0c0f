"""Prices, limits and commitments that vary in time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InputError, Problems
from dispatch.inputs.findings import Findings
from dispatch.inputs.folders import by_folder
from dispatch.inputs.timeseries.areas import best_version
from dispatch.inputs.timeseries.axis import TIME_HEADERS, Axis, find_axis
from dispatch.inputs.timeseries.clocks import read_times_of_day
from dispatch.inputs.timeseries.downloads import newest_last, revisions
from dispatch.inputs.timeseries.headers import pick_column
from dispatch.inputs.timeseries.joining import join
from dispatch.inputs.timeseries.load import name_files
from dispatch.inputs.timeseries.overlaps import OVERLAP_OPENING, overlap_notes, overlap_warnings
from dispatch.inputs.timeseries.periods import read_periods
from dispatch.inputs.timeseries.sources import recognise
from dispatch.inputs.timeseries.units import stated_unit, to_megawatts
from dispatch.inputs.timeseries.vocabulary import PLAIN
from dispatch.system.horizon import HOUR
from dispatch.system.profiles import DailyProfile, Profile
from dispatch.tables import InputFile, Table, read_table
from dispatch.tables.words import counted


def read_profiles(
    table: Table,
    columns: Sequence[str],
    timezone: str,
    problems: Problems,
    *,
    flags: bool = False,
    warnings: list[str] | None = None,
) -> dict[str, Profile | DailyProfile]:
    """The columns over the table's time axis. If that axis is at fault, there are none.

    Any assumption that the user should hear of is added to `warnings`.
    """
    with problems.collect():
        values = {
            name: table.flags(name, problems) if flags else table.numbers(name, problems, gaps=True)
            for name in columns
        }
        return profiles_of(table, values, timezone, [] if warnings is None else warnings)
    return {}


def profiles_of(
    table: Table, values: Mapping[str, Floats], timezone: str, warnings: list[str]
) -> dict[str, Profile | DailyProfile]:
    """Values that were read from the table's columns, over its time axis."""
    axis = find_axis(table)
    if axis.date is None:
        return {**_daily_profiles(table, axis, values)}
    periods = read_periods(table, axis, values, PLAIN, timezone)
    warnings += [f"{table.file.place}: {warning}" for warning in periods.warnings]
    return {**periods.profiles}


def read_named_column(
    files: Sequence[InputFile], column: str, timezone: str, findings: Findings | None = None
) -> Profile:
    """A column of any files with time stamps. Power and energy become MW, and prices stay.

    What the user should hear, such as which of two files won, is added to `findings`.
    """
    findings, problems, read = findings or Findings(), Problems(), {}
    for file in files:
        with problems.collect():
            read[file] = _read_column(file, column, timezone, findings)
    problems.raise_if_any()
    profiles = []
    for folder, run in by_folder(files):
        found = [read[file] for file in run]
        profiles += [_join_downloads(folder, found, column, findings)] if folder else found
    about = f"{OVERLAP_OPENING} '{column}': "
    findings.notes.extend(about + note for note in overlap_notes(profiles, timezone))
    findings.warnings.extend(about + warning for warning in overlap_warnings(profiles, timezone))
    return join(profiles, name_files(files))


def _read_column(file: InputFile, column: str, timezone: str, findings: Findings) -> Profile:
    source, table = recognise(read_table(file, (*TIME_HEADERS, column)))
    name, axis, problems = pick_column(table, column), find_axis(table), Problems()
    if axis.date is None:
        remedy = "Add dates, or list the table under fleet.series."
        raise table.file.error("The rows have hours but no dates.", remedy)
    unit, table = stated_unit(table, name), replace(best_version(table, source), units={})
    values = {name: table.numbers(name, problems, gaps=True)}
    with problems.collect():
        periods = read_periods(table, axis, values, source, timezone)
    problems.raise_if_any()
    findings.warn(table, *periods.warnings)
    return to_megawatts(periods.profiles[name], unit or "MW")


def _join_downloads(
    folder: str, profiles: Sequence[Profile], column: str, findings: Findings
) -> Profile:
    profiles = newest_last(profiles)
    joined = join(profiles, folder)
    revised = revisions(profiles, joined, f"column '{column}'")
    findings.notes.append(" ".join([f"{folder}: {counted(len(profiles), 'file')} read.", *revised]))
    return joined


def _daily_profiles(
    table: Table, axis: Axis, values: Mapping[str, Floats]
) -> dict[str, DailyProfile]:
    column = table.column(axis.columns[0])
    ending = table.file.settings.hour_ending
    ending = axis.marks_ends if ending is None else ending
    hours, minutes = np.divmod(read_times_of_day(table, axis) - ending * HOUR, HOUR)
    bad = (hours < 0) | (hours > 23) | (minutes != 0)
    repeated = ~bad
    repeated[np.unique(np.where(bad, -1, hours), return_index=True)[1]] = False
    remedy = "Write a whole hour, or give dates and times in a column 'time'."
    if not ending and (hours == 24).any():
        remedy = f"If they count from 1 to 24, set {table.file.setting('hour_ending', True)}."
    span = "1 to 24" if ending else "0 to 23"
    faults = [
        *column.faults(bad, f"{{}} is not an hour from {span}.", remedy),
        *column.faults(repeated, "Hour {} is given twice.", "Keep one row for each hour."),
    ]
    if faults:
        raise InputError(*faults)
    profiles = {}
    for name, given in values.items():
        day = np.full(24, np.nan)
        day[hours] = given
        profiles[name] = DailyProfile(day, table.file.label, name, table.file.sheet)
    return profiles
