"""Any number of load files as one history."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dispatch.errors import InputError, Problem, Problems
from dispatch.inputs.folders import by_folder
from dispatch.inputs.timeseries.areas import same_area
from dispatch.inputs.timeseries.columns import SIDES, Quantity, Request, Role, Side
from dispatch.inputs.timeseries.downloads import as_one_file
from dispatch.inputs.timeseries.joining import disagreements, join
from dispatch.inputs.timeseries.load_file import LoadFile, read_load_file
from dispatch.inputs.timeseries.plausibility import scale_warnings
from dispatch.inputs.timeseries.steps import coarsest_step
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import History, Profile, joint_sheet
from dispatch.tables import InputFile
from dispatch.tables.files import MAX_ROWS
from dispatch.tables.spellings import DAY

MAX_YEARS = 50


@dataclass(frozen=True)
class LoadRecord:
    history: History
    """Unscreened, on an even grid at the coarsest of the files' steps."""
    forecast: Profile
    """At its own resolution. It may be empty."""
    timezone: str | None
    """The zone of the first file that has one."""
    notes: tuple[str, ...]
    """How each file was read."""
    warnings: tuple[str, ...]


def read_load(
    files: Sequence[InputFile],
    *,
    timezone: str | None,
    area: str | None,
    quantity: Quantity,
    role: Role = "history",
) -> LoadRecord:
    """Read and join actuals and forecasts, or raise `InputError` with the faults of every file.

    `timezone` is for stamps without an offset, where neither the file nor its settings name one.
    """
    request, problems = Request(timezone, area, quantity, role), Problems()
    runs = [
        (folder, list(_read_each(run, folder, request, problems)))
        for folder, run in by_folder(files)
    ]
    problems.raise_if_any()
    parts = [p for folder, run in runs for p in ([as_one_file(folder, run)] if folder else run)]

    source, sheet = name_files(files), joint_sheet(part.sheet for part in parts)
    pieces = {side: [part.sides[side] for part in parts if side in part.sides] for side in SIDES}
    joined = {side: join(pieces[side], source) for side in SIDES}
    history = _on_grid(joined, [piece for side in SIDES for piece in pieces[side]], source, sheet)
    warnings = [warning for part in parts for warning in part.warnings]
    warnings += _mixed_areas([part for _, run in runs for part in run], history.place)
    for side in SIDES:
        warnings += disagreements(pieces[side], side)
    if role == "history":
        warnings += _missing_sides(history, parts)
        warnings += scale_warnings(history, quantity)
    notes = tuple(note for part in parts for note in part.notes)
    zone = next((part.timezone for part in parts if part.timezone), None)
    forecast = replace(joined["forecast"], sheet=joined["forecast"].sheet or sheet)
    return LoadRecord(history, forecast, zone, notes, tuple(warnings))


def name_files(files: Sequence[InputFile]) -> str:
    if len(files) > 3:
        return f"{files[0].label} and {len(files) - 1} more files"
    return ", ".join(file.label for file in files)


def _read_each(
    files: Sequence[InputFile], folder: str, request: Request, problems: Problems
) -> Iterator[LoadFile]:
    for file in files:
        try:
            yield read_load_file(file, request)
        except InputError as error:
            first, *others = error.problems
            if folder and file.in_study:
                way_out = "If the file is not needed, move it out of the folder."
                first = replace(first, remedy=f"{first.remedy} {way_out}")
            problems.add(first, *others)


def _on_grid(
    joined: Mapping[Side, Profile], pieces: Sequence[Profile], source: str, sheet: str | None
) -> History:
    if not pieces:
        remedy = "Download the data again."
        raise InputError(Problem("There are no load values.", remedy, source, sheet=sheet))
    steps = [coarsest_step(piece.starts, piece.ends) for piece in pieces]
    step, coarsest = max(steps), pieces[int(np.argmax(steps))]
    # The grid follows the coarsest file, whose hours need not begin when those of UTC do.
    anchors = coarsest.starts[coarsest.ends - coarsest.starts == step]
    first = min(int(piece.starts[0]) for piece in pieces)
    first -= int(first - anchors[len(anchors) // 2]) % step
    last = max(int(piece.ends[-1]) for piece in pieces)
    if last - first > MAX_YEARS * 366 * DAY or last - first > MAX_ROWS * step:
        span = " to ".join(describe_instant(at, "UTC")[:10] for at in (first, last - 1))
        message = (
            f"The data runs from {span}, past the limit of {MAX_YEARS} years "
            f"or {MAX_ROWS:,} intervals."
        )
        remedy = "Look for a mistyped year, or use less."
        raise InputError(Problem(message, remedy, source, sheet=sheet))
    starts = np.arange(first, last, step)
    actual, forecast, given = (joined[side].average(starts, starts + step) for side in SIDES)
    actual = np.where(np.isnan(actual), forecast + given, actual)
    forecast = np.where(np.isnan(forecast), actual - given, forecast)
    residual = np.where(np.isnan(actual - forecast), given, actual - forecast)
    held = np.flatnonzero(~(np.isnan(actual) & np.isnan(forecast) & np.isnan(residual)))
    kept = slice(held[0], held[-1] + 1) if len(held) else slice(0, 1)
    start = int(starts[kept][0])
    return History(start, step // 60, actual[kept], forecast[kept], residual[kept], source, sheet)


def _mixed_areas(parts: Sequence[LoadFile], place: str) -> Iterator[str]:
    areas = list(dict.fromkeys(part.area for part in parts if part.area))
    if not all(same_area(areas[0], area) for area in areas[1:]):
        yield f"{place}: The joined files name different areas: {', '.join(areas)}."


def _missing_sides(history: History, parts: Sequence[LoadFile]) -> Iterator[str]:
    if not np.isnan(history.residual_mw).all():
        return
    general = "Add the other side's file, or name its column with actual_column or forecast_column."
    remedy = next((part.hint for part in parts if part.hint), general)
    if np.isnan(history.forecast_mw).all():
        fault = "There are actuals but no forecasts"
    elif np.isnan(history.actual_mw).all():
        fault = "There are forecasts but no actuals"
    else:
        fault = "The actuals and the forecasts cover different times"
        remedy = "Add what is missing."
    yield f"{history.place}: {fault}, so no forecast error is known. {remedy}"
