"""The settings for reading a file whose content is ambiguous."""

from typing import Literal

from pydantic import Field

from dispatch.keys import Section, TimeZone


class FileSettings(Section):
    encoding: str | None = Field(None, description='A code page, such as "cp1250".')
    separator: str | None = Field(None, min_length=1, max_length=1, description="Between cells.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Is 03/04 April or March?")
    sheet: str | None = Field(None, description="The workbook's sheet.")
    timezone: TimeZone | None = Field(
        None, description="Of stamps with no offset; else the study's."
    )
    hour_ending: bool | None = Field(None, description="Stamps mark the end of their interval.")
    time_column: str | None = Field(None, description="The column of time stamps.")
    actual_column: str | None = Field(None, description="The column of actual load.")
    forecast_column: str | None = Field(None, description="The column of forecast load.")
    unit: Literal["kW", "MW", "GW", "kWh", "MWh", "GWh"] | None = Field(
        None, description="Of the load; energy is per interval."
    )
