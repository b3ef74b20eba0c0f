"""From samples to distributions: the choice of family and of bandwidth."""

from typing import Literal

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.distributions.base import Marginals
from dispatch.distributions.kernels import KERNELS, Kernel
from dispatch.distributions.mixed import Mixed
from dispatch.distributions.parametric import Normal
from dispatch.distributions.sampled import Discrete, Smoothed
from dispatch.distributions.samples import Samples

Family = Literal["kernel", "empirical", "normal", "mean"]
KernelName = Literal["triangular", "biweight", "epanechnikov"]
Bandwidth = Literal["azzalini", "cv"] | float

_CV_MAX_SAMPLE = 1500
_CV_DISTANCE_BINS = 2000


def fit_samples(
    samples: Samples, family: Family, kernel: KernelName, bandwidth: Bandwidth | Floats
) -> Marginals:
    """Fit each row. Where the bandwidth or standard deviation is zero, a row is a point mass."""
    if family == "mean":
        return Discrete.certain(samples.mean)
    if family == "empirical":
        return Discrete(samples)
    if family == "normal":
        width = np.where(has_spread(samples), samples.std, 0.0)
    elif isinstance(bandwidth, np.ndarray):
        width = bandwidth
    else:
        width = bandwidths(samples, kernel, bandwidth)
    wide, flat = np.flatnonzero(width > 0), np.flatnonzero(width <= 0)
    if not wide.size:
        return Discrete.certain(samples.mean)
    fitted: Marginals
    if family == "normal":
        fitted = Normal(samples.mean[wide], width[wide])
    else:
        fitted = Smoothed(samples.take(wide), KERNELS[kernel], width[wide])
    if not flat.size:
        return fitted
    return Mixed([(wide, fitted), (flat, Discrete.certain(samples.mean[flat]))])


def has_spread(samples: Samples) -> Bools:
    """Whether a row's values differ by more than rounding error."""
    return samples.std > 1e-9 * np.maximum(np.abs(samples.mean), 1e-3)


def bandwidths(samples: Samples, kernel: KernelName, rule: Bandwidth) -> Floats:
    """The bandwidth of each row. Both rules give zero for a row without spread."""
    if not isinstance(rule, str):
        return np.full(len(samples), float(rule))
    width = np.where(has_spread(samples), 0.5 * samples.std * samples.effective_size ** (-1 / 3), 0)
    if rule == "cv":
        for row in np.flatnonzero((width > 0) & (samples.counts > 2)).tolist():
            width[row] = _cross_validate(samples.row(row), KERNELS[kernel], width[row])
    return width


def _cross_validate(values: Floats, kernel: Kernel, guess: float) -> float:
    """Minimise the leave-one-out ∫ (1[x ≥ Xᵢ] − F₋ᵢ(x))² dx over the bandwidth.

    In closed form the score depends only on the distances between pairs of values. They are
    averaged in groups of equal size, and a very large sample is thinned first; its true size
    still sets the balance between bias and variance.
    """
    size = len(values)
    if size > _CV_MAX_SAMPLE:
        values = np.random.default_rng(0).choice(values, _CV_MAX_SAMPLE, replace=False)
    left, right = np.triu_indices(len(values), 1)
    distances = np.sort(np.abs(values[left] - values[right]))
    edges = np.linspace(0, len(distances), _CV_DISTANCE_BINS, endpoint=False)
    starts = np.unique(edges.astype(int))
    pairs = np.diff(starts, append=len(distances))
    distances, shares = np.add.reduceat(distances, starts) / pairs, pairs / len(distances)
    doubled = kernel.convolved()

    def score(widths: Floats) -> Floats:
        u = -distances / widths[:, None]
        between = 2 * kernel.surplus(u) - (size - 2) / (size - 1) * doubled.surplus(u)
        return widths * (between @ shares - doubled.surplus(np.zeros(1)) / (size - 1))

    best = guess
    for span in (40.0, 1.4, 1.03):
        candidates = best * np.geomspace(1 / span, span, 25)
        best = float(candidates[score(candidates).argmin()])
    return best
