"""What the template says: its instructions, and the notes on settings and columns."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from pydantic.fields import FieldInfo

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.key_units import unit_of_key
from dispatch.inputs.schema import StudySettings
from dispatch.inputs.setting_keys import (
    FORECAST,
    HISTORY,
    SERIES,
    Key,
    in_zone,
    is_share,
    takes_several,
    zone_of,
)
from dispatch.inputs.sheets import Cell
from dispatch.inputs.toml_file import section_at
from dispatch.inputs.workbook.drop_downs import FLAGS, offer
from dispatch.inputs.workbook.layout import SHEET_OF
from dispatch.inputs.workbook.stored import stored_setting
from dispatch.inputs.workbook.zone_list import ZONE_LIST
from dispatch.keys import choices_of, member_types
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.siting import BUSES
from dispatch.wording import listing

TITLE = "A study for dispatch"

_WHEN = "The start of the interval, such as 2025-03-31 14:00, in the study's time zone."
_OR_HOUR = "For values that are the same every day, call this column hour, and count from 0 to 23."
_SERIES_HEADERS = (
    "Add a column for each value that varies. Head it with the row's name, a dot and the column "
    "that it replaces, as in Import.price, Wind.max_mw or Town.demand_mw; or with "
    "fuels.gas.price or a setting such as co2_price."
)
_FORECAST = Column("forecast_mw", REQUIRED, "The load that was forecast, in MW.")
TIMED = {
    "series": (
        Column(
            "time",
            REQUIRED,
            f"{_WHEN} {_OR_HOUR} {_SERIES_HEADERS}",
            "time",
        ),
    ),
    "history": (
        Column("time", REQUIRED, _WHEN, "time"),
        Column("actual_mw", math.nan, "The load that was measured, in MW. Empty for the future."),
        _FORECAST,
    ),
    "forecast": (Column("time", REQUIRED, _WHEN, "time"), _FORECAST),
    "commitment": (
        Column(
            "time",
            REQUIRED,
            f"{_WHEN} {_OR_HOUR} Add a column for each unit, by its name: 1 is online, 0 is off.",
            "time",
        ),
    ),
}
"""The columns of the sheets that run over time."""

_STEPS = {
    "1. Settings": "On the sheet settings, give the time zone. All else may stay as it is.",
    "2. Plants": "Fill in a row for each plant, below the row of units, and list their fuels.",
    "3. Demand": (
        "Fill in the forecast for the day to plan. To hedge against its errors, fill in the "
        "history too, or name a download as demand.history, and set recourse.shortfall_cost."
    ),
    "4. Plan": "Save the workbook, and run: dispatch schedule study.xlsx",
}
_RULES = {
    "Headers": (
        "A dark header marks a required column. Point at a header for its meaning and its "
        "default, which an empty cell takes. You may delete columns that you do not need."
    ),
    "Empty sheets": "A sheet with only its header is not part of the study. Leave it or delete it.",
    "Your own sheets": "Begin their names with _. Formulas may refer to them.",
    "Problems": "dispatch check study.xlsx lists them all, each with its sheet and row.",
}
_ZONES = (
    "List them in the setting zones. Give each its load with a row such as zones.North.history, "
    "which names a sheet or a file. Any other key of demand or recourse may follow a zone's name."
)
_NEW_GRID = (
    "Add a sheet buses with the columns name, zone and load_share, a sheet lines with name, from, "
    "to, max_mw and reactance, and a column bus to each sheet of plants."
)
_OTHER_SHEETS = {
    "series": (
        f"Prices, limits and demands that vary in time. {_SERIES_HEADERS} You may add more "
        "sheets, such as 'series weather'."
    ),
    "history": "Past load and its forecasts, from which the forecast's errors are learnt.",
    "forecast": "The load to plan for. If it is empty, the history's forecast is used.",
    "commitment": "The hours in which you fix a thermal unit as on or off. The plan keeps to them.",
}
_MEANINGS: dict[Key, str] = {
    ("timezone",): "The zone whose days are planned, such as Europe/Berlin.",
    ("commitment", "mode"): (
        "optimise: the plan decides which thermal units run, and starts and stops them. given: "
        "they all stay on all day, except where the sheet commitment or an outage has them off."
    ),
    ("recourse", "shortfall_cost"): (
        "Per MWh of demand above the schedule. Give it to hedge against the forecast's errors. "
        "Without it, the plan meets the expected demand exactly."
    ),
    ("recourse", "surplus_cost"): (
        "Per MWh of demand below the schedule; negative when it is sold. Needs a shortfall_cost."
    ),
    ("recourse", "stay_within"): (
        "0.9 keeps the schedule in demand's central 90% band, even where an imbalance would pay. "
        "It acts once there is a shortfall_cost."
    ),
    SERIES: "Files of series beside this workbook, in addition to its sheets. Put ; between names.",
    HISTORY: "Files of history, such as downloads. Put ; between names, or use *.csv.",
    FORECAST: "Files with the forecast to plan for, if it is not on a sheet.",
    ZONE_LIST: "Only if there are several, each balanced on its own. Put ; between their names.",
}
_ZONE_KEYS = {
    "history": "The sheet or the files with this zone's history.",
    "forecast": "The sheet or the files with its forecast, if that is not the history's.",
    "shortfall_cost": "Per MWh of demand above this zone's schedule.",
    "surplus_cost": "Per MWh below it; negative when it is sold.",
}
"""Those that have a row for every zone, whether or not they are given."""


def instructions(present: Collection[str]) -> dict[tuple[str, str], dict[str, str]]:
    """The tables of the first sheet, by their headers, for a workbook with these sheets."""
    rules = _RULES | {"Zones": _ZONES} | ({} if BUSES in present else {"A grid": _NEW_GRID})
    sheets = {
        "settings": "The time zone, the price of CO2 and of imbalance, and how to plan.",
        "fuels": "The price and the CO2 of each fuel.",
        **{key: _about(key) for key in TABLES if key in present},
        **_OTHER_SHEETS,
    }
    return {("Step", ""): _STEPS, ("Good to know", ""): rules, ("Sheet", ""): sheets}


def _about(table: str) -> str:
    kind = TABLES[table]
    required = [column.name for column in kind.columns if column.default is REQUIRED]
    return f"{kind.title}: a row for each {kind.noun}, with {listing(required, 12)}."


def setting_keys(zones: Sequence[str]) -> Iterator[Key]:
    """The keys that the template lists: all with a fixed name that no sheet stands for."""
    sections = {name: section_at(StudySettings, (name,)) for name in StudySettings.model_fields}
    fields = StudySettings.model_fields
    yield from ((n,) for n in fields if fields[n].description and n != "format")
    for name, section in sections.items():
        keys = ((name, part) for part in (section.model_fields if section else ()))
        yield from (key for key in keys if key not in SHEET_OF or takes_several(key))
    yield ZONE_LIST
    yield from (in_zone((name,), zone) for zone in zones for name in _ZONE_KEYS)


def setting_notes(key: Key, field: FieldInfo, currency: str) -> tuple[str, Cell, str]:
    """A setting's unit, default and meaning."""
    is_number = {float, int}.intersection(member_types(field.annotation))
    unit = "share" if is_share(key) else unit_of_key(key[-1]).symbol(currency)
    meaning = _MEANINGS.get(key) or _plain(field.description or "")
    if zone_of(key):
        return unit if is_number else "", "as all zones", _ZONE_KEYS.get(key[-1], meaning)
    if key == ZONE_LIST:
        return "", None, meaning
    if not field.is_required():
        default = stored_setting(field.default)
        return unit if is_number else "", None if default is None else str(default), meaning
    return ("", "required", meaning) if len(key) == 1 else (unit, None, meaning)


