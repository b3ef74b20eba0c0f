"""From the forecast and its errors to the distribution of the demand to serve."""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.distributions import Discrete, Marginals, Samples, bandwidths, fit_samples
from dispatch.distributions.fitting import has_spread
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


def demand_from(
    errors: Errors | None,
    forecast_mw: Floats,
    estimator: EstimatorSettings,
    scale: Floats,
    shift_mw: Floats,
) -> Demand:
    """Fit `scale · (forecast + error) + shift_mw`. Without errors, the forecast is certain."""
    centre = scale * forecast_mw + shift_mw
    bandwidth = np.zeros(len(centre))
    if errors is None:
        certain = Discrete.certain(centre)
        return Demand(certain, certain.samples, bandwidth, None, ())

    samples = errors.samples.transformed(scale, centre)
    if estimator.distribution == "kernel":
        bandwidth = bandwidths(samples, estimator.kernel, estimator.bandwidth)
    marginals = fit_samples(samples, estimator.distribution, estimator.kernel, bandwidth)

    warnings = errors.warnings
    points = int((~has_spread(samples) & (bandwidth == 0)).sum())
    if points and estimator.distribution != "mean":
        warnings += (
            f"In {points} of {len(centre)} intervals the past errors are all equal, so demand is "
            "taken as certain there (a point mass) and the plan does not hedge.",
        )
    return Demand(marginals, samples, bandwidth, errors, warnings)
