"""Wind and solar: plants that give what the weather allows, unless they are curtailed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import nan

import numpy as np

from dispatch.arrays import Floats, rows_with
from dispatch.fleet.common.accounts import Amounts, Arrays, ResultTables, recall_plants
from dispatch.fleet.common.cells import is_filled, named_in, varies, warn_of_rows
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.model import Block, Model, range_offer
from dispatch.fleet.common.reasons import TOUCHING, Limit, limits_where
from dispatch.fleet.renewables.check import check
from dispatch.system.columns import PLANT_BUS, PLANT_NAME, REQUIRED, Column, limit, rate
from dispatch.system.siting import own_plant_names
from dispatch.system.study import Study
from dispatch.system.values import Values
from dispatch.system.weather import ACTUAL, FORECAST, dated_series
from dispatch.wording import amount

_UNLIKELY_FORECAST = 2.0
"""A forecast of this many times the plant's size is more likely in kW than a curtailment order."""


@dataclass(frozen=True)
class Renewables(Arrays):
    min_mw: Floats
    available_mw: Floats
    cost_linear: Floats


def _warnings(study: Study) -> Iterator[str]:
    plants = study.tables["renewables"]
    yield from warn_of_rows(
        plants,
        ~is_filled(study, "renewables", "forecast_mw") & ~varies(study, "renewables", "max_mw"),
        "there is no forecast for {names}, so max_mw counts as available day and night. "
        "Add a series called <name>.forecast_mw.",
    )
    yield from warn_of_rows(
        plants,
        is_filled(study, "renewables", ACTUAL) & ~named_in(plants, dated_series(study, ACTUAL)),
        "the actual_mw of {names} has no dated values, so nothing is learnt from it, and plans "
        "take the forecast as certain. Give a series with past days of both.",
    )
    if any(
        zone.settings.demand.quantity == "net_load" and own_plant_names(zone) & {*plants.names}
        for zone in study.by_zone
    ):
        yield (
            f"{plants.place}: the demand is a net_load, from which wind and solar are already "
            "taken. Make sure that these plants are not counted twice."
        )


def _size_mw(values: Values) -> Floats:
    return np.minimum(values.column("renewables", "max_mw"), values.outage_caps("renewables"))


def _resolve(values: Values) -> Renewables:
    column = partial(values.column, "renewables")
    available_mw = np.fmin(column("forecast_mw"), _size_mw(values))
    min_mw = np.where(column("curtailable") > 0, column("min_mw"), np.inf)
    values.refuse(
        "renewables",
        np.isinf(available_mw),
        ("max_mw",),
        "Nothing limits what '{name}' gives for {when}.",
        "Give it a real max_mw, or a forecast_mw.",
    )
    names = values.study.tables["renewables"].names
    least_mw = np.minimum(min_mw, available_mw)
    return Renewables(names, values.horizon, least_mw, available_mw, column("cost_linear"))


def _doubts(plants: Renewables, values: Values) -> Iterator[str]:
    column = partial(values.column, "renewables")
    forecast, rating = column("forecast_mw"), column("max_mw")
    is_rated = ~varies(values.study, "renewables", "max_mw")[:, None] & (rating > 0)
    for row in rows_with(is_rated & (forecast > _UNLIKELY_FORECAST * rating)):
        yield (
            f"The forecast of '{plants.names[row]}' reaches {amount(forecast[row].max())} MW, far "
            f"above its max_mw of {amount(rating[row, 0])}, which caps it. Check its unit."
        )


def _delivery(plants: Renewables, mw: Floats) -> Amounts:
    return {"net_mw": mw, "output_mwh": mw * plants.horizon.step_h}


def _add(model: Model, plants: Renewables) -> Block:
    step_h, most_mw = plants.horizon.step_h, np.minimum(plants.available_mw, model.ceiling_mw)
    output = model.variables(plants.min_mw, most_mw)
    model.add_cost(output, plants.cost_linear * step_h)
    model.book(plants, "net_mw", (1, output))
    model.book(plants, "output_mwh", (step_h, output))
    model.offers.append(range_offer(plants, output, plants.min_mw, most_mw))
    return Block(lambda values, _: {"net_mw": values[output], "available_mw": plants.available_mw})


def _recall(plants: Renewables, tables: ResultTables) -> Amounts:
    net_mw, curtailed_mw = recall_plants(plants, tables, "net_mw", "curtailed_mw").values()
    return {"net_mw": net_mw, "available_mw": net_mw + curtailed_mw}


def _accounts(plants: Renewables, run: Amounts) -> Amounts:
    mw = run["net_mw"]
    return {
        **_delivery(plants, mw),
        "curtailed_mw": (run["available_mw"] - mw).clip(0.0),
        "spare_up_mw": plants.available_mw - mw,
        "spare_down_mw": mw - plants.min_mw,
        "marginal_cost": plants.cost_linear,
        "merit_cost": plants.cost_linear,
        "renewables_cost": mw * plants.cost_linear * plants.horizon.step_h,
    }


def _limits(plants: Renewables, run: Amounts) -> Iterator[Limit]:
    curtailed = run["net_mw"] < run["available_mw"] - TOUCHING
    return limits_where(plants.names, "curtailed", curtailed, weight=1)


RENEWABLES = Kind(
    key="renewables",
    title="Wind and solar",
    noun="wind or solar plant",
    holds_reserves="if named",
    columns=(
        PLANT_NAME,
        limit("max_mw", REQUIRED, "The most that it gives, whatever the forecast."),
        Column(FORECAST, nan, "What the weather allows; a series.", least=0, varies=True),
        Column(ACTUAL, nan, "What it did allow. Past days of it make it uncertain.", varies=True),
        rate("min_mw", "The least that it gives, if the weather allows as much.", 0),
        rate("cost_linear", "Per MWh; a subsidy is negative.", unit="currency mwh"),
        Column("curtailable", 1.0, "May give less than it can.", "flag", varies=True),
        PLANT_BUS,
    ),
    rating="max_mw",
    warnings=_warnings,
    resolve=_resolve,
    capability=lambda each: (_delivery(each, each.min_mw), _delivery(each, each.available_mw)),
    add=_add,
    check=check,
    recall=_recall,
    metered=lambda plants, run, net_mw: {**run, "net_mw": net_mw},
    actual_mw=lambda values: np.minimum(values.column("renewables", "actual_mw"), _size_mw(values)),
    causes={"renewables": "Wind and solar"},
    accounts=_accounts,
    limits=_limits,
    doubts=_doubts,
)