def setting_choices(field: FieldInfo) -> dict[str, Any] | None:
    kinds = list(member_types(field.annotation))
    if bool in kinds:
        return offer(FLAGS, strict=False)
    choices = choices_of(field.annotation)
    return offer(choices, strict=float not in kinds) if choices else None


def column_note(column: Column) -> str:
    lines = [_plain(column.meaning)]
    if column.default is REQUIRED:
        lines.append("Required, unless a series gives it." if column.varies else "Required.")
    else:
        default = _default(column)
        lines.append(f"Optional. If empty: {default}." if default else "Optional.")
    if column.choices:
        lines.append(f"One of: {', '.join(column.choices)}.")
    if column.aliases:
        lines.append(f"Also called {' or '.join(column.aliases)}.")
    if column.varies:
        lines.append("A series may replace it.")
    return "\n".join(lines)


def _default(column: Column) -> str:
    if isinstance(column.default, str) or column.default is None or math.isnan(column.default):
        return column.default if isinstance(column.default, str) else ""
    if column.kind == "flag":
        return "yes" if column.default else "no"
    return f"{column.default:g}" if math.isfinite(column.default) else "no limit"


def _plain(meaning: str) -> str:
    """A meaning from the reference, without its Markdown and its TOML."""
    return meaning.replace("under `[fuels]`", "on the sheet fuels").replace("`", "")
