"""The table of stores: its columns, the checks on it, its arrays, and the levels they start at."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import nan

import numpy as np

from dispatch.arrays import Bools, Floats, previous
from dispatch.errors import Problem
from dispatch.fleet.common import reservoirs
from dispatch.fleet.common.cells import is_filled, named_in, out_of_order, warn_of_rows
from dispatch.fleet.common.conflicts import real_mw
from dispatch.system.columns import PLANT_BUS, PLANT_NAME, REQUIRED, Column, added, limit, rate
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values

STATE_KEY = "levels_mwh"


def _efficiency(name: str, meaning: str, alias: str) -> Column:
    return Column(name, 1.0, meaning, least=0.01, most=1, varies=True, aliases=(alias,))


COLUMNS = (
    PLANT_NAME,
    replace(limit("turbine_mw", REQUIRED, "The most that it gives."), aliases=("discharge_mw",)),
    replace(limit("pump_mw", REQUIRED, "The most that it draws."), aliases=("charge_mw",)),
    limit("capacity_mwh", REQUIRED, "The highest level."),
    Column("initial_mwh", REQUIRED, "The level at the start.", least=0),
    rate("min_mwh", "The lowest level.", 0),
    Column("final_mwh", nan, "The level at the end; `initial_mwh` if empty.", least=0),
    _efficiency("pump_efficiency", "Level gained per MWh drawn.", "charge_efficiency"),
    _efficiency("turbine_efficiency", "MWh given per level used.", "discharge_efficiency"),
    rate("inflow_mw", "Natural inflow, which may spill.", 0),
    Column("simultaneous", 0.0, "May charge and discharge at once.", "flag"),
    *added(
        rate("cycle_cost", "Wear, per MWh given.", 0, unit="currency mwh"),
        reservoirs.LOSS,
        Column(
            "end_value",
            nan,
            "Per MWh of level at the end, which is then free unless there is a `final_mwh`.",
            varies=True,
            unit="currency mwh",
        ),
        PLANT_BUS,
    ),
)


@dataclass(frozen=True)
class Stores(reservoirs.Reservoirs):
    turbine_mw: Floats
    pump_mw: Floats
    pump_efficiency: Floats
    turbine_efficiency: Floats
    inflow_mw: Floats
    simultaneous: Bools
    cycle_cost: Floats
    end_value: Floats
    """For each store; zero where the end level is fixed."""
    limits_before_mwh: tuple[Floats, Floats]
    """The lowest and the highest level that held for each store's initial one."""

    @property
    def start_limits_mwh(self) -> tuple[Floats, Floats]:
        """The lowest and the highest level at each interval's start."""
        lowest = np.minimum(self.limits_before_mwh[0], self.initial_mwh)
        highest = np.maximum(self.limits_before_mwh[1], self.initial_mwh)
        return previous(lowest, self.min_mwh), previous(highest, self.capacity_mwh)


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    for level in ("initial_mwh", "final_mwh"):
        yield from out_of_order(study, "storage", level, "capacity_mwh")
        yield from out_of_order(study, "storage", "min_mwh", level)


def warnings(study: Study) -> Iterator[str]:
    numbers = study.tables["storage"].numbers
    size_mw = real_mw(np.minimum(numbers["turbine_mw"], numbers["pump_mw"]))
    yield from warn_of_rows(
        study.tables["storage"],
        (numbers["capacity_mwh"] > 0) & (size_mw > 60 * numbers["capacity_mwh"]),
        "{names} would fill or empty in under a minute. Check that the power is not in kW.",
    )
    yield from reservoirs.unlikely_losses(study, "storage")
    yield from warn_of_rows(
        study.tables["storage"],
        is_filled(study, "storage", "end_value") & ~free_end(study),
        "the end_value of {names} is not used, since final_mwh fixes the level at the end.",
    )


def free_end(study: Study) -> Bools:
    return is_filled(study, "storage", "end_value") & np.isnan(
        study.tables["storage"].numbers["final_mwh"]
    )


def resolve(values: Values) -> Stores:
    records, column = values.study.tables["storage"], partial(values.column, "storage")
    caps, is_free = values.outage_caps("storage"), free_end(values.study)
    is_carried = named_in(records, values.carried(STATE_KEY))
    lowest, highest = (
        np.where(is_carried, values.just_before("storage", key), column(key)[:, 0])
        for key in ("min_mwh", "capacity_mwh")
    )
    return Stores(
        **reservoirs.resolve_levels(values, "storage", STATE_KEY, is_free),
        min_mwh=column("min_mwh"),
        turbine_mw=np.minimum(column("turbine_mw"), caps),
        pump_mw=np.minimum(column("pump_mw"), caps),
        pump_efficiency=column("pump_efficiency"),
        turbine_efficiency=column("turbine_efficiency"),
        inflow_mw=column("inflow_mw"),
        simultaneous=records.numbers["simultaneous"] == 1,
        cycle_cost=column("cycle_cost"),
        end_value=np.where(is_free, column("end_value")[:, -1], 0.0),
        limits_before_mwh=(lowest, highest),
    )


def correct(study: Study, state: State, earlier: Study | None) -> tuple[Study, State]:
    return reservoirs.correct_levels("storage", STATE_KEY, study, state, earlier, free_end(study))
