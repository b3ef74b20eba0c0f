"""How far a plan can be trusted, and whether more history would help (sections 3 and 4)."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from dispatch.analysis.explain import cost_if_certain
from dispatch.analysis.risk import whole_days
from dispatch.analysis.trial_tables import (
    band_table,
    bandwidth_table,
    convergence_table,
    cost_table,
    distance_table,
    fitted_rate,
    heat_band_table,
    holding_band_table,
    plant_band_table,
    reserve_band_table,
)
from dispatch.analysis.trials import Trial, TrialBase, run_trial
from dispatch.distributions.bootstrap import FEWEST_DAYS, Blocks
from dispatch.distributions.fitting import KernelName
from dispatch.errors import InputError, Problem
from dispatch.planning.dates import DateLike
from dispatch.planning.plan import SolvedPlan
from dispatch.runner import Progress, Workers, run_all
from dispatch.system.study import Study
from dispatch.workflows.fit import require_errors, require_estimator
from dispatch.workflows.schedule import solve_days

_SIZES = 6
_BANDWIDTH_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


@dataclass(frozen=True)
class Stability:
    plan: SolvedPlan
    seed: int
    blocks: Blocks
    cost_interval: tuple[float, float]
    bootstrap: pd.DataFrame
    bands: pd.DataFrame
    plant_bands: pd.DataFrame
    heat_bands: pd.DataFrame
    holding_bands: pd.DataFrame
    reserve_bands: pd.DataFrame
    convergence: pd.DataFrame
    rates: dict[str, float]
    """The fitted exponents of the errors in "cost" and "schedule", against the sample size."""
    bandwidth: pd.DataFrame
    distances: pd.DataFrame
    stochastic_value: float
    """The saving against planning for the expected demand (VSS)."""
    information_value: tuple[float, float]
    """The saving if demand were known beforehand (EVPI), and its standard error."""
    search_gap: float | None
    """The widest that any trial was left with, if trials had to search."""


def stability(
    study: Study,
    date: DateLike | None = None,
    seed: int = 0,
    resamples: int = 200,
    workers: Workers = Workers(),
    progress: Progress | None = None,
) -> Stability:
    _require(study, seed, resamples)
    plan = solve_days(study.with_settings(look_ahead_hours=0), date)
    require_errors(study, plan.demands)
    trial_base = TrialBase.of(plan)
    plan = replace(trial_base.base, study=plan.study, fleet=plan.fleet, warnings=plan.warnings)
    count, rng = trial_base.past.shape[1], np.random.default_rng(seed)
    if count < FEWEST_DAYS:
        message = f"This needs {FEWEST_DAYS} days of past errors, and the estimate has {count}."
        key = next(z.study for z in plan.by_zone if z.demand.errors).key_of("demand", "history")
        raise InputError(Problem(message, "Add history.", study.source, key=key))
    blocks = Blocks.for_series(np.nanmean(trial_base.past, axis=(0, 2)))
    sizes = np.unique(np.geomspace(max(count // 32, 5), count, _SIZES).round().astype(int))
    repeats = max(resamples // 10, 4)
    courses = whole_days(plan)
    spaced = np.unique(np.linspace(0, len(courses) - 1, min(len(courses), resamples)).astype(int))
    groups = {
        "bootstrap": [Trial(days, with_courses=True) for days in blocks.draw(rng, resamples)],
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
    finished = iter(run_all(run_trial, trial_base, trials, workers, progress))
    results = {name: [next(finished) for _ in group] for name, group in groups.items()}

    bootstrap = cost_table(results["bootstrap"], plan)
    convergence = convergence_table(
        cost_table(results["convergence"], plan), sizes.repeat(repeats), plan
    )
    gains = np.array([result.cost_of_base - result.cost for result in results["foresight"]])
    widest_gap = max(result.gap for group in results.values() for result in group)
    return Stability(
        plan=plan,
        seed=seed,
        blocks=blocks,
        cost_interval=blocks.interval(plan.expected_cost, bootstrap["expected_cost"].to_numpy()),
        bootstrap=bootstrap.rename_axis("resample").reset_index(),
        bands=band_table(plan, results["bootstrap"]),
        plant_bands=plant_band_table(plan, results["bootstrap"]),
        heat_bands=heat_band_table(plan, results["bootstrap"]),
        holding_bands=holding_band_table(plan, results["bootstrap"]),
        reserve_bands=reserve_band_table(plan, results["bootstrap"]),
        convergence=convergence,
        rates={
            name: fitted_rate(convergence, column)
            for name, column in (("cost", "cost_error"), ("schedule", "schedule_error_mw"))
        },
        bandwidth=bandwidth_table(groups["bandwidth"], results["bandwidth"], plan),
        distances=distance_table(trial_base, groups["distances"], results["distances"]),
        stochastic_value=cost_if_certain(plan, corrected=True) - plan.expected_cost,
        information_value=(float(pd.Series(gains).mean()), float(pd.Series(gains).sem())),
        search_gap=widest_gap if trial_base.searches else None,
    )


def _require(study: Study, seed: int, resamples: int) -> None:
    require_estimator(study)
    if not any(zone.settings.recourse for zone in study.by_zone):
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
