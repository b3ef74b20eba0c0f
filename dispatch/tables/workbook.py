"""A workbook's sheets as grids."""

import datetime as dt
import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dispatch.errors import InputError, suggest
from dispatch.tables.archives import ZIP_MARK
from dispatch.tables.cells import Block, Grid
from dispatch.tables.files import MAX_SHEET_CELLS, InputFile
from dispatch.tables.header import HEAD_ROWS, count_expected
from dispatch.tables.number_formats import percent_rows
from dispatch.tables.sheet_survey import Survey, check_workbook, survey_sheet
from dispatch.tables.words import header_key, quoted


class Workbook:
    """An open workbook, which reads each sheet once. Methods take the `file` that errors name."""

    def __init__(self, data: bytes, file: InputFile) -> None:
        self._data = data
        self._parts = check_workbook(data, file) if data.startswith(ZIP_MARK) else {}
        with _calamine_faults(file):
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self.is_xlsx = bool(self._parts)
        self._surveys: dict[str, Survey] = {}
        self._grids: dict[str, Grid] = {}
        self._lock = threading.Lock()  # calamine serves one thread at a time

    def survey(self, name: str, file: InputFile) -> Survey:
        if name in self._parts and name not in self._surveys:
            self._surveys[name] = survey_sheet(self._data, self._parts[name], file)
        return self._surveys.get(name, Survey())

    def grid(self, name: str, file: InputFile) -> Grid:
        if name not in self._grids:
            self._grids[name] = replace(_as_grid(self.values(name, file)), sheet=name)
        return self._grids[name]

    def values(self, name: str, file: InputFile) -> list[list[Any]]:
        """The sheet's rows from cell A1, with numbers, flags and times as such."""
        with self._lock:
            return _read_sheet(self._book, name, self.survey(name, file), replace(file, sheet=name))


def open_workbook(data: bytes, file: InputFile) -> Workbook:
    """Open a workbook, or reuse it: a study may read all of its tables from the same one."""
    try:
        return _open_cached(data)
    except InputError as error:
        raise InputError(*(replace(p, file=file.label) for p in error.problems)) from None


@lru_cache(maxsize=2)
def _open_cached(data: bytes) -> Workbook:
    return Workbook(data, InputFile(Path(), ""))


def read_workbook(
    data: bytes, file: InputFile, expect: frozenset[str]
) -> tuple[Grid, tuple[str, ...]]:
    """The sheet that the settings name, or else the one that holds the expected headers."""
    book = open_workbook(data, file)
    names = _candidate_sheets(book, file)
    meant = [name for name in names if header_key(name) == file.purpose] or names
    file.check_row_limit(min((book.survey(name, file).rows for name in meant), default=0))
    grids = {name: book.grid(name, file) for name in names}
    scores = {name: _header_score(grid, expect) for name, grid in grids.items() if grid.columns}
    if not scores:
        return replace(Grid.of_blocks([]), sheet=file.settings.sheet), ()
    best = [name for name, score in scores.items() if score == max(scores.values())]
    best = [name for name in scores if header_key(name) == file.purpose] or best
    if len(best) > 1:
        raise file.error(
            f"Several sheets could hold the table: {', '.join(map(quoted, best))}.",
            f"Set {file.setting('sheet', best[0])}"
            + (f", or call the right one '{file.purpose}'" if file.purpose else "")
            + ". If each holds a part, save each as a file of its own and give them all.",
        )
    grid = replace(grids[best[0]], percent_rows=partial(percent_rows, data, file, best[0]))
    return grid, (f"Sheet {quoted(best[0])} was read.",) if len(scores) > 1 else ()


@contextmanager
def _calamine_faults(file: InputFile) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, InputError):
        raise
    except BaseException:  # a panic in Rust arrives as a class that cannot be imported
        raise file.damaged("workbook") from None


def _candidate_sheets(book: Workbook, file: InputFile) -> list[str]:
    """A file that has the very name of one of its sheets stands for that sheet."""
    names, wanted = book.names, file.settings.sheet
    if wanted is None:
        own = header_key(file.path.name)
        return [name for name in names if header_key(name) == own] or book.visible
    if wanted in names:
        return [wanted]
    if alike := [name for name in names if header_key(name) == header_key(wanted)]:
        return alike
    raise file.error(f"There is no sheet {quoted(wanted)}.", suggest(wanted, names))


def _header_score(grid: Grid, expect: frozenset[str]) -> int:
    lines = grid.lines(grid.filled_rows()[:HEAD_ROWS])
    return max((count_expected(line, expect) for line in lines), default=0)


def _read_sheet(
    book: CalamineWorkbook, name: str, survey: Survey, file: InputFile
) -> list[list[Any]]:
    file.check_shape(survey.rows, survey.columns, MAX_SHEET_CELLS)
    file.check_bytes(survey.text_bytes)
    with _calamine_faults(file):
        sheet = book.get_sheet_by_name(name)
        file.check_shape(sheet.total_height, sheet.total_width, MAX_SHEET_CELLS)
        rows = sheet.to_python(skip_empty_area=False)
    for (row, column), text in survey.faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    return rows


def _as_grid(rows: list[list[Any]]) -> Grid:
    grid = Grid.of_blocks([Block.of_rows([list(map(_as_text, row)) for row in rows])])
    stored = [
        np.array([isinstance(cell, float | int) for cell in cells])
        for cells in zip_longest(*rows, fillvalue="")
    ]
    return replace(grid, stored_numbers=stored)


def _as_text(cell: object) -> str:
    match cell:
        case str():
            return cell
        case float():
            return repr(cell).removesuffix(".0")
        case dt.datetime() if cell.year < dt.MAXYEAR:
            # Times are fractions of a day, so a column filled by adding hours drifts.
            return (cell + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
        case dt.time():
            return _as_text(dt.datetime.combine(dt.date.min, cell) - dt.datetime.min)
        case dt.timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case _:
            return str(cell)
