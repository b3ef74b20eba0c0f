"""The tables whose columns vary in time: series, and the commitment."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import Problem, Problems
from dispatch.inputs import format_1
from dispatch.inputs.amounts import out_of_range, range_fault, read_amounts, tell_conversion
from dispatch.inputs.findings import Findings
from dispatch.inputs.locate import Locator
from dispatch.inputs.targets import Names, Target, Targets, UnknownTarget
from dispatch.inputs.timeseries import profiles_of, read_named_column, read_profiles, time_columns
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import DailyProfile, Profile, joint_sheet
from dispatch.system.settings import Settings
from dispatch.tables import InputFile, Table

Series = dict[tuple[str, str, str], Profile | DailyProfile]
AXES = ("time", "hour")
_Meaning = TypeVar("_Meaning")


def read_series(
    settings: Settings, source: str, targets: Targets, locator: Locator, findings: Findings
) -> Series:
    found: list[tuple[Target, Profile | DailyProfile]] = []
    problems = findings.problems
    with problems.collect():
        for file in locator.find(settings.fleet.series, source, "fleet.series"):
            with problems.collect():
                found.extend(_series_table(file, settings, targets, findings))
    for header, named in settings.series.items():
        key = f'series."{header}"'
        with problems.collect():
            try:
                target = targets.series(header)
            except UnknownTarget as unknown:
                problems.add(Problem(unknown.message, unknown.remedy, source, key=key))
                continue
            if target.heading.converts or target.heading.fault:
                remedy = f"Leave the unit out, and convert the values with {key}.scale."
                problems.add(Problem("This name cannot state a unit.", remedy, source, key=key))
                continue
            if not target.is_in_format_1:
                findings.beyond_format_1.append(key)
            files = locator.find(named.file, source, f"{key}.file")
            column = read_named_column(
                files, named.column, settings.timezone, warnings=findings.warnings
            )
            column = replace(column, values=column.values * named.scale)
            problems.add(*_range_problems(target, column, settings))
            found.append((target, column))

    series: Series = {}
    for target, profile in found:
        earlier = series.get(target.key)
        series[target.key] = profile if earlier is None else _joined(earlier, profile, problems)
    return series


def _series_table(
    file: InputFile, settings: Settings, targets: Targets, findings: Findings
) -> Iterator[tuple[Target, Profile | DailyProfile]]:
    table, problems = findings.read(file, AXES, settings.currency), findings.problems
    wanted = _meanings(table, lambda h: targets.series(h, table.units.get(h, "")), findings)
    if settings.format == 1:
        wanted = dict(_in_format_1(table, wanted, findings))
    if not wanted:
        findings.warn(table, "it holds no series, and is not used.")
    values: dict[str, dict[str, Floats]] = {"number": {}, "flag": {}}
    for header, target in wanted.items():
        tell_conversion(table, target.heading, settings.currency, findings)
        values[target.column.kind][header] = read_amounts(table, target.heading, problems, True)
    for columns in filter(None, values.values()):
        profiles = profiles_of(table, columns, settings.timezone, findings.warnings)
        for header, profile in profiles.items():
            written = partial(_cell_with, table, header, columns[header])
            problems.add(*_range_problems(wanted[header], profile, settings, written))
            yield wanted[header], profile


def _in_format_1(
    table: Table, wanted: dict[str, Target], findings: Findings
) -> Iterator[tuple[str, Target]]:
    """Format 1 refuses a series that it does not know, unless that holds only remarks."""
    for header, target in wanted.items():
        if target.is_in_format_1:
            heading = format_1.unconverted(table, target.heading, findings)
            yield header, replace(target, heading=heading)
        elif _holds_only_remarks(table, header):
            findings.warn(table, f"the column '{header}' is not used.")
        else:
            if not target.heading.fault:
                findings.beyond_format_1.append(f"the series '{header}'")
            yield header, target


def _cell_with(table: Table, header: str, values: Floats, value: float) -> str:
    """A value as it was written."""
    return next((table.text(header)[row] for row in np.flatnonzero(values == value)), "")


def _range_problems(
    target: Target,
    profile: Profile | DailyProfile,
    settings: Settings,
    written: Callable[[float], str] = lambda value: "",
) -> Iterator[Problem]:
    faulty = np.flatnonzero(out_of_range(target.column, profile.values))
    if faulty.size:
        first, value = faulty[0], profile.values[faulty[0]]
        message, remedy = range_fault(target.heading, value, written(value))
        when = f"hour {first}"
        if isinstance(profile, Profile):
            when = describe_instant(profile.starts[first], settings.timezone)
        others = f" So are {faulty.size - 1} more values." if faulty.size > 1 else ""
        yield profile.problem(f"At {when}, {message}{others}", remedy)
    if target.column.name.startswith("recourse.") and settings.recourse is None:
        message = "This series replaces a recourse cost, but the study has none."
        remedy = "Add a [recourse] table with shortfall_cost and surplus_cost."
        yield profile.problem(message, remedy)


def _joined(
    first: Profile | DailyProfile, second: Profile | DailyProfile, problems: Problems
) -> Profile | DailyProfile:
    """One series from two files, such as a file for each year. They may not overlap."""
    if isinstance(first, Profile) and isinstance(second, Profile):
        order = np.argsort(np.concatenate([first.starts, second.starts]), kind="stable")
        starts = np.concatenate([first.starts, second.starts])[order]
        ends = np.concatenate([first.ends, second.ends])[order]
        if np.all(starts[1:] >= ends[:-1]):
            values = np.concatenate([first.values, second.values])[order]
            source = f"{first.source}, {second.source}"
            sheet = joint_sheet([first.sheet, second.sheet])
            return Profile(starts, ends, values, source, first.column, sheet)
    message = f"{first.place} already gives this series for some of the same times."
    problems.add(second.problem(message, "Keep one of the two."))
    return first


def read_commitment(
    file: InputFile, units: Names, settings: Settings, findings: Findings
) -> dict[str, Profile | DailyProfile]:
    table, timezone = findings.read(file, AXES, settings.currency), settings.timezone
    wanted = _meanings(table, lambda header: units.require(header, "thermal unit"), findings)
    profiles = read_profiles(
        table, list(wanted), timezone, findings.problems, flags=True, warnings=findings.warnings
    )
    return {wanted[header]: profile for header, profile in profiles.items()}


def _meanings(
    table: Table, look_up: Callable[[str], _Meaning], findings: Findings
) -> dict[str, _Meaning]:
    """What each column beside the time axis refers to. One of remarks is left alone."""
    axis, meanings = time_columns(table), {}
    for header in (header for header in table.columns if header not in axis):
        try:
            meanings[header] = look_up(header)
        except UnknownTarget as unknown:
            if _holds_only_remarks(table, header):
                findings.warn(table, f"the column '{header}' is not used.")
            else:
                findings.problems.add(table.problem(unknown.message, unknown.remedy, column=header))
    return meanings


def _holds_only_remarks(table: Table, header: str) -> bool:
    numbers, flags = table.numbers(header, Problems()), table.flags(header, Problems())
    return bool(np.isnan(numbers).all() and np.isnan(flags).all())
