"""Plan one day again and again, each time with another view of its demand."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.distributions import Samples
from dispatch.estimation import Demand, side_by_side
from dispatch.planning.assemble import assemble
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import make_plan
from dispatch.planning.zone import Demands

SEARCH_GAP = 1e-5
"""The widest gap for a trial that still makes 0/1 choices. It is well below what history moves."""


@dataclass(frozen=True)
class Trial:
    days: Ints | None = None
    """The past days to estimate from, by position; all if None."""
    estimator: dict[str, str] = field(default_factory=dict)
    bandwidth_factor: float = 1.0
    certain_mw: Floats | None = None
    """Each zone's demand, known beforehand, in place of an estimate."""
    with_courses: bool = False
    """Whether to keep its heat and its holdings, which in a large fleet take much memory."""


@dataclass(frozen=True)
class TrialResult:
    cost: float
    cost_on_base: float
    """Of the trial's plan, under the real plan's estimate."""
    cost_of_base: float
    """Of the real plan, under the trial's estimate."""
    net_mw: Floats
    scheduled_mw: Floats
    """For each zone."""
    bandwidth_mw: float
    gap: float
    courses: dict[str, Floats]
    """`heat_mw` and `held_mw`, in the order of the tables of plants and of holdings, and
    `for_calls_mw` by bid and interval."""


@dataclass(frozen=True)
class TrialBase:
    base: SolvedPlan
    """With its commitment kept, so that a search's gap is not mistaken for instability."""
    past: Floats
    """The errors of each zone, past day and interval."""
    searches: bool
    """Whether 0/1 choices remain all the same, as for a curve that is not convex."""

    @classmethod
    def of(cls, plan: SolvedPlan) -> TrialBase:
        zones = [replace(zone, history=None) for zone in plan.study.by_zone]  # less for workers
        study = plan.study.with_loads_of(zones)
        base = replace(plan, study=study, fleet=plan.fleet.committed_as(plan.operation))
        model = assemble(base.fleet, base.bare_targets(plan.demands))
        searches = not model.program.fixes(model.switches.columns)
        past = side_by_side([demand.errors for demand in plan.demands], len(plan.horizon))
        return cls(_narrowed(base) if searches else base, past, searches)

    def demands(self, trial: Trial) -> Demands:
        if trial.certain_mw is not None:
            return [Demand.certain(mw) for mw in trial.certain_mw]
        return [self._demand(zone, trial) for zone in range(len(self.past))]

    def _demand(self, zone: int, trial: Trial) -> Demand:
        errors = self.base.demands[zone].errors
        if errors and trial.days is not None:
            errors = replace(errors, samples=_samples(self.past[zone], trial.days))
        estimator = self.base.study.with_estimator(**trial.estimator).settings.estimator
        demand = self.base.zones[zone].demand(errors, estimator)
        return demand.with_bandwidth(trial.bandwidth_factor * demand.bandwidth_mw)


def _samples(past: Floats, days: Ints) -> Samples:
    """An interval for which these days have no value keeps its whole sample."""
    columns = [
        whole if np.isnan(drawn).all() else drawn
        for drawn, whole in zip(past[days].T, past.T, strict=True)
    ]
    return Samples.of([column[~np.isnan(column)] for column in columns])


def _narrowed(plan: SolvedPlan) -> SolvedPlan:
    """Search to a narrow gap from now on, and first for the plan that trials are measured from."""
    search = plan.study.settings.commitment
    narrow = search.model_copy(update={"gap": min(search.gap, SEARCH_GAP)})
    plan = replace(plan, study=plan.study.with_settings(commitment=narrow))
    better = make_plan(plan, plan.demands)
    return better if better.expected_cost < plan.expected_cost - 0.005 else plan


def _courses(plan: SolvedPlan) -> dict[str, Floats]:
    return {
        "heat_mw": plan.accounts["heat_mw"].T.ravel(),
        "held_mw": plan.own_tables["holdings"]["held_mw"].to_numpy(),
        "for_calls_mw": plan.fleet.held_for_calls(plan.operation).by_bid,
    }


def run_trial(trial_base: TrialBase, trial: Trial) -> TrialResult:
    base, demands = trial_base.base, trial_base.demands(trial)
    plan = make_plan(
        base if trial.certain_mw is None else base.with_rival_bands(base.bands), demands
    )
    return TrialResult(
        cost=plan.expected_cost,
        cost_on_base=base.cost_of(plan),
        cost_of_base=plan.cost_of(base),
        net_mw=plan.accounts["net_mw"],
        scheduled_mw=plan.scheduled_mw,
        bandwidth_mw=float(np.mean([demand.bandwidth_mw for demand in demands])),
        gap=plan.gap,
        courses=_courses(plan) if trial.with_courses else {},
    )
