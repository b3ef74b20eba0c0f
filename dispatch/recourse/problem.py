"""A simple-recourse problem with names, and with demands that are stated or sampled."""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.distributions import Discrete, Marginals, Mixed, Samples, bandwidths, fit_samples
from dispatch.distributions.fitting import Bandwidth, Family, KernelName
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Program


@dataclass(frozen=True)
class Tender:
    shortfall_cost: float
    surplus_cost: float
    demand: Marginals | Floats
    """One row of a known distribution, or a sample from which to estimate one."""


@dataclass(frozen=True)
class RecourseProblem:
    """Make one with `dispatch.load_problem`."""

    name: str
    source: str
    program: Program
    """Its rows are the constraints, and then the tenders."""
    variables: list[str]
    constraints: list[str]
    tenders: dict[str, Tender]
    family: Family
    kernel: KernelName
    bandwidth: Bandwidth
    sample_size: int | None
    """If given, each demand is replaced by a sample of this size that is drawn from it."""
    seed: int
    checksums: dict[str, str]
    bandwidth_factor: float = 1.0

    def recourse(self) -> Recourse:
        rng, tenders = np.random.default_rng(self.seed), self.tenders.values()
        parts = [(np.array([row]), self._demand(t.demand, rng)) for row, t in enumerate(tenders)]
        return Recourse(
            Mixed(parts),
            np.array([tender.shortfall_cost for tender in tenders]),
            np.array([tender.surplus_cost for tender in tenders]),
        )

    def _demand(self, stated: Marginals | Floats, rng: np.random.Generator) -> Marginals:
        if self.sample_size is not None:
            source = stated if isinstance(stated, Marginals) else Discrete(Samples.of([stated]))
            stated = source.quantile(rng.random((1, self.sample_size)))[0]
        if isinstance(stated, Marginals):
            return stated
        samples = Samples.of([stated])
        width = self.bandwidth_factor * bandwidths(samples, self.kernel, self.bandwidth)
        return fit_samples(samples, self.family, self.kernel, width)
