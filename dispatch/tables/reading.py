"""Read a file as a table. Its content tells the format, since its extension may be wrong."""

from collections.abc import Collection
from dataclasses import replace

from dispatch.tables.archives import ZIP_MARK, unpack
from dispatch.tables.cells import Grid
from dispatch.tables.decoding import to_utf8
from dispatch.tables.delimited import read_delimited
from dispatch.tables.files import MAX_BYTES, InputFile
from dispatch.tables.framing import frame
from dispatch.tables.table import Table
from dispatch.tables.words import header_key

_PARQUET_MARK = b"PAR1"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
WORKBOOK_MARKS = (ZIP_MARK, _XLS_MARK)


def read_table(file: InputFile, expect: Collection[str] = ()) -> Table:
    """Read a table, or raise `InputError`.

    `expect` holds header names that help to find the sheet, the separator and the header row.
    """
    keys = frozenset(map(header_key, expect))
    grid, notes = _read_grid(file, keys)
    file = replace(file, sheet=grid.sheet)
    if file.row_limit:  # for the workbooks whose size is not known before they are read
        file.check_row_limit(len(grid.filled_rows()))
    return frame(grid, file, keys, notes)


def _read_grid(file: InputFile, expect: frozenset[str]) -> tuple[Grid, tuple[str, ...]]:
    data = unpack(read_bytes(file), file)
    # These two readers are slow to import, and most studies need neither.
    if data.startswith(_PARQUET_MARK):
        from dispatch.tables.parquet import read_parquet

        return read_parquet(data, file), ()
    if data.startswith(WORKBOOK_MARKS):
        from dispatch.tables.workbook import read_workbook

        return read_workbook(data, file, expect)
    data, notes = to_utf8(data, file)
    return read_delimited(data, file, expect), notes


def read_bytes(file: InputFile) -> bytes:
    try:
        if file.path.is_dir():
            raise file.error("This is a folder.", "Name a file in it, or a pattern such as *.csv.")
        size = file.path.stat().st_size
        file.check_bytes(size)
        with file.path.open("rb") as stream:
            data = stream.read(size or MAX_BYTES + 1)  # a pipe has no size
    except (FileNotFoundError, ValueError):
        raise file.error("There is no such file.", "Check its name and its folder.") from None
    except OSError as error:
        raise file.error(
            f"The file cannot be opened: {error.strerror}.",
            "Check its permissions, and close it in other programs.",
        ) from None
    file.check_bytes(len(data))
    return data
