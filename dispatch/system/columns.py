"""The columns of the fleet tables. Reading, validation and the reference all follow this list."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, nan
from typing import Literal

REQUIRED = None


@dataclass(frozen=True)
class Column:
    name: str
    default: float | str | None
    """What an empty cell means: `REQUIRED`, a value, or NaN where the meaning says."""
    meaning: str
    kind: Literal["number", "text", "flag", "time"] = "number"
    least: float = -inf
    most: float = inf
    varies: bool = False
    """Whether a series may replace it."""
    is_limit: bool = False
    """Whether it may be infinite."""


def _limit(name: str, default: float | None, meaning: str, least: float = 0.0) -> Column:
    return Column(name, default, meaning, least=least, varies=True, is_limit=True)


def _rate(name: str, meaning: str, least: float = -inf) -> Column:
    return Column(name, 0.0, meaning, least=least, varies=True)


_NAME = Column("name", REQUIRED, "Any text, unique across the fleet.", "text")

THERMAL = (
    _NAME,
    _limit("max_mw", REQUIRED, "The most that it produces."),
    _rate("min_mw", "The least that it produces while online.", 0),
    Column("fuel", "", "A name under `[fuels]`; with no fuel curve, just a label.", "text"),
    _rate("cost_fixed", "Per hour online, beside fuel and CO2."),
    _rate("cost_linear", "Per MWh."),
    _rate("cost_quadratic", "Per hour and MW squared.", 0),
    _rate("fuel_fixed", "MWh of fuel per hour online."),
    _rate("fuel_linear", "MWh of fuel per MWh."),
    _rate("fuel_quadratic", "MWh of fuel per hour and MW squared.", 0),
    _limit("ramp_up_mw_per_h", inf, "The fastest rise while online."),
    _limit("ramp_down_mw_per_h", inf, "The fastest fall while online."),
    Column("initial_mw", nan, "The output just before the day; unknown if empty.", least=0),
    _rate("start_cost", "Per start.", 0),
    Column("cold_start_cost", nan, "Per cold start; `start_cost` if empty.", least=0, varies=True),
    Column("cold_after_h", inf, "A start after more hours off is cold.", least=0, is_limit=True),
    Column("min_up_h", 0.0, "The shortest run.", least=0),
    Column("min_down_h", 0.0, "The shortest stop.", least=0),
    _limit("start_mw", inf, "The most in the first interval online."),
    _limit("stop_mw", inf, "The most in the last interval online."),
    Column("must_run", 0.0, "Online whenever it is available.", "flag", varies=True),
    Column(
        "initial_hours", nan, "Hours on (+) or off (−) so far; unknown if empty.", is_limit=True
    ),
)

STORAGE = (
    _NAME,
    _limit("turbine_mw", REQUIRED, "The most that it generates."),
    _limit("pump_mw", REQUIRED, "The most that it draws."),
    _limit("capacity_mwh", REQUIRED, "The highest level."),
    Column("initial_mwh", REQUIRED, "The level at the start.", least=0),
    _rate("min_mwh", "The lowest level.", 0),
    Column("final_mwh", nan, "The level at the end; `initial_mwh` if empty.", least=0),
    Column("pump_efficiency", 1.0, "Level gained per MWh drawn.", least=0.01, most=1, varies=True),
    Column(
        "turbine_efficiency", 1.0, "MWh generated per level used.", least=0.01, most=1, varies=True
    ),
    _rate("inflow_mw", "Natural inflow, which may spill.", 0),
    Column("simultaneous", 0.0, "May pump and generate at once.", "flag"),
)

CONTRACTS = (
    _NAME,
    _limit("max_mw", REQUIRED, "The most that is bought.", -inf),
    Column("price", REQUIRED, "Per MWh, bought or sold.", varies=True),
    _limit("min_mw", 0.0, "The least; a negative value allows sales.", -inf),
)

QUOTAS = (
    Column("name", REQUIRED, "Any text, unique among the quotas.", "text"),
    Column("members", REQUIRED, "Plant or fuel names, joined by a vertical bar.", "text"),
    Column("measure", REQUIRED, "`output_mwh`, `fuel_mwh` or `co2_t`.", "text"),
    _limit("min", -inf, "The least per day; only for output.", -inf),
    _limit("max", inf, "The most per day.", -inf),
)

OUTAGES = (
    Column("name", REQUIRED, "A plant; it may have several rows.", "text"),
    Column("start", REQUIRED, "When the outage begins.", "time"),
    Column("end", REQUIRED, "When the plant is back.", "time"),
    Column("available_mw", 0.0, "What is left meanwhile.", least=0),
)

TABLES = {
    "thermal": THERMAL,
    "storage": STORAGE,
    "contracts": CONTRACTS,
    "quotas": QUOTAS,
    "outages": OUTAGES,
}
PLANT_KINDS = ("thermal", "storage", "contracts")
MEASURES = ("output_mwh", "fuel_mwh", "co2_t")

FUEL_SERIES = (_rate("price", ""), _rate("co2_t_per_mwh", "", 0))

SETTING_SERIES = (
    _rate("co2_price", "", 0),
    _rate("recourse.shortfall_cost", ""),
    _rate("recourse.surplus_cost", ""),
    _rate("headroom.up_mw", "", 0),
    _rate("headroom.up_share", "", 0),
    _rate("headroom.down_mw", "", 0),
    Column("demand.loss_share", 0.0, "", least=0, most=1, varies=True),
    Column("demand.reserve_share", 0.0, "", least=0, most=1, varies=True),
    _rate("demand.shift_mw", ""),
    _rate("settlement.imbalance_price", ""),
    _rate("settlement.shortfall_cost", ""),
    _rate("settlement.surplus_cost", ""),
)
"""Study keys that a series may replace, and the real prices at which a backtest may settle."""
