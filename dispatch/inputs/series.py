"""The tables whose columns vary in time: series, and the commitment."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dispatch.errors import Problem, Problems
from dispatch.inputs.findings import Findings
from dispatch.inputs.locate import Locator
from dispatch.inputs.records import out_of_range, range_fault
from dispatch.inputs.targets import Names, Target, Targets, UnknownTarget
from dispatch.inputs.timeseries import read_named_column, read_profiles, time_columns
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
                found.extend(_series_table(file, settings.timezone, targets, findings))
    for header, named in settings.series.items():
        key = f'series."{header}"'
        with problems.collect():
            try:
                target = targets.series(header)
            except UnknownTarget as unknown:
                problems.add(Problem(unknown.message, unknown.remedy, source, key=key))
                continue
            files = locator.find(named.file, source, f"{key}.file")
            column = read_named_column(
                files, named.column, settings.timezone, warnings=findings.warnings
            )
            found.append((target, replace(column, values=column.values * named.scale)))

    series: Series = {}
    for target, profile in found:
        problems.add(*_range_problems(target, profile, settings))
        earlier = series.get(target.key)
        series[target.key] = profile if earlier is None else _joined(earlier, profile, problems)
    return series


def _series_table(
    file: InputFile, timezone: str, targets: Targets, findings: Findings
) -> Iterator[tuple[Target, Profile | DailyProfile]]:
    table = findings.read(file, AXES)
    wanted = _meanings(table, targets.series, findings)
    if not wanted:
        findings.warn(table, "it holds no series, and is not used.")
    for flags in (False, True):
        headers = [h for h, target in wanted.items() if (target.column.kind == "flag") == flags]
        if headers:
            profiles = read_profiles(
                table, headers, timezone, findings.problems, flags=flags, warnings=findings.warnings
            )
            yield from ((wanted[header], profile) for header, profile in profiles.items())


def _range_problems(
    target: Target, profile: Profile | DailyProfile, settings: Settings
) -> Iterator[Problem]:
    faulty = np.flatnonzero(out_of_range(target.column, profile.values))
    if faulty.size:
        first = faulty[0]
        message, remedy = range_fault(target.column, profile.values[first])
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
    file: InputFile, units: Names, timezone: str, findings: Findings
) -> dict[str, Profile | DailyProfile]:
    table = findings.read(file, AXES)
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
            numbers, flags = table.numbers(header, Problems()), table.flags(header, Problems())
            if np.isnan(numbers).all() and np.isnan(flags).all():
                findings.warn(table, f"the column '{header}' is not used.")
            else:
                findings.problems.add(table.problem(unknown.message, unknown.remedy, column=header))
    return meanings
