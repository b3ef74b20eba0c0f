"""What really happened in a plan's intervals, and the prices at which a mismatch is settled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InputError, Problem
from dispatch.fleet.common.accounts import Accounts
from dispatch.fleet.kinds import PLANTS
from dispatch.planning.merit_order import Mismatch, Prices
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.zone import BalancingZone
from dispatch.system.horizon import Horizon
from dispatch.system.siting import own_plants
from dispatch.system.study import Study
from dispatch.system.values import Values
from dispatch.system.weather import ACTUAL, dated_series
from dispatch.wording import named

SETTLEMENT = ("imbalance_price", "shortfall_cost", "surplus_cost")
ONLY_SETTLED = ("actual_mw", "settlement.")
"""How the series begin that no plan sees. A gap in one means that it is not known yet."""


@dataclass(frozen=True)
class Actuals:
    """Of one zone, for each planned interval, with NaN in the gaps."""

    zone: int
    load_mw: Floats
    """With losses and reserve, as it is served."""
    weather_mw: Floats
    """What the weather allowed each plant. It is NaN for those of other zones."""
    prices: Prices

    def weather_error_mw(self, accounts: Accounts) -> Floats:
        """For each plant, how far that lay above what a plan counted on."""
        counted_on = accounts["net_mw"] + accounts.filled("curtailed_mw", 0.0)
        return np.nan_to_num(self.weather_mw - counted_on)

    def demand_mw(self, accounts: Accounts) -> Floats:
        """What a plan's scheduled power had to meet."""
        return np.asarray(self.load_mw - self.weather_error_mw(accounts).sum(axis=0))

    def mismatch(self, plan: SolvedPlan) -> Mismatch:
        """If the plan is carried out as it stands.

        The study's prices decide the calls, since the real ones are known only afterwards.
        """
        return plan.by_zone[self.zone].stack.against(self.demand_mw(plan.accounts))

    def imbalance_cost(self, plan: SolvedPlan) -> float:
        """With the calls."""
        return float(self.mismatch(plan).costs(self.prices, plan.horizon.step_h).sum())

    def foreseen_mw(self, inputs: PlanInputs) -> Floats:
        """The demand that perfect foresight plans for. It knows no more of a look-ahead."""
        count, zone = len(self.load_mw), inputs.zones[self.zone]
        forecast_mw = inputs.fleet.capability.most["net_mw"][:, :count]
        demand_mw = self.load_mw - np.nansum(self.weather_mw - forecast_mw, axis=0)
        return np.append(demand_mw, zone.served_forecast_mw[count:])


def read_actuals(study: Study, zones: Sequence[BalancingZone]) -> list[Actuals]:
    """As far as they are known. Where a settlement price is not, the study's own stands in."""
    return [_actuals(own, at, zones[at].planned_part()) for at, own in enumerate(study.by_zone)]


def _actuals(study: Study, index: int, zone: BalancingZone) -> Actuals:
    values, nothing = Values(study, zone.horizon), np.zeros(len(zone.horizon))
    weather = [
        kind.actual_mw(values)
        if kind.actual_mw
        else np.full((len(study.tables[kind.key]), len(nothing)), np.nan)
        for kind in PLANTS
    ]
    single, short, over = (
        study.series[key].over(zone.horizon) if key in study.series else nothing + np.nan
        for key in map(_key, SETTLEMENT)
    )
    usual = zone.recourse_prices or (nothing, nothing)
    prices = _first_known(short, single, usual[0]), _first_known(over, -single, usual[1])
    weather_mw = np.where(own_plants(study)[:, None], np.vstack(weather), np.nan)
    return Actuals(index, zone.to_serve(actual_load_mw(study, zone.horizon)), weather_mw, prices)


def complete_actuals(study: Study, zones: Sequence[BalancingZone]) -> list[Actuals]:
    """Raises `InputError` unless every interval has its load and its settlement prices."""
    actuals, values = read_actuals(study, zones), Values(study, zones[0].planned_part().horizon)
    for own, zone in zip(actuals, values.by_zone, strict=True):
        _require_complete(zone, own)
    values.problems.raise_if_any()
    return actuals


def _require_complete(values: Values, actuals: Actuals) -> None:
    study = values.study
    if study.history is None and study.has_load:
        table = f"zones.{study.zone}" if study.zone else "demand"
        message = f"The {'zone' if study.zone else 'study'} has no history."
        remedy = f"Name files with the actual load as history under [{table}]."
        raise InputError(Problem(message, remedy, study.source, key=table))
    if not study.has_load:  # then wind and solar are all that there is to settle
        for actual in dated_series(study, ACTUAL).values():
            values.complete(actual)
    elif study.history is not None and (missing := np.isnan(actuals.load_mw)).any():
        message = f"There is no actual for {values.horizon.describe(missing)}."
        values.problems.add(study.history.problem(message, "Add it to settle this day."))
    for key in map(_key, SETTLEMENT):
        if key in study.series:
            values.complete(study.series[key])


def actual_demand_mw(study: Study, zone: BalancingZone) -> Floats:
    """The load, less what wind and solar gave beyond their forecast, with NaN in any gap."""
    horizon, sources = zone.horizon, zone.sources(study)
    demand_mw, periods = (
        zone.to_serve(actual_load_mw(study, horizon)),
        (horizon.starts, horizon.ends),
    )
    for plant in sources.weather:
        if plant.actual is not None:
            courses = plant.actual.over(horizon), plant.forecast(*periods)
            actual_mw, forecast_mw = np.minimum(courses, plant.max_mw(*periods))
            demand_mw -= actual_mw - forecast_mw
    return demand_mw


def actual_load_mw(study: Study, horizon: Horizon) -> Floats:
    """As the files have it, in the planned intervals. A residual counts from the forecast."""
    if study.history is None or study.forecast is None:
        return np.full(horizon.planned, np.nan if study.has_load else 0.0)
    history = study.history.between(horizon.start, horizon.end)
    actual = history.profile(history.actual_mw).over(horizon)
    implied = study.forecast.over(horizon) + history.profile(history.residual_mw).over(horizon)
    return _first_known(actual, implied)[: horizon.planned]


def settles_at_real_prices(study: Study) -> bool:
    return any(_key(name) in zone.series for zone in study.by_zone for name in SETTLEMENT)


def has_prices(study: Study) -> bool:
    """A zone that is certain needs none, as long as another has them."""
    priced = [_has_prices(zone) for zone in study.by_zone]
    return any(priced) and not _unpriced_zones(study)


def _has_prices(zone: Study) -> bool:
    single, short, over = (_key(name) in zone.series for name in SETTLEMENT)
    return zone.settings.recourse is not None or single or (short and over)


def _unpriced_zones(study: Study) -> list[str]:
    errs = (zone for zone in study.by_zone if zone.history or dated_series(zone, ACTUAL))
    return [zone.zone for zone in errs if not _has_prices(zone)]


def require_prices(study: Study, job: str) -> None:
    if not has_prices(study):
        whose = named(filter(None, _unpriced_zones(study))) or "the study"
        message = f"{job} needs prices for shortfall and surplus, and {whose} has none."
        remedy = "Add a [recourse] table, or a series settlement.imbalance_price."
        raise InputError(Problem(message, remedy, study.source, key="recourse"))


def _key(name: str) -> tuple[str, str, str]:
    return "settings", "", f"settlement.{name}"


def _first_known(first: Floats, *others: Floats) -> Floats:
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first
