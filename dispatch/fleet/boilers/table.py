"""The table of boilers and heat pumps: its columns, the checks on it, and its arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problem
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.common.cells import refuse_rows, warn_of_rows
from dispatch.fleet.common.fuels import ELECTRICITY, has_price, unknown_fuels
from dispatch.system.columns import PLANT_BUS, PLANT_NAME, REQUIRED, Column, limit, rate
from dispatch.system.study import Study
from dispatch.system.values import Values

_MOST_WITH_FUEL, _MOST_COP = 2.5, 15.0
"""No boiler or absorption heat pump, and no electric heat pump, does better."""
_LEAST_LIKELY = 0.3
_TOO_EFFICIENT = "Write 90% as 0.9. For a heat pump, give its COP, and the fuel electricity."
COLUMNS = (
    PLANT_NAME,
    Column("heat_network", REQUIRED, "The one that it feeds.", "text", refers_to="heat_networks"),
    limit("max_heat_mw", REQUIRED, "The most heat that it gives."),
    Column(
        "fuel",
        REQUIRED,
        "A name under `[fuels]`, or `electricity`, which is drawn from the schedule.",
        "text",
        refers_to="fuels",
    ),
    Column(
        "efficiency",
        REQUIRED,
        "MWh of heat per MWh of fuel or power; for a heat pump, its COP.",
        least=0.01,
        varies=True,
    ),
    rate("cost_linear", "Per MWh of heat, beside fuel and CO2.", unit="currency mwh"),
    PLANT_BUS,
)


@dataclass(frozen=True)
class Boilers(Arrays):
    max_heat_mw: Floats
    power_per_mwh: Floats
    fuel_per_mwh: Floats
    fuel_price: Floats
    co2_t_per_mwh: Floats
    co2_price: Floats
    cost_linear: Floats


def is_electric(study: Study) -> Bools:
    fuels = study.tables["boilers"].texts["fuel"]
    return np.array([fuel.casefold() == ELECTRICITY for fuel in fuels], dtype=bool)


def _most_efficiency(study: Study) -> Floats:
    return np.where(is_electric(study), _MOST_COP, _MOST_WITH_FUEL)


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    boilers = study.tables["boilers"]
    yield from (unknown := list(unknown_fuels(study, "boilers", ~is_electric(study), ELECTRICITY)))
    faulty = boilers.numbers["efficiency"] > (_MOST_COP if unknown else _most_efficiency(study))
    message = "'{name}' cannot give {value:g} MWh of heat for each MWh that it takes."
    yield from refuse_rows(boilers, faulty, "efficiency", message, _TOO_EFFICIENT)


def warnings(study: Study) -> Iterator[str]:
    boilers = study.tables["boilers"]
    priced = np.array([has_price(study, fuel) for fuel in boilers.texts["fuel"]], dtype=bool)
    for marked, text in (
        (
            priced & is_electric(study),
            "the price of the fuel electricity is not used, since the power for {names} is drawn "
            "from the schedule. Put grid fees and taxes into cost_linear.",
        ),
        (~priced & ~is_electric(study), "the fuel of {names} costs nothing."),
        (
            boilers.numbers["efficiency"] < _LEAST_LIKELY,
            f"the efficiency of {{names}} is under {_LEAST_LIKELY:.0%}. A COP is no percentage.",
        ),
    ):
        yield from warn_of_rows(boilers, marked, text)


def resolve(values: Values) -> Boilers:
    study, column = values.study, partial(values.column, "boilers")
    efficiency, electric = column("efficiency"), is_electric(study)[:, None]
    values.refuse(
        "boilers",
        efficiency > _most_efficiency(study)[:, None],
        ("efficiency",),
        "The efficiency of '{name}' is too high to be real for {when}.",
        _TOO_EFFICIENT,
    )
    return Boilers(
        study.tables["boilers"].names,
        values.horizon,
        max_heat_mw=np.minimum(column("max_heat_mw"), values.outage_caps("boilers")),
        power_per_mwh=electric / efficiency,
        fuel_per_mwh=~electric / efficiency,
        fuel_price=values.of_fuels("boilers", "price"),
        co2_t_per_mwh=values.of_fuels("boilers", "co2_t_per_mwh"),
        co2_price=values.setting("co2_price"),
        cost_linear=column("cost_linear"),
    )
