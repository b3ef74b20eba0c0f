"""The demand side of a plan: the forecast, how it may err, and what a mismatch costs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation import (
    Demand,
    Errors,
    Sources,
    demand_around,
    learn_errors,
    reasons_for_certainty,
)
from dispatch.planning.balance import Band
from dispatch.planning.merit_order import Prices
from dispatch.planning.sources import read_sources
from dispatch.recourse.exact import Recourse
from dispatch.system.horizon import Horizon
from dispatch.system.settings import EstimatorSettings
from dispatch.system.study import Study
from dispatch.system.values import Values

Demands = Sequence[Demand]
"""One for each zone."""


@dataclass(frozen=True)
class BalancingZone:
    """The load that the scheduled power serves, and that shortfall and surplus are settled on.

    Its methods take the study as this zone sees it, which `Study.by_zone` gives.
    """

    horizon: Horizon
    raw_forecast_mw: Floats
    """As the files have it."""
    load_scale: float
    load_shift_mw: Floats
    uplift: Floats
    """1 + loss_share + reserve_share."""
    recourse_prices: Prices | None
    """Per MWh of shortfall and of surplus; None if the expected demand must be met exactly."""
    stay_within: float | None
    rival_band: Band | None = None
    """Widens the band, so that a plan for certain demand is as free as its rival."""

    @property
    def forecast_mw(self) -> Floats:
        return self.load_scale * self.raw_forecast_mw + self.load_shift_mw

    @property
    def served_forecast_mw(self) -> Floats:
        """The demand if no forecast errs."""
        factor = self.uplift * self.load_scale
        return factor * self.raw_forecast_mw + self.uplift * self.load_shift_mw

    def to_serve(self, load_mw: Floats) -> Floats:
        """The demand that follows from a load as the files would have it."""
        return self.uplift * (self.load_scale * load_mw + self.load_shift_mw)

    def estimate(self, study: Study, at: int | None = None) -> Demand:
        """On the eve, or for a re-plan at an instant."""
        errors = self.errors(study, at)
        demand = self.demand(errors, study.settings.estimator)
        warnings: Sequence[str] = demand.warnings
        if not (errors or study.settings.estimator.model == "none"):
            warnings = reasons_for_certainty(self.sources(study), self.horizon, study.settings, at)
        return replace(demand, warnings=tuple(map(study.about_zone, warnings)))

    def errors(self, study: Study, at: int | None = None) -> Errors | None:
        """From the study's estimator. None if nothing is uncertain."""
        if study.settings.estimator.model == "none":
            return None
        return learn_errors(self.sources(study), self.horizon, study.settings, at)

    def sources(self, study: Study) -> Sources:
        factor = self.uplift * self.load_scale
        return read_sources(study, self.horizon, self.raw_forecast_mw, factor)

    def demand(self, errors: Errors | None, estimator: EstimatorSettings) -> Demand:
        return demand_around(errors, self.served_forecast_mw, estimator)

    def recourse(self, demand: Demand) -> Recourse | None:
        """The paper's, in which no reserve is called. Its costs are per MW and interval."""
        if self.recourse_prices is None:
            return None
        shortfall, surplus = (price * self.horizon.step_h for price in self.recourse_prices)
        return Recourse(demand.marginals, shortfall, surplus)

    def band(self, demand: Demand) -> Band | None:
        """Where the scheduled power must stay, as far as the fleet allows."""
        if self.stay_within is None:
            return None
        band = Band(*demand.marginals.central_band(self.stay_within))
        return band.joined(self.rival_band.padded(len(self.horizon))) if self.rival_band else band

    def planned_part(self) -> BalancingZone:
        kept, prices = slice(self.horizon.planned), self.recourse_prices
        return replace(
            self,
            horizon=replace(self.horizon, look_ahead_hours=0),
            raw_forecast_mw=self.raw_forecast_mw[kept],
            load_shift_mw=self.load_shift_mw[kept],
            uplift=self.uplift[kept],
            recourse_prices=prices and (prices[0][kept], prices[1][kept]),
        )


def read_zones(values: Values) -> tuple[BalancingZone, ...]:
    """Faults go to `values.problems`."""
    return tuple(map(read_zone, values.by_zone))


def estimate_zones(study: Study, zones: Sequence[BalancingZone], at: int | None = None) -> Demands:
    return [zone.estimate(own, at) for zone, own in zip(zones, study.by_zone, strict=True)]


def read_zone(values: Values) -> BalancingZone:
    """From the values of one zone."""
    study, recourse = values.study, values.study.settings.recourse
    return BalancingZone(
        horizon=values.horizon,
        raw_forecast_mw=values.raw_forecast_mw,
        load_scale=study.settings.demand.scale,
        load_shift_mw=values.setting("demand.shift_mw"),
        uplift=1 + values.setting("demand.loss_share") + values.setting("demand.reserve_share"),
        recourse_prices=_prices(values) if recourse else None,
        stay_within=recourse.stay_within if recourse else None,
    )


def look_ahead_warnings(study: Study, horizon: Horizon) -> Iterator[str]:
    for zone in study.by_zone if horizon.look_ahead_hours else ():
        if zone.forecast is not None and (missing := np.isnan(zone.forecast.over(horizon))).any():
            yield zone.about_zone(
                f"There is no forecast for {horizon.describe(missing)}, in the look-ahead. "
                "The forecast of 24 hours earlier stands in for it."
            )


def _prices(values: Values) -> Prices:
    keys = ("recourse.shortfall_cost", "recourse.surplus_cost")
    shortfall, surplus = map(values.setting, keys)
    if (inverted := shortfall + surplus < 0).any():
        series = values.study.series
        culprit = next(series[key] for key in (("settings", "", k) for k in keys) if key in series)
        when = values.horizon.describe(inverted)
        message = f"Surplus would sell for more than shortfall costs, for {when}."
        message = values.study.about_zone(message)
        remedy = "Make shortfall_cost + surplus_cost zero or more."
        values.problems.add(culprit.problem(message, remedy))
    market = _market_price(values)
    return shortfall + market, surplus - market


def _market_price(values: Values) -> Floats | float:
    """The price that the recourse costs are spreads on, or else zero."""
    recourse = values.study.settings.recourse
    for key, records in values.study.tables.items():
        if recourse and records.of_plants and recourse.relative_to in records.names:
            return np.asarray(
                values.column(key, "price")[records.names.index(recourse.relative_to)]
            )
    return 0.0
