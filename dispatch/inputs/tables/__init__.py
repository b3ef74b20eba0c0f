"""One reader for every table: delimited text, workbooks and Parquet, however they were saved."""

from dispatch.inputs.tables.files import InputFile
from dispatch.inputs.tables.reading import read_table
from dispatch.inputs.tables.table import MISSING_INSTANT, Table
from dispatch.inputs.tables.words import header_key

__all__ = ["MISSING_INSTANT", "InputFile", "Table", "header_key", "read_table"]
