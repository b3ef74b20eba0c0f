"""From the forecast and its errors to the distribution of the demand to serve."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.distributions import Discrete, Marginals, Samples, bandwidths, fit_samples
from dispatch.distributions.fitting import Family, KernelName, has_spread
from dispatch.estimation.forecast_errors import Errors
from dispatch.system.settings import EstimatorSettings


@dataclass(frozen=True)
class Demand:
    """The demand to serve in each interval, in MW."""

    marginals: Marginals
    samples: Samples
    bandwidth_mw: Floats
    """Zero where no kernel is used."""
    errors: Errors | None
    warnings: tuple[str, ...]
    family: Family
    kernel: KernelName

    @classmethod
    def certain(cls, demand_mw: Floats) -> Demand:
        point = Discrete.certain(demand_mw)
        return cls(point, point.samples, np.zeros(len(point)), None, (), "mean", "triangular")

    @property
    def uncertain_plants(self) -> tuple[str, ...]:
        """The wind and solar plants whose errors it holds."""
        return tuple(self.errors.by_day().weather) if self.errors else ()

    def first(self, count: int) -> Demand:
        return self.part(slice(count))

    def part(self, intervals: slice) -> Demand:
        """The same demand for some intervals only."""
        samples = self.samples.take(np.arange(len(self.samples))[intervals])
        shorter = replace(self, samples=samples, errors=self.errors and self.errors.part(intervals))
        return shorter.with_bandwidth(self.bandwidth_mw[intervals])

    def with_bandwidth(self, bandwidth_mw: Floats) -> Demand:
        marginals = fit_samples(self.samples, self.family, self.kernel, bandwidth_mw)
        return replace(self, marginals=marginals, bandwidth_mw=bandwidth_mw)


def demand_around(errors: Errors | None, centre_mw: Floats, estimator: EstimatorSettings) -> Demand:
    """Fit the demand that is forecast, plus its errors. Without errors, it is certain."""
    if errors is None:
        return Demand.certain(centre_mw)

    family, kernel, bandwidth = estimator.distribution, estimator.kernel, np.zeros(len(centre_mw))
    samples = errors.samples.transformed(np.ones(len(centre_mw)), centre_mw)
    if family == "kernel":
        bandwidth = bandwidths(samples, kernel, estimator.bandwidth)
    marginals = fit_samples(samples, family, kernel, bandwidth)

    warnings = errors.warnings
    points = int((~has_spread(samples) & (bandwidth == 0)).sum())
    if points and family != "mean":
        warnings += (
            f"In {points} of {len(centre_mw)} intervals the past errors are all equal, so demand "
            "is taken as certain there (a point mass) and the plan does not hedge.",
        )
    return Demand(marginals, samples, bandwidth, errors, warnings, family, kernel)
