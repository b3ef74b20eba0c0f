"""The tables whose columns vary in time: series, and the commitment."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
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
from dispatch.inputs.timeseries.overlaps import (
    OVERLAP_OPENING,
    join_series,
    overlap_notes,
    overlap_warnings,
    share_times,
)
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import DailyProfile, Profile
from dispatch.system.settings import Settings
from dispatch.tables import InputFile, Table
from dispatch.wording import named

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
    for header, given in settings.series.items():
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
            files = locator.find(given.file, source, f"{key}.file")
            column = read_named_column(files, given.column, settings.timezone, findings)
            column = replace(column, values=column.values * given.scale)
            problems.add(*_range_problems(target, column, settings))
            found.append((target, column))

    pieces: dict[tuple[str, str, str], list[Profile | DailyProfile]] = {}
    for target, profile in found:
        pieces.setdefault(target.key, []).append(profile)
    several = [profiles for profiles in pieces.values() if len(profiles) > 1]
    findings.notes.extend(_told_once(several, partial(overlap_notes, timezone=settings.timezone)))
    findings.warnings.extend(
        _told_once(several, partial(overlap_warnings, timezone=settings.timezone))
    )
    return {key: join_series(profiles) for key, profiles in pieces.items()}


def _series_table(
    file: InputFile, settings: Settings, targets: Targets, findings: Findings
) -> Iterator[tuple[Target, Profile | DailyProfile]]:
    table, problems = findings.read(file, AXES, settings.currency), findings.problems
    wanted = column_meanings(table, lambda h: targets.series(h, table.units.get(h, "")), findings)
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
        problems.add(*_repeated_columns(profiles, wanted))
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
    if target.column.name.startswith("recourse.") and not _has_recourse(settings, target.name):
        whose = f"the zone '{target.name}'" if target.name else "the study"
        message = f"This series replaces a recourse cost, but {whose} has none."
        remedy = "Add a [recourse] table with shortfall_cost and surplus_cost."
        yield profile.problem(message, remedy)


def _has_recourse(settings: Settings, zone: str) -> bool:
    zones = [zone] if zone else settings.zones
    return bool(settings.recourse) or any(settings.in_zone(name).recourse for name in zones)


def _repeated_columns(
    profiles: Mapping[str, Profile | DailyProfile], targets: Mapping[str, Target]
) -> Iterator[Problem]:
    """Within one table, neither of two columns is the later one."""
    by_target: dict[tuple[str, str, str], list[str]] = {}
    for header in profiles:
        by_target.setdefault(targets[header].key, []).append(header)
    for headers in by_target.values():
        for first, second in combinations(headers, 2):
            if share_times(profiles[first], profiles[second]):
                message = f"The column '{first}' already gives this series for the same times."
                yield profiles[second].problem(message, "Keep one of the two.")


def _told_once(
    series: Sequence[Sequence[Profile | DailyProfile]],
    tell: Callable[[Sequence[Profile | DailyProfile]], Iterator[str]],
) -> Iterator[str]:
    """Each sentence once, after the columns that it is true of."""
    columns: dict[str, list[str]] = {}
    for profiles in series:
        for sentence in tell(profiles):
            columns.setdefault(sentence, []).append(profiles[0].column or "")
    return (f"{OVERLAP_OPENING} {named(names)}: {text}" for text, names in columns.items())


def read_commitment(
    file: InputFile, units: Names, settings: Settings, findings: Findings
) -> dict[str, Profile | DailyProfile]:
    table, timezone = findings.read(file, AXES, settings.currency), settings.timezone
    wanted = column_meanings(table, lambda header: units.require(header, "thermal unit"), findings)
    profiles = read_profiles(
        table, list(wanted), timezone, findings.problems, flags=True, warnings=findings.warnings
    )
    return {wanted[header]: profile for header, profile in profiles.items()}


def column_meanings(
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
