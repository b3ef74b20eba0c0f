"""Parquet to a grid whose first row is the column names."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from dispatch.tables.cells import Grid, Texts
from dispatch.tables.files import InputFile

_UNNAMED_INDEX = "__index_level_"


def read_parquet(data: bytes, file: InputFile) -> Grid:
    try:
        table = _load(data, file)
        # pandas keeps the row numbers of a filtered frame, which are no part of the table.
        kept = [
            (name, column)
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not (name.startswith(_UNNAMED_INDEX) and pa.types.is_integer(column.type))
        ]
        columns = [pa.chunked_array([pa.array([name]), *_as_text(c).chunks]) for name, c in kept]
    except (pa.ArrowException, OSError, ValueError):
        raise file.damaged("Parquet file") from None
    height = len(table) + 1
    stored = [np.broadcast_to(_is_number(column.type), height) for _, column in kept]
    return Grid(columns, np.full(height, len(columns)), stored)


def _load(data: bytes, file: InputFile) -> Any:
    about = pa.parquet.read_metadata(pa.BufferReader(data))
    file.check_row_limit(about.num_rows)
    file.check_shape(about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    file.check_bytes(sum(group.total_byte_size for group in groups))
    # As dictionaries, texts can be measured before a long one is repeated a million times.
    reader = pa.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=about.schema.names)
    table = reader.read(use_threads=False)
    table.validate(full=True)
    file.check_bytes(sum(_text_bytes(chunk) for column in table.columns for chunk in column.chunks))
    return table


def _text_bytes(chunk: Any) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return 0
    lengths = pc.binary_length(chunk.dictionary.cast(pa.large_string()))
    return int(pc.sum(lengths.take(chunk.indices), min_count=0).as_py())


def _is_number(kind: Any) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    return any(test(kind) for test in tests)


def _as_text(column: Any) -> Texts:
    kind = column.type
    if pa.types.is_nested(kind):
        return pa.chunked_array([pa.repeat("#nested data", len(column))])
    if pa.types.is_floating(kind):
        column = pc.if_else(pc.is_nan(column), None, column)
    elif pa.types.is_timestamp(kind):
        column = column.cast(pa.timestamp(kind.unit)).cast(pa.timestamp("s"), safe=False)
        if kind.tz:  # stored as UTC, whatever the zone
            column = pc.binary_join_element_wise(column.cast(pa.string()), "Z", "")
    return column.cast(pa.string()).fill_null("")
