"""One reader for every table: delimited text, workbooks and Parquet, however they were saved."""

from dispatch.tables.files import InputFile
from dispatch.tables.reading import read_table
from dispatch.tables.table import MISSING_INSTANT, Table
from dispatch.tables.words import header_key

__all__ = ["MISSING_INSTANT", "InputFile", "Table", "header_key", "read_table"]
