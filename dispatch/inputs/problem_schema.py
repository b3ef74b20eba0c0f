"""The keys of a problem file, which states any simple-recourse problem."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from dispatch.distributions.fitting import Family, KernelName
from dispatch.keys import Number, Section
from dispatch.system.settings import BandwidthRule, RecourseSettings
from dispatch.tables.settings import FileSettings

Numbers = Annotated[
    list[Number],
    BeforeValidator(lambda v: v.tolist() if hasattr(v, "tolist") else v),
    Field(min_length=1),
]
Limit = Annotated[float, Field(strict=True, allow_inf_nan=True, ge=-np.inf)]
Terms = Annotated[dict[str, Number], Field(min_length=1)]


class _Range(Section):
    min: Limit = -np.inf
    max: Limit = np.inf

    @model_validator(mode="after")
    def _ordered(self) -> _Range:
        if not (self.min <= self.max and self.min < np.inf and self.max > -np.inf):
            span = f"from {self.min:g} to {self.max:g}"
            raise ValueError(f"No value lies {span}. Lower min or raise max.")
        return self


class Variable(_Range):
    min: Limit = 0.0
    cost: Number = 0
    quadratic_cost: Number = Field(0, ge=0)


class Product(Section):
    """A cost on the product of two variables."""

    of: tuple[str, str]
    cost: Number


class Constraint(_Range):
    terms: Terms
    equals: Number | None = None

    @model_validator(mode="after")
    def _limited(self) -> Constraint:
        if (self.equals is None) != bool({"min", "max"} & self.model_fields_set):
            raise ValueError("Its limit is unclear. Give equals, or else min, max or both.")
        return self


class Demand(Section):
    uniform: tuple[Number, Number] | None = None
    normal: tuple[Number, Number] | None = None
    values: Numbers | None = None
    probabilities: Numbers | None = None
    sample: Numbers | None = None
    file: str | None = None
    column: str | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Demand:
        kinds = {"uniform"}, {"normal"}, {"values", "probabilities"}, {"sample"}, {"file", "column"}
        if {key for key, value in self if value is not None} not in kinds:
            raise ValueError(
                "This is no distribution. Give uniform = [low, high], normal = [mean, deviation], "
                "values with probabilities, a sample, or a file with a column."
            )
        if self.uniform and self.uniform[0] >= self.uniform[1]:
            raise ValueError("The range is empty. Give the lower end first.")
        if self.normal and self.normal[1] <= 0:
            raise ValueError("The standard deviation is not positive. Raise it.")
        if self.values and (shares := self.probabilities):
            if len(shares) != len(self.values):
                raise ValueError("The two lists differ in length. Give each value a probability.")
            if min(shares) < 0 or abs(sum(shares) - 1) > 1e-6:
                raise ValueError(
                    f"The probabilities sum to {sum(shares):g}. Make them sum to 1, with none "
                    "negative."
                )
        return self


class Tender(RecourseSettings):
    terms: Terms
    demand: Demand


class Estimator(Section):
    distribution: Family = "kernel"
    kernel: KernelName = "triangular"
    bandwidth: BandwidthRule = "azzalini"
    sample_size: int | None = Field(None, strict=True, ge=1, le=1_000_000)
    seed: int = Field(0, strict=True, ge=0)


class ProblemFile(Section):
    name: str | None = None
    variables: dict[str, Variable] = Field(min_length=1)
    products: list[Product] = Field(default_factory=list)
    constraints: dict[str, Constraint] = Field(default_factory=dict)
    tenders: dict[str, Tender] = Field(min_length=1)
    estimator: Estimator = Estimator()
    files: dict[str, FileSettings] = Field(default_factory=dict)
