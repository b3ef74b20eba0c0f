"""A workbook's sheet to a grid."""

import datetime as dt
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dispatch.errors import InputError, suggest
from dispatch.tables.archives import ZIP_MARK
from dispatch.tables.cells import Block, Grid
from dispatch.tables.files import MAX_SHEET_CELLS, InputFile
from dispatch.tables.header import HEAD_ROWS, count_expected
from dispatch.tables.sheet_survey import Survey, survey_sheets
from dispatch.tables.words import header_key, quoted


def read_workbook(
    data: bytes, file: InputFile, expect: frozenset[str]
) -> tuple[Grid, tuple[str, ...]]:
    """The sheet that the settings name, or else the one that holds the expected headers."""
    surveys = survey_sheets(data, file) if data.startswith(ZIP_MARK) else {}
    with _calamine_faults(file):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = _candidate_sheets(book, file)
    meant = [name for name in names if header_key(name) == file.purpose] or names
    file.check_row_limit(min((surveys.get(name, Survey()).rows for name in meant), default=0))
    grids = {
        name: _read_sheet(book, name, surveys.get(name, Survey()), replace(file, sheet=name))
        for name in names
    }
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
    return grids[best[0]], (f"Sheet {quoted(best[0])} was read.",) if len(scores) > 1 else ()


@contextmanager
def _calamine_faults(file: InputFile) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, InputError):
        raise
    except BaseException:  # a panic in Rust arrives as a class that cannot be imported
        raise file.damaged("workbook") from None


def _candidate_sheets(book: CalamineWorkbook, file: InputFile) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    wanted = file.settings.sheet
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    if wanted in names:
        return [wanted]
    if alike := [name for name in names if header_key(name) == header_key(wanted)]:
        return alike
    raise file.error(f"There is no sheet {quoted(wanted)}.", suggest(wanted, names))


def _header_score(grid: Grid, expect: frozenset[str]) -> int:
    lines = grid.lines(grid.filled_rows()[:HEAD_ROWS])
    return max((count_expected(line, expect) for line in lines), default=0)


def _read_sheet(book: CalamineWorkbook, name: str, survey: Survey, file: InputFile) -> Grid:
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
    grid = Grid.of_blocks([Block.of_rows([list(map(_as_text, row)) for row in rows])])
    stored = [
        np.array([isinstance(cell, float | int) for cell in cells])
        for cells in zip_longest(*rows, fillvalue="")
    ]
    return replace(grid, stored_numbers=stored, sheet=name)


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
