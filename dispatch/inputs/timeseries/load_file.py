"""One file of load, as profiles in MW."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dispatch.errors import Problems
from dispatch.inputs.timeseries.areas import select_rows
from dispatch.inputs.timeseries.axis import TIME_HEADERS, Axis, find_axis
from dispatch.inputs.timeseries.columns import Request, Side, choose_columns
from dispatch.inputs.timeseries.doubts import assumptions, skips_rows, unused_columns_hint
from dispatch.inputs.timeseries.headers import fitting_columns
from dispatch.inputs.timeseries.joining import without_gaps
from dispatch.inputs.timeseries.periods import Periods, read_periods
from dispatch.inputs.timeseries.sources import recognise
from dispatch.inputs.timeseries.steps import coarsest_step, widen_sparse
from dispatch.inputs.timeseries.units import load_unit, to_megawatts
from dispatch.inputs.timeseries.vocabulary import Source
from dispatch.keys import MAX_MAGNITUDE
from dispatch.system.horizon import HOUR, describe_instant
from dispatch.system.profiles import Profile
from dispatch.tables import InputFile, Table, read_table
from dispatch.tables.spellings import DAY
from dispatch.tables.words import quoted

_LOAD_HEADERS = ("actual_mw", "forecast_mw", "residual_mw", "actual", "forecast", "load", "demand")


@dataclass(frozen=True)
class LoadFile:
    file: InputFile
    sheet: str | None
    sides: Mapping[Side, Profile]
    """The actual, the forecast and the residual, as far as they hold values."""
    area: str | None
    timezone: str | None
    """The zone of its stamps, if they are local times of a named one."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    hint: str | None
    """Names the unused columns that could hold a missing actual or forecast."""


def read_load_table(file: InputFile) -> Table:
    settings = file.settings
    named = filter(None, (settings.time_column, settings.actual_column, settings.forecast_column))
    return read_table(file, (*TIME_HEADERS, *_LOAD_HEADERS, *named))


def read_load_file(file: InputFile, request: Request) -> LoadFile:
    source, table = recognise(read_load_table(file))
    file, axis = table.file, find_axis(table)
    if axis.date is None:
        remedy = "Add the date to each time, as one column such as 2024-07-23."
        raise file.error("The rows have times of day but no column of dates.", remedy)
    table, area = select_rows(table, source, request.area)

    sides: dict[Side, Profile] = {}
    notes = list(table.notes)
    warnings: list[str] = []
    timezone = hint = None
    for part in _unstacked(table, source):
        choice = choose_columns(part, source, request)
        area = area or choice.area
        columns = list(dict.fromkeys(name for terms in choice.terms.values() for name in terms))
        periods = _read_columns(part, axis, columns, source, request.timezone)
        warnings += choice.warnings + periods.warnings
        warnings += assumptions(part, choice, periods)
        timezone = getattr(periods.zone, "key", None)
        hint = unused_columns_hint(part, source, choice, axis.columns)
        for side, terms in choice.terms.items():
            load, *renewables = (_in_megawatts(part, periods, name) for name in terms)
            subtracted = sum(one.average(load.starts, load.ends) for one in renewables)
            profile = without_gaps(replace(load, values=load.values - subtracted))
            if len(profile.values):
                _check_step(profile, file)
                sides[side] = profile
                notes.append(_describe(side, terms, load_unit(part, terms[0]), profile, periods))
    if request.role == "forecast" and "forecast" not in sides:
        raise file.error(
            "The file is given as the forecast, but holds no forecast values.",
            f"Give it a column forecast_mw, or set {file.setting('forecast_column')}.",
        )
    if not sides:
        warnings.append("The load columns hold no values.")
    opening = f"Read as {source.name}" + (f", area {area}." if area else ".")
    return LoadFile(
        file,
        file.sheet,
        sides,
        area,
        timezone,
        tuple(f"{file.place}: {note}" for note in (opening, *notes)),
        tuple(f"{file.place}: {warning}" for warning in dict.fromkeys(warnings)),
        hint,
    )


def _unstacked(table: Table, source: Source) -> Iterator[Table]:
    """Split a file with one value a row into a table for each kind of load that it holds."""
    if source.stacked is None:
        yield table
        return
    labels, holder = source.stacked
    kinds, which = table.column(fitting_columns(table, labels)[0]).distinct()
    value = fitting_columns(table, (holder,))[0]
    for at, kind in enumerate(kinds):
        part = replace(table, columns=tuple(kind if c == value else c for c in table.columns))
        if fitting_columns(part, source.load.actual + source.load.forecast):
            yield part.select(which == at)


def _read_columns(
    table: Table, axis: Axis, columns: list[str], source: Source, timezone: str | None
) -> Periods:
    problems = Problems()
    table = replace(table, units={})  # here any unit will do, since it is converted
    values = {name: table.numbers(name, problems, gaps=True) for name in columns}
    for name in columns:
        remedy = "Correct it, or leave the cell empty."
        huge = np.abs(values[name]) >= MAX_MAGNITUDE
        problems.add(*table.column(name).faults(huge, "{} cannot be a load.", remedy))
    with problems.collect():
        periods = read_periods(table, axis, values, source, timezone)
    problems.raise_if_any()
    return periods


def _in_megawatts(table: Table, periods: Periods, column: str) -> Profile:
    profile, unit = periods.profiles[column], load_unit(table, column)
    widened = replace(profile, ends=widen_sparse(profile.starts, profile.ends))
    # Energy is spread over the empty rows that follow it, but not over rows that are missing.
    measured = profile if skips_rows(periods) else widened
    return replace(widened, values=to_megawatts(measured, unit or "MW").values)


def _check_step(profile: Profile, file: InputFile) -> None:
    step = coarsest_step(profile.starts, profile.ends)
    if step > HOUR:
        days = round(step / DAY)
        pace = {0: f"{step / HOUR:g} hours apart", 1: "daily"}.get(days, f"{days} days apart")
        raise file.error(
            f"The values are {pace}, but hourly or finer data is needed.",
            "Download it again with a resolution of an hour or a quarter of an hour.",
        )
    if step % 60:
        raise file.error(
            f"The values are {step} seconds apart, which is not a whole number of minutes.",
            "Average them to a step such as 5, 15 or 60 minutes.",
        )


def _describe(
    side: Side, terms: tuple[str, ...], unit: str | None, profile: Profile, periods: Periods
) -> str:
    zone = getattr(periods.zone, "key", "UTC")
    first, last = (describe_instant(int(at), zone) for at in profile.starts[[0, -1]])
    return (
        f"The {side} is {' less '.join(quoted(name, 80) for name in terms)} "
        f"in {unit or 'MW (assumed)'}, with {periods.description}: {len(profile.values):,} values "
        f"of {coarsest_step(profile.starts, profile.ends) // 60} minutes from {first} to {last}, "
        f"with a mean of {profile.values.mean():,.1f} MW and a peak of {profile.values.max():,.1f}."
    )
