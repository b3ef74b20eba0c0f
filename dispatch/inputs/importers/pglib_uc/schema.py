"""The keys of a pglib-uc case. Periods are hours, power is in MW, and costs are in dollars."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from dispatch.keys import Number
from dispatch.system.settings import MAX_DAYS, MAX_PLANTS


def _whole(hours: float) -> float:
    if not hours.is_integer():
        raise ValueError(f"{hours} is not a whole number of periods. Round it.")
    return hours


def _plannable(periods: int) -> int:
    if not 24 <= periods <= 24 * MAX_DAYS:
        raise ValueError(
            f"A plan covers 24 to {24 * MAX_DAYS} hours, and adding or dropping some of these "
            f"{periods:,} would change the optimum. Give a case within that range."
        )
    return periods


Amount = Annotated[Number, Field(ge=0)]
Hours = Annotated[Amount, AfterValidator(_whole)]
Series = Annotated[list[Amount], Field(fail_fast=True)]


class _Object(BaseModel):
    """Unknown keys are kept, to be listed. pglib-uc's own model does not read them."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False, defer_build=True)


class Point(_Object):
    mw: Amount
    cost: Number
    """The total for an hour at that output."""


class Start(_Object):
    lag: Hours
    """The time off from which this cost applies."""
    cost: Amount


class _Generator(_Object):
    name: str | None = None
    """Repeats its key, which is all that pglib-uc's model reads."""


class Thermal(_Generator):
    must_run: Literal[0, 1]
    power_output_minimum: Amount
    power_output_maximum: Amount
    ramp_up_limit: Amount
    ramp_down_limit: Amount
    ramp_startup_limit: Amount
    ramp_shutdown_limit: Amount
    time_up_minimum: Hours
    time_down_minimum: Hours
    power_output_t0: Amount
    unit_on_t0: Literal[0, 1]
    time_up_t0: Hours
    time_down_t0: Hours
    startup: list[Start] = Field(min_length=1, fail_fast=True)
    piecewise_production: list[Point] = Field(min_length=1, fail_fast=True)

    @property
    def hours_so_far(self) -> float:
        """How long it has been on, or off, before the first period."""
        return self.time_up_t0 if self.unit_on_t0 else self.time_down_t0


class Renewable(_Generator):
    power_output_minimum: Series
    power_output_maximum: Series


class Case(_Object):
    time_periods: Annotated[int, Field(strict=True), AfterValidator(_plannable)]
    demand: Series
    reserves: Series
    thermal_generators: dict[str, Thermal]
    renewable_generators: dict[str, Renewable]

    @model_validator(mode="before")
    @classmethod
    def _not_too_many(cls, content: Any) -> Any:
        """Count first, since listing the faults of a million generators would fill the memory."""
        groups = (content.get(key) for key in ("thermal_generators", "renewable_generators"))
        if (count := sum(len(group) for group in groups if isinstance(group, dict))) > MAX_PLANTS:
            raise ValueError(
                f"The case has {count:,} generators, above the limit of {MAX_PLANTS:,}. "
                "Merge small ones of one kind."
            )
        return content
