"""How far a plan can be trusted, and whether more history would help (sections 3 and 4)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.distributions import fit_samples
from dispatch.distributions.bootstrap import CONFIDENCE, FEWEST_DAYS, Blocks
from dispatch.distributions.fitting import KernelName, has_spread
from dispatch.distributions.measures import l1_distance
from dispatch.errors import InputError, Problem
from dispatch.system.study import Study
from dispatch.workflows.dates import DateLike
from dispatch.workflows.explain import cost_if_certain
from dispatch.workflows.fit import require_estimator
from dispatch.workflows.plan import Plan
from dispatch.workflows.replanning import Replanner, Trial, TrialResult, run_trial
from dispatch.workflows.risk import whole_days
from dispatch.workflows.runner import Progress, Workers, run_all
from dispatch.workflows.schedule import schedule

_SIZES = 6
_BANDWIDTH_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_THIN_DENSITY = 0.02
"""Times the standard deviation. A normal density is that low 2.4 deviations from its mean."""


@dataclass(frozen=True)
class Stability:
    plan: Plan
    seed: int
    blocks: Blocks
    cost_interval: tuple[float, float]
    bootstrap: pd.DataFrame
    bands: pd.DataFrame
    plant_bands: pd.DataFrame
    convergence: pd.DataFrame
    rates: dict[str, float]
    """The fitted exponents of the errors in "cost" and "schedule", against the sample size."""
    bandwidth: pd.DataFrame
    distances: pd.DataFrame
    stochastic_value: float
    """The saving against planning for the expected demand (VSS)."""
    information_value: tuple[float, float]
    """The saving if demand were known beforehand (EVPI), and its standard error."""


def stability(
    study: Study,
    date: DateLike | None = None,
    seed: int = 0,
    resamples: int = 200,
    workers: Workers = Workers(),
    progress: Progress | None = None,
) -> Stability:
    _require(study, seed, resamples)
    plan = schedule(study.with_settings(look_ahead_hours=0), date)
    replanner = Replanner.of(plan)
    count, rng = len(replanner.past), np.random.default_rng(seed)
    if count < FEWEST_DAYS:
        message = f"This needs {FEWEST_DAYS} days of past errors, and the estimate has {count}."
        raise InputError(Problem(message, "Add history.", study.source, key="demand.history"))
    blocks = Blocks.for_series(np.nanmean(replanner.past, axis=1))
    sizes = np.unique(np.geomspace(max(count // 32, 5), count, _SIZES).round().astype(int))
    repeats = max(resamples // 10, 4)
    courses = whole_days(plan._workings, np.arange(len(plan.system)))
    spaced = np.unique(np.linspace(0, len(courses) - 1, min(len(courses), resamples)).astype(int))
    groups = {
        "bootstrap": [Trial(days) for days in blocks.draw(rng, resamples)],
        "convergence": [Trial(rng.integers(count, size=size)) for size in sizes.repeat(repeats)],
        "bandwidth": _smoothing_trials(),
        "distances": [
            Trial(np.arange(count // 2)),
            Trial(np.arange(count // 2, count)),
            Trial(estimator={"distribution": "kernel"}),
            Trial(estimator={"distribution": "normal"}),
        ],
        "foresight": [Trial(certain_mw=course) for course in courses[spaced]],
    }
    trials = [trial for group in groups.values() for trial in group]
    finished = iter(run_all(run_trial, replanner, trials, workers, progress))
    results = {name: [next(finished) for _ in group] for name, group in groups.items()}

    bootstrap = _costs(results["bootstrap"], plan)
    convergence = _convergence(_costs(results["convergence"], plan), sizes.repeat(repeats), plan)
    gains = np.array([result.cost_of_base - result.cost for result in results["foresight"]])
    return Stability(
        plan=plan,
        seed=seed,
        blocks=blocks,
        cost_interval=blocks.interval(plan.expected_cost, bootstrap["expected_cost"].to_numpy()),
        bootstrap=bootstrap.rename_axis("resample").reset_index(),
        bands=_bands(plan, results["bootstrap"]),
        plant_bands=_plant_bands(plan, results["bootstrap"]),
        convergence=convergence,
        rates={
            name: _rate(convergence, column)
            for name, column in (("cost", "cost_error"), ("schedule", "schedule_error_mw"))
        },
        bandwidth=_bandwidths(groups["bandwidth"], results["bandwidth"], plan),
        distances=_distances(replanner, groups["distances"], results["distances"]),
        stochastic_value=cost_if_certain(plan, corrected=True) - plan.expected_cost,
        information_value=(float(pd.Series(gains).mean()), float(pd.Series(gains).sem())),
    )


def _require(study: Study, seed: int, resamples: int) -> None:
    require_estimator(study)
    if study.settings.recourse is None:
        message = "Without prices for shortfall and surplus, errors in demand have no cost."
        raise InputError(Problem(message, "Add a [recourse] table.", study.source, key="recourse"))
    if seed < 0:
        raise InputError(Problem(f"{seed} is negative.", "Use 0 or more.", key="--seed"))
    if not 10 <= resamples <= 10_000:
        raise InputError(
            Problem(f"{resamples} is out of range.", "Use 10 to 10,000.", key="--resamples")
        )


def _smoothing_trials() -> list[Trial]:
    smooth = [
        Trial(estimator={"distribution": "kernel", "kernel": kernel}, bandwidth_factor=factor)
        for kernel in get_args(KernelName)
        for factor in _BANDWIDTH_FACTORS
    ]
    return [Trial(estimator={"distribution": "empirical"}), *smooth]


def _costs(results: list[TrialResult], plan: Plan) -> pd.DataFrame:
    """`regret` is what a trial's plan costs more than the real one, on the full estimate."""
    scheduled = plan.system["scheduled_mw"].to_numpy()
    shifts = np.array([result.net_mw.sum(axis=0) for result in results]) - scheduled
    columns = {
        "expected_cost": [result.cost for result in results],
        "regret": [max(result.cost_on_base - plan.expected_cost, 0.0) for result in results],
        "schedule_error_mw": np.sqrt((shifts**2).mean(axis=1)),
    }
    return pd.DataFrame(columns)


