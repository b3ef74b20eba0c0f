"""Combined heat and power: the columns of units that feed a heat network, and their arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problem
from dispatch.fleet.common.cells import is_given, refuse_rows, varies, warn_of_rows
from dispatch.system.columns import Column, limit, rate
from dispatch.system.study import Study
from dispatch.system.values import Values

COLUMNS = (
    Column(
        "heat_network",
        "",
        "The one that it feeds, if it is CHP.",
        "text",
        refers_to="heat_networks",
    ),
    limit("max_heat_mw", inf, "The most heat that it gives."),
    rate("power_to_heat", "The least MW of power for each MW of heat.", 0, unit="mw mw"),
    Column(
        "power_loss",
        0.0,
        "The MW of power that a MW of heat costs.",
        least=0,
        most=1,
        varies=True,
        unit="share",
    ),
    Column("back_pressure", 0.0, "Its power is exactly `power_to_heat` times its heat.", "flag"),
)


@dataclass(frozen=True)
class Chp:
    """All are zero or false for a unit that feeds no network."""

    max_heat_mw: Floats
    power_to_heat: Floats
    power_loss: Floats
    back_pressure: Bools
    """A column."""

    @property
    def loading_per_heat(self) -> Floats:
        """The least loading that a MW of heat needs."""
        return self.power_to_heat + self.power_loss

    def heat_at(self, loading_mw: Floats) -> Floats:
        """The most heat at a loading."""
        ratio = self.loading_per_heat
        allowed = np.divide(loading_mw, ratio, out=np.full(ratio.shape, np.inf), where=ratio > 0)
        return np.asarray(np.minimum(allowed, self.max_heat_mw))


def _is_chp(study: Study) -> Bools:
    return np.array(
        [bool(text) for text in study.tables["thermal"].texts["heat_network"]], dtype=bool
    )


def problems(study: Study) -> Iterator[Problem]:
    units, is_chp = study.tables["thermal"], _is_chp(study)
    back_pressure = is_chp & (units.numbers["back_pressure"] == 1)
    yield from refuse_rows(
        units,
        back_pressure & ~is_given(study, "thermal", "power_to_heat"),
        "power_to_heat",
        "'{name}' is a back-pressure unit, but nothing ties its power to its heat.",
        "Give the MW of power for each MW of heat, such as 0.5.",
    )
    unlimited = np.isinf(units.numbers["max_heat_mw"]) & ~varies(study, "thermal", "max_heat_mw")
    yield from refuse_rows(
        units,
        is_chp
        & ~back_pressure
        & unlimited
        & ~is_given(study, "thermal", "power_to_heat", "power_loss"),
        "max_heat_mw",
        "Nothing limits the heat of '{name}'.",
        "Give its max_heat_mw, power_to_heat and power_loss.",
    )


def warnings(study: Study) -> Iterator[str]:
    units, is_chp = study.tables["thermal"], _is_chp(study)
    tied = is_given(study, "thermal", "power_to_heat", "power_loss")
    limited = np.isfinite(units.numbers["max_heat_mw"]) & (units.numbers["max_heat_mw"] > 0)
    text = "there is no heat_network for {names}, so the columns for heat are not used there."
    yield from warn_of_rows(
        units, ~is_chp & (tied | limited | (units.numbers["back_pressure"] == 1)), text
    )
    text = "the heat of {names} costs nothing, with neither a power_to_heat nor a power_loss."
    yield from warn_of_rows(units, is_chp & ~tied, text)


def resolve_chp(values: Values) -> Chp:
    is_chp, column = _is_chp(values.study)[:, None], partial(values.column, "thermal")
    back_pressure = values.study.tables["thermal"].numbers["back_pressure"][:, None] == 1
    return Chp(
        max_heat_mw=np.where(is_chp, column("max_heat_mw"), 0.0),
        power_to_heat=is_chp * column("power_to_heat"),
        power_loss=is_chp * column("power_loss"),
        back_pressure=is_chp & back_pressure,
    )
