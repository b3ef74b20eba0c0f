"""Tables with a time axis: load history, operators' exports, and series of prices and limits."""

from dispatch.inputs.timeseries.axis import time_columns
from dispatch.inputs.timeseries.load import LoadRecord, read_load
from dispatch.inputs.timeseries.series import profiles_of, read_named_column, read_profiles

__all__ = [
    "LoadRecord",
    "profiles_of",
    "read_load",
    "read_named_column",
    "read_profiles",
    "time_columns",
]
