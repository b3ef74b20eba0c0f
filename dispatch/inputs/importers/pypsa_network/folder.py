"""Find the faults in a CSV folder that PyPSA would pass over, or report without their place."""

import csv
import io
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from dispatch.errors import InputError, Problem
from dispatch.inputs.importers.pypsa_network.sizes import MOST_ROWS, require_size
from dispatch.inputs.importers.source import Source, read_source
from dispatch.tables.words import counted, printable, quoted

_EXPORT_AGAIN = "Mend it, or export the network again with export_to_csv_folder."
_FLAGS = ("", "true", "false", "0", "1", "0.0", "1.0")
_NO_NUMBERS = ("", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None")
"""These read as empty in pandas."""
_MOST_OTHER_ROWS = 200_000
_LONGEST_CELL = 2**31 - 1


@dataclass(frozen=True)
class _Table:
    path: Path
    header: list[str]
    rows: dict[int, list[str]]
    """By the lines of the file on which they end."""

    def error(self, message: str, row: int | None = None, column: str | None = None) -> InputError:
        column = column and printable(column, 60)
        return InputError(Problem(message, _EXPORT_AGAIN, str(self.path), row, column))


def check_folder(source: Source, attributes: Mapping[str, pd.DataFrame]) -> None:
    """`attributes` holds PyPSA's description of each kind of component, by its file's stem."""
    files = {path.stem: path for path in sorted(source.path.glob("*.csv")) if path.is_file()}
    if "buses" not in files:
        raise source.error("The folder has no buses.csv.", _EXPORT_AGAIN)
    for path in (source.path / name for name in ("meta.json", "crs.json")):
        if path.is_file():
            _check_json(read_source(path))
    snapshots = 1
    if "snapshots" in files:
        table = _read(files["snapshots"], "snapshots")
        _check_cells(table, dict.fromkeys(("objective", "stores", "generators"), float))
        snapshots = len(table.rows)
    for stem, path in files.items():
        key, _, attribute = stem.partition("-")
        if key not in attributes or attribute.endswith("-pw"):
            continue
        types = attributes[key]["typ"].to_dict()
        if not attribute:
            _check_components(_read(path, key), types)
        elif key in files:
            _check_series(_read(path, "snapshots"), types.get(attribute, str), snapshots)
        else:
            raise source.error(f"The folder has {path.name}, but no {key}.csv.", _EXPORT_AGAIN)


def _check_json(file: Source) -> None:
    try:
        is_sound = isinstance(json.loads(file.content), dict)
    except (ValueError, RecursionError):
        is_sound = False
    if not is_sound:
        raise file.error("This is not a valid JSON object.", "Delete it; a study does not need it.")


def _read(path: Path, key: str) -> _Table:
    most_rows = MOST_ROWS.get(key, _MOST_OTHER_ROWS)
    rows = dict(islice(_rows(read_source(path)), most_rows + 2))
    require_size(key, len(rows) - 1, path)
    if not rows:
        raise InputError(Problem("The file is empty.", _EXPORT_AGAIN, str(path)))
    table = _Table(path, rows.pop(min(rows)), rows)
    if len(rows) > most_rows:
        raise table.error(f"The file has more rows than the limit of {most_rows:,}.")
    if len(table.header) == 1 and set(table.header[0]) & {";", "\t"}:
        raise table.error("PyPSA reads only cells that commas separate.", 1)
    if twice := [name for name, count in Counter(table.header).items() if count > 1]:
        raise table.error(f"The column {quoted(twice[0])} is given more than once.", 1)
    for row, cells in rows.items():
        if len(cells) != len(table.header):
            message = f"This row has {counted(len(cells), 'cell')}, but the header has"
            raise table.error(f"{message} {len(table.header):,}.", row)
    return table


def _rows(file: Source) -> Iterator[tuple[int, list[str]]]:
    try:
        text = file.content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        row = file.content.count(b"\n", 0, error.start) + 1
        raise file.error("This text is not in UTF-8.", "Save the file as UTF-8.", row) from None
    csv.field_size_limit(_LONGEST_CELL)  # a geometry can be long
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    try:
        yield from (
            (reader.line_num, cells) for cells in reader if "".join(cells).strip() or cells[1:]
        )
    except csv.Error as error:
        raise file.error(
            f"This is not valid CSV: {error}.", _EXPORT_AGAIN, reader.line_num
        ) from None


def _check_components(table: _Table, types: Mapping[str, type]) -> None:
    first_rows: dict[str, int] = {}
    for row, (name, *_) in table.rows.items():
        if not name:
            raise table.error("This row has no name.", row)
        if first_rows.setdefault(name, row) != row:
            raise table.error(f"{quoted(name)} is already given in row {first_rows[name]}.", row)
    for column in table.header[1:]:
        if column not in types and (meant := column.strip().lower()) in types:
            raise table.error(f"PyPSA would ignore this column, unless it is '{meant}'.", 1, column)
    _check_cells(table, types)


def _check_series(table: _Table, kind: type, snapshots: int) -> None:
    if len(table.rows) != snapshots:
        rows = counted(len(table.rows), "row")
        raise table.error(f"This has {rows}, but the network has {counted(snapshots, 'snapshot')}.")
    _check_cells(table, dict.fromkeys(table.header, kind))


def _check_cells(table: _Table, types: Mapping[str, type]) -> None:
    for at, column in enumerate(table.header[1:], 1):
        if (kind := types.get(column)) not in (bool, int, float):
            continue
        for row, cells in table.rows.items():
            if kind is bool and cells[at].lower() not in _FLAGS:
                raise table.error(f"{quoted(cells[at])} is neither True nor False.", row, column)
            if kind is not bool and not _is_number(cells[at], kind):
                raise table.error(f"{quoted(cells[at])} is not a number.", row, column)


def _is_number(text: str, kind: type | None) -> bool:
    try:
        return not math.isinf(float(text)) or kind is float
    except ValueError:
        return text in _NO_NUMBERS
