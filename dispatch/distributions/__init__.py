"""Distributions of one number, held in batches: one row for each interval or tender."""

from dispatch.distributions.base import Marginals
from dispatch.distributions.fitting import bandwidths, fit_samples
from dispatch.distributions.kernels import KERNELS, Kernel
from dispatch.distributions.mixed import Mixed
from dispatch.distributions.parametric import Normal, Uniform
from dispatch.distributions.sampled import Discrete, Smoothed
from dispatch.distributions.samples import Samples

__all__ = [
    "KERNELS",
    "Discrete",
    "Kernel",
    "Marginals",
    "Mixed",
    "Normal",
    "Samples",
    "Smoothed",
    "Uniform",
    "bandwidths",
    "fit_samples",
]
