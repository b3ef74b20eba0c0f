"""Each interval's estimated distribution, beside its data and a normal fit."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.distributions import Marginals, fit_samples
from dispatch.distributions.fitting import has_spread
from dispatch.errors import InputError, Problem
from dispatch.estimation import Demand, Errors
from dispatch.planning.dates import DateLike, horizon_for
from dispatch.planning.zone import BalancingZone, Demands, estimate_zones, read_zones
from dispatch.system.study import Study
from dispatch.system.values import Values

_GRID_POINTS = 201


@dataclass(frozen=True)
class Fit:
    study: Study
    """As the zone sees it."""
    zone: BalancingZone
    demand: Demand
    intervals: pd.DataFrame
    """Each interval's moments, quantiles and Shapiro-Wilk test."""
    curves: dict[str, Floats]
    """On a grid of demand for each interval: the estimate, the normal fit and the data."""

    @property
    def errors(self) -> Errors:
        assert self.demand.errors is not None
        return self.demand.errors


def fit(study: Study, date: DateLike | None = None) -> list[Fit]:
    """One for each zone in which anything is uncertain."""
    values = Values(study, replace(horizon_for(study, date), look_ahead_hours=0))
    zones = read_zones(values)
    values.problems.raise_if_any()
    require_estimator(study)
    demands = estimate_zones(study, zones)
    require_errors(study, demands)
    return [
        Fit(own, zone, demand, _describe(zone, demand), _curves(demand))
        for own, zone, demand in zip(study.by_zone, zones, demands, strict=True)
        if demand.errors
    ]


def require_estimator(study: Study) -> None:
    if study.settings.estimator.model == "none":
        message = 'With model = "none" the forecast is taken as certain, so nothing is estimated.'
        remedy = 'Name a history under [demand], and use the model "conditional" or "static".'
        raise InputError(Problem(message, remedy, study.source, key="estimator.model"))


def require_errors(study: Study, demands: Demands) -> None:
    if not any(demand.errors for demand in demands):
        reasons = [text for demand in demands for text in demand.warnings]
        message = " ".join(["Nothing is uncertain, so nothing is estimated.", *reasons])
        remedy = "Give past forecasts and actuals, of the load or of wind and solar."
        raise InputError(Problem(message, remedy, study.source))


def _describe(zone: BalancingZone, demand: Demand) -> pd.DataFrame:
    from scipy import stats

    samples = demand.samples
    shape = np.full((len(samples), 4), np.nan)
    for row in np.flatnonzero(has_spread(samples) & (samples.counts >= 3)).tolist():
        values = samples.row(row)
        with warnings.catch_warnings(action="ignore"):  # p-values are rough above 5,000 values
            shape[row] = stats.skew(values), stats.kurtosis(values), *stats.shapiro(values)
    band = demand.marginals.quantile([[0.05, 0.5, 0.95]])
    columns = {
        "time": zone.horizon.times,
        "forecast_mw": zone.forecast_mw,
        "sample_size": samples.counts,
        "mean_mw": demand.marginals.mean,
        "std_mw": samples.std,
        "bandwidth_mw": demand.bandwidth_mw,
        **dict(zip(("q05", "q50", "q95"), band.T, strict=True)),
        **dict(
            zip(("skewness", "excess_kurtosis", "shapiro_w", "normality_p"), shape.T, strict=True)
        ),
    }
    return pd.DataFrame(columns)


def _curves(demand: Demand) -> dict[str, Floats]:
    samples = demand.samples
    data = fit_samples(samples, "empirical", "triangular", 1.0)
    normal = fit_samples(samples, "normal", "triangular", 1.0)
    low, high = data.quantile([[0.002, 0.998]]).T
    margin = np.maximum(0.1 * (high - low) + demand.bandwidth_mw, 1.0)
    grid = np.linspace(low - margin, high + margin, _GRID_POINTS, axis=1)
    return {
        "demand_mw": grid,
        "density": demand.marginals.pdf(grid),
        "cdf": demand.marginals.cdf(grid),
        "normal_density": normal.pdf(grid),
        "normal_cdf": normal.cdf(grid),
        "data_density": _histogram(data, grid),
        "data_cdf": data.cdf(grid),
    }


def _histogram(data: Marginals, grid: Floats, points_per_bin: int = 8) -> Floats:
    edges = grid[:, ::points_per_bin]
    heights = np.diff(data.cdf(edges)) / np.diff(edges)
    return np.column_stack([heights.repeat(points_per_bin, axis=1), heights[:, -1]])
