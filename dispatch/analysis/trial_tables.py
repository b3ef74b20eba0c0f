"""What the trials of a stability analysis show, as tables."""

import numpy as np
import pandas as pd

from dispatch.analysis.trials import Trial, TrialBase, TrialResult
from dispatch.arrays import Floats
from dispatch.distributions import fit_samples
from dispatch.distributions.bootstrap import CONFIDENCE
from dispatch.distributions.fitting import has_spread
from dispatch.distributions.measures import l1_distance
from dispatch.fleet.common.accounts import Arrays
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.zone_plan import ZonePlan, by_zone_if_several
from dispatch.system.study import plant_texts

_THIN_DENSITY = 0.02
"""Times the standard deviation. A normal density is that low 2.4 deviations from its mean."""


def cost_table(results: list[TrialResult], plan: SolvedPlan) -> pd.DataFrame:
    """`regret` is what a trial's plan costs more than the real one, on the full estimate."""
    shifts = np.array([result.scheduled_mw for result in results]) - plan.scheduled_mw
    columns = {
        "expected_cost": [result.cost for result in results],
        "regret": [max(result.cost_on_base - plan.expected_cost, 0.0) for result in results],
        "schedule_error_mw": np.sqrt((shifts**2).mean(axis=(1, 2))),
    }
    return pd.DataFrame(columns)


def _limits(resampled: Floats) -> Floats:
    limits: Floats = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    return limits


def band_table(plan: SolvedPlan, results: list[TrialResult]) -> pd.DataFrame:
    return by_zone_if_several(plan.study, [_zone_bands(zone, results) for zone in plan.by_zone])


def _zone_bands(plan: ZonePlan, results: list[TrialResult]) -> pd.DataFrame:
    demand, table = plan.demand, plan.system[["time", "scheduled_mw"]]
    low, high = _limits(np.array([result.scheduled_mw[plan.index] for result in results]))
    estimator = plan.study.settings.estimator
    smooth = demand.marginals
    if estimator.distribution in ("empirical", "mean"):  # these have no density of their own
        smooth = fit_samples(demand.samples, "kernel", estimator.kernel, "azzalini")
    density = smooth.pdf(table["scheduled_mw"])
    thin = (density * demand.samples.std < _THIN_DENSITY) & has_spread(demand.samples)
    return table.assign(low_mw=low, high_mw=high, density=density, thin_density=thin.astype(int))


def plant_band_table(plan: SolvedPlan, results: list[TrialResult]) -> pd.DataFrame:
    low, high = _limits(np.array([result.net_mw.T.ravel() for result in results]))
    return plan.plants[["time", "name", "net_mw"]].assign(low_mw=low, high_mw=high)


def heat_band_table(plan: SolvedPlan, results: list[TrialResult]) -> pd.DataFrame:
    """For the plants that feed a heat network."""
    low, high = _limits(np.array([result.courses["heat_mw"] for result in results]))
    table = plan.plants[["time", "name", "heat_mw"]].assign(low_mw=low, high_mw=high)
    feeding = [name for name, network in plant_texts(plan.study, "heat_network").items() if network]
    return table[table["name"].isin(feeding)].reset_index(drop=True)


def holding_band_table(plan: SolvedPlan, results: list[TrialResult]) -> pd.DataFrame:
    low, high = _limits(np.array([result.courses["held_mw"] for result in results]))
    return plan.own_tables["holdings"].assign(low_mw=low, high_mw=high)


def reserve_band_table(plan: SolvedPlan, results: list[TrialResult]) -> pd.DataFrame:
    """For the reserves that can be called."""
    low, high = _limits(np.array([result.courses["for_calls_mw"] for result in results]))
    held_mw = plan.fleet.held_for_calls(plan.operation).by_bid
    columns = {"held_mw": held_mw, "low_mw": low, "high_mw": high}
    return Arrays(plan.fleet.bids.names, plan.horizon).long_table("reserve", columns)


def convergence_table(costs: pd.DataFrame, sizes: Floats, plan: SolvedPlan) -> pd.DataFrame:
    errors = costs.assign(
        cost_error=(costs["expected_cost"] - plan.expected_cost).abs(), days=sizes
    )
    return (
        errors.groupby("days")[["cost_error", "schedule_error_mw", "regret"]].mean().reset_index()
    )


def fitted_rate(convergence: pd.DataFrame, column: str) -> float:
    moved = convergence[convergence[column] > 1e-3]
    if len(moved) < 2:
        return np.nan
    return float(np.polyfit(np.log(moved["days"]), np.log(moved[column]), 1)[0])


def bandwidth_table(
    trials: list[Trial], results: list[TrialResult], plan: SolvedPlan
) -> pd.DataFrame:
    choices = {
        "kernel": [trial.estimator.get("kernel", "none") for trial in trials],
        "factor": [trial.bandwidth_factor * ("kernel" in trial.estimator) for trial in trials],
        "bandwidth_mw": [result.bandwidth_mw for result in results],
    }
    return pd.DataFrame(choices).join(cost_table(results, plan))


def distance_table(
    trial_base: TrialBase, trials: list[Trial], results: list[TrialResult]
) -> pd.DataFrame:
    rows = []
    for name, at in (("older against recent history", 0), ("kernel against normal", 2)):
        first, second = (trial_base.demands(trial) for trial in trials[at : at + 2])
        distances = [
            l1_distance(a.marginals, b.marginals) for a, b in zip(first, second, strict=True)
        ]
        bound = sum(
            recourse.cost_bound(distance)
            for zone, demand, distance in zip(trial_base.base.zones, first, distances, strict=True)
            if (recourse := zone.recourse(demand))
        )
        shift = results[at + 1].scheduled_mw - results[at].scheduled_mw
        change = results[at + 1].cost - results[at].cost
        rows.append((name, np.mean(distances), bound, change, np.sqrt(np.mean(shift**2))))
    columns = ["comparison", "l1_distance_mw", "cost_bound", "cost_change", "schedule_change_mw"]
    return pd.DataFrame(rows, columns=columns)
