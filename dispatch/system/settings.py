"""The study file's keys, with their types, defaults and meanings."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from dispatch.distributions.fitting import Bandwidth, Family, KernelName
from dispatch.keys import Files, Number, Section, TimeZone
from dispatch.tables.settings import FileSettings

STEP_MINUTES = {"1h": 60, "30min": 30, "15min": 15}
MAX_DAYS = 14
MAX_PLANTS = 5_000
MAX_BUSES = 20_000
MAX_LINES = 30_000
MAX_ZONES = 200
MAX_PLANT_INTERVALS = 2_000_000


def _known_calendar(code: str) -> str:
    import holidays  # slow to import, and many studies need none

    country, _, region = code.partition("-")
    try:
        holidays.country_holidays(country, subdiv=region or None)
    except (NotImplementedError, TypeError, AttributeError):
        raise ValueError(
            f"'{code}' is not a holiday calendar. Use a country code such as \"DE\", "
            'or a region such as "DE-SN".'
        ) from None
    return code


def _bandwidth(value: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if value in ("azzalini", "cv") or (is_number and math.isfinite(value) and value > 0):
        return value
    raise ValueError(f'{value!r} is not a bandwidth. Use "azzalini", "cv" or a positive number.')


BandwidthRule = Annotated[Bandwidth, BeforeValidator(_bandwidth)]


class FleetFiles(Section):
    series: Files = Field((), description="One table or a list, of values that vary in time.")


class Fuel(Section):
    price: Number = Field(0, description="Per MWh of fuel.")
    co2_t_per_mwh: Number = Field(0, ge=0, description="Tonnes of CO2 per MWh of fuel.")


class DemandSettings(Section):
    history: Files = Field(
        (), description="A file, a pattern, a folder or a list: actuals and forecasts."
    )
    forecast: Files = Field((), description="The forecast to plan for; else the history's.")
    loss_share: Number = Field(0, ge=0, lt=1, description="Grid losses, as a share of load.")
    reserve_share: Number = Field(0, ge=0, lt=1, description="Reserve served like load.")
    screen: bool = Field(True, description="Leave impossible history out of the estimate.")
    quantity: Literal["load", "net_load"] = Field(
        "load", description="`net_load` is load less wind and solar, where the files hold it."
    )
    area: str | None = Field(None, description="Picks one area from a file with several.")
    scale: Number = Field(1, gt=0, description="Multiplies the load and its errors.")
    shift_mw: Number = Field(0, description="Added to the load, after `scale`.")


class _RecourseKeys(Section):
    shortfall_cost: Number = Field(description="Per MWh of demand above the schedule.")
    surplus_cost: Number = Field(0, description="Per MWh below it; negative when it is sold.")
    relative_to: str | None = Field(
        None, description="Names a market, on whose price the two costs are then spreads."
    )
    stay_within: Number | None = Field(
        None, gt=0, lt=1, description="0.9 keeps the schedule in demand's central 90% band."
    )


class RecourseSettings(_RecourseKeys):
    @model_validator(mode="after")
    def _no_free_money(self) -> RecourseSettings:
        if self.shortfall_cost + self.surplus_cost < 0:
            raise ValueError(
                f"Surplus would sell for {-self.surplus_cost:g}, more than the "
                f"{self.shortfall_cost:g} that shortfall costs. "
                "Make shortfall_cost + surplus_cost zero or more."
            )
        return self


class ZoneSettings(_RecourseKeys, DemandSettings):
    """Any key of `[demand]` or `[recourse]`. Only those that are given count."""

    shortfall_cost: Number = Field(0, description="Per MWh of demand above the schedule.")

    def given(self, section: type[Section]) -> dict[str, Any]:
        """The keys that replace those of one of the two tables."""
        return {key: getattr(self, key) for key in self.model_fields_set & {*section.model_fields}}

    @model_serializer(mode="wrap")
    def _only_given(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {k: value for k, value in serialise(self).items() if k in self.model_fields_set}


class EstimatorSettings(Section):
    model: Literal["conditional", "static", "none"] = Field(
        "conditional", description="`static` is the paper's; `none` is the default with no history."
    )
    distribution: Family = Field("kernel", description="`mean` has no spread.")
    kernel: KernelName = Field("triangular", description="The shape that smooths each residual.")
    bandwidth: BandwidthRule = Field("azzalini", description="A rule, or MW of demand.")
    window_days: int = Field(730, strict=True, ge=1, le=36_600, description="History to use.")
    lead_hours: Number = Field(
        24, ge=0, le=87_840, description="History counts up to this long before the day starts."
    )
    delay_hours: Number = Field(
        1, ge=0, le=87_840, description="For a re-plan, actuals count up to this long before it."
    )
    day_types: bool = Field(
        True, description="Tell working days and each day of the weekend apart."
    )


class CommitmentSettings(Section):
    mode: Literal["given", "optimise"] = Field(
        "given",
        description="`given` runs every unit that the table does not turn off; `optimise` decides.",
    )
    table: str | None = Field(None, description="Time, and a 0/1 column for each unit.")
    gap: Number = Field(0.001, ge=0, lt=1, description="Stop this close to the best commitment.")
    time_limit_s: Number = Field(60, gt=0, description="Then return the best one found.")


class SeriesColumn(Section):
    """A series taken from a named column of any file with time stamps."""

    file: Files = Field(min_length=1, description="A file, a pattern, a folder or a list.")
    column: str = Field(description="The header, or a part of it that fits only one column.")
    scale: Number = Field(1, description="Multiplies each value.")


class Settings(Section):
    """The keys that no kind of plant or rule owns. `inputs.schema` adds the others."""

    format: Literal[1, 2] = Field(1, description="2 switches on the columns that it added.")
    name: str | None = Field(None, description="The title of reports.")
    description: str | None = Field(None, description="A note printed under that title.")
    timezone: TimeZone = Field(description="The zone whose days are planned.")
    step: Literal["1h", "30min", "15min"] = Field("1h", description="The length of an interval.")
    currency: str = Field("EUR", description="A label; nothing is converted.")
    holidays: Annotated[str, AfterValidator(_known_calendar)] | None = Field(
        None, description='A country, "DE", or a region, "DE-SN".'
    )
    co2_price: Number = Field(0, ge=0, description="Per tonne.")
    look_ahead_hours: int = Field(
        0, strict=True, ge=0, le=168, description="Plan this much further, and keep only the day."
    )
    fleet: FleetFiles = FleetFiles()
    fuels: dict[str, Fuel] = Field(default_factory=dict)
    demand: DemandSettings = DemandSettings()
    recourse: RecourseSettings | None = None
    zones: dict[str, ZoneSettings] = Field(default_factory=dict)
    estimator: EstimatorSettings = EstimatorSettings()
    commitment: CommitmentSettings = CommitmentSettings()
    series: dict[str, SeriesColumn] = Field(default_factory=dict)
    files: dict[str, FileSettings] = Field(default_factory=dict)

    @property
    def step_minutes(self) -> int:
        return STEP_MINUTES[self.step]

    def in_zone(self, name: str) -> Self:
        """With a zone's own keys in `[demand]` and `[recourse]`."""
        own = self.zones[name]
        keys = (self.recourse.model_dump() if self.recourse else {}) | own.given(RecourseSettings)
        keys["relative_to"] = keys.get("relative_to") or None  # an empty one undoes the default
        tables = {
            "demand": self.demand.model_copy(update=own.given(DemandSettings)),
            "recourse": RecourseSettings.model_construct(**keys)
            if "shortfall_cost" in keys
            else None,
        }
        return self.model_copy(update=tables)