def _limits(resampled: Floats) -> Floats:
    limits: Floats = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    return limits


def _bands(plan: Plan, results: list[TrialResult]) -> pd.DataFrame:
    demand, table = plan._workings.demand, plan.system[["time", "scheduled_mw"]]
    low, high = _limits(np.array([result.net_mw.sum(axis=0) for result in results]))
    estimator = plan._workings.study.settings.estimator
    smooth = demand.marginals
    if estimator.distribution in ("empirical", "mean"):  # these have no density of their own
        smooth = fit_samples(demand.samples, "kernel", estimator.kernel, "azzalini")
    density = smooth.pdf(table["scheduled_mw"])
    thin = (density * demand.samples.std < _THIN_DENSITY) & has_spread(demand.samples)
    return table.assign(low_mw=low, high_mw=high, density=density, thin_density=thin.astype(int))


def _plant_bands(plan: Plan, results: list[TrialResult]) -> pd.DataFrame:
    low, high = _limits(np.array([result.net_mw.T.ravel() for result in results]))
    return plan.plants[["time", "name", "net_mw"]].assign(low_mw=low, high_mw=high)


def _convergence(costs: pd.DataFrame, sizes: Floats, plan: Plan) -> pd.DataFrame:
    errors = costs.assign(
        cost_error=(costs["expected_cost"] - plan.expected_cost).abs(), days=sizes
    )
    return (
        errors.groupby("days")[["cost_error", "schedule_error_mw", "regret"]].mean().reset_index()
    )


def _rate(convergence: pd.DataFrame, column: str) -> float:
    moved = convergence[convergence[column] > 1e-3]
    if len(moved) < 2:
        return np.nan
    return float(np.polyfit(np.log(moved["days"]), np.log(moved[column]), 1)[0])


def _bandwidths(trials: list[Trial], results: list[TrialResult], plan: Plan) -> pd.DataFrame:
    choices = {
        "kernel": [trial.estimator.get("kernel", "none") for trial in trials],
        "factor": [trial.bandwidth_factor * ("kernel" in trial.estimator) for trial in trials],
        "bandwidth_mw": [result.bandwidth_mw for result in results],
    }
    return pd.DataFrame(choices).join(_costs(results, plan))


def _distances(
    replanner: Replanner, trials: list[Trial], results: list[TrialResult]
) -> pd.DataFrame:
    rows = []
    for name, at in (("older against recent history", 0), ("kernel against normal", 2)):
        first, second = (replanner.demand(trial) for trial in trials[at : at + 2])
        distance, recourse = (
            l1_distance(first.marginals, second.marginals),
            replanner.outlook.recourse(first),
        )
        assert recourse is not None
        shift = (results[at + 1].net_mw - results[at].net_mw).sum(axis=0)
        change = results[at + 1].cost - results[at].cost
        rows.append(
            (
                name,
                distance.mean(),
                recourse.cost_bound(distance),
                change,
                np.sqrt(np.mean(shift**2)),
            )
        )
    columns = ["comparison", "l1_distance_mw", "cost_bound", "cost_change", "schedule_change_mw"]
    return pd.DataFrame(rows, columns=columns)
