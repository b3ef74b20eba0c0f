"""All that a study file may hold, with the keys of every kind, and what may vary in time."""

from dataclasses import replace
from typing import Any

from pydantic import Field, create_model

from dispatch.fleet.kinds import KINDS, TABLES
from dispatch.keys import Section
from dispatch.system.columns import Column, rate
from dispatch.system.settings import FleetFiles, Settings
from dispatch.system.study import PREDICTORS

LATEST_FORMAT = 2
"""What new studies say as their `format`."""

_SECTIONS = {kind.key: kind.section for kind in KINDS if kind.section}


def _keys(name: str, fields: dict[str, Any]) -> Any:
    return create_model(name, __base__=Section, **fields)


_TableKeys = _keys(
    "TableKeys",
    {
        key: (str | None, Field(None, description=f"The table of {kind.nouns}."))
        for key, kind in TABLES.items()
    },
)
_SectionKeys = _keys("SectionKeys", {key: (model, model()) for key, model in _SECTIONS.items()})


class StudyFleet(FleetFiles, _TableKeys):  # type: ignore[misc, valid-type]
    """`[fleet]`, with a key for each kind's table."""


class StudySettings(_SectionKeys, Settings):  # type: ignore[misc, valid-type]
    """With a table for each kind that has settings."""

    fleet: StudyFleet = StudyFleet()


FUEL_SERIES = (rate("price", ""), rate("co2_t_per_mwh", "", 0))
SETTING_SERIES = (
    rate("co2_price", "", 0),
    rate("recourse.shortfall_cost", ""),
    rate("recourse.surplus_cost", ""),
    *(rate(f"{key}.{name}", "", 0) for key in _SECTIONS for name in _SECTIONS[key].model_fields),
    Column("demand.loss_share", 0.0, "", least=0, most=1, varies=True),
    Column("demand.reserve_share", 0.0, "", least=0, most=1, varies=True),
    rate("demand.shift_mw", ""),
    rate("settlement.imbalance_price", ""),
    rate("settlement.shortfall_cost", ""),
    rate("settlement.surplus_cost", ""),
)
"""Study keys that a series may replace, and the real prices at which a backtest may settle."""
ZONE_SECTIONS = ("recourse.", "demand.", "settlement.")
ZONE_SERIES = tuple(column for column in SETTING_SERIES if column.name.startswith(ZONE_SECTIONS))
"""Those that a zone may have a series of its own for."""


def predictor_column(name: str) -> Column:
    """Its unit does not matter. As a share, it also takes cells such as "40%" of cloud cover."""
    return replace(rate(PREDICTORS + name, "", unit="share"), since=2)
