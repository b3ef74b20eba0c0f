"""The publishers whose exports are recognised, each described by its words and its customs.

Patterns are regular expressions over a header's plain words: lower case, with no accents,
punctuation or unit, so that "Prévision J-1 (MW)" is `prevision j 1`. To add a source, add an entry
to `SOURCES`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from dispatch.inputs.tables import Table
from dispatch.inputs.tables.conventions import Customs
from dispatch.inputs.timeseries.units import without_unit

Patterns = tuple[str, ...]
"""Alternatives, of which the first that fits any column is used."""


@dataclass(frozen=True)
class Vocabulary:
    """The headers of one quantity. A group named `area` marks a file with columns for several."""

    actual: Patterns = ()
    forecast: Patterns = ()
    either: Patterns = ()
    """Headers that do not say which of the two they are."""


@dataclass(frozen=True)
class Source:
    name: str
    marks: Patterns
    """Each must fit some header for the file to be this source's."""
    load: Vocabulary = Vocabulary()
    net_load: Vocabulary = Vocabulary()
    wind: Vocabulary = Vocabulary()
    solar: Vocabulary = Vocabulary()
    residual: Patterns = ()
    """The actual less the forecast."""
    only_with_actuals: Patterns = ()
    """Headers that a file of forecasts never has."""
    areas: Patterns = ()
    """Columns that name each row's area."""
    stacked: tuple[Patterns, str] | None = None
    """With one value a row: the columns that say what it is, and the column that holds it."""
    prefer: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Columns by which an area's rows can come in several versions, and the best versions."""
    customs: Customs = field(default_factory=Customs)
    timezone: str | None = None
    hour_ending: bool = False
    fills_skipped_hour: bool = False
    """Whether every day has rows for 24 hours, even the one that has 23."""


_ANY = "(?: .*)?"
_AREA = "(?: (?P<area>.+))?"
_RESOLUTION = r"(?: (?:original|berechnete|calculated).*)?"
_LOAD = "(?:total |system )?(?:load|demand|consumption|last|verbrauch)"
_ACTUAL = "(?:actuals?|measured|observed|reali[sz]ed|ist)"
_FORECAST = "(?:day ahead )?(?:forecast(?:ed|s)?|predicted|prognose)"


def _sides(noun: str) -> Vocabulary:
    return Vocabulary(
        actual=(f"{_ACTUAL} ?{noun}|{noun} ?{_ACTUAL}",),
        forecast=(f"{_FORECAST} ?{noun}|(?:day ahead )?{noun} ?{_FORECAST}",),
        either=(noun,),
    )


PLAIN = Source(
    "a plain table",
    marks=(),
    load=Vocabulary(
        actual=(_ACTUAL, *_sides(_LOAD).actual),
        forecast=(_FORECAST, *_sides(_LOAD).forecast),
        either=(_LOAD,),
    ),
    net_load=_sides("(?:net|residual) (?:load|demand)"),
    wind=_sides("wind"),
    solar=_sides("(?:solar|pv)"),
    residual=("residual", "forecast error"),
    areas=("area|area code|country|country code|region|zone|bidding zone",),
)

_EIA = Source(
    "EIA-930",
    marks=("demand|demand forecast|d|df", ".*hour ending.*|.*end of hour|ba|balancing authority"),
    load=Vocabulary(("demand|d",), ("demand forecast|df",)),
    areas=("balancing authority|ba|ba code|region code|respondent", "respondent name"),
    customs=Customs(thousands=",", date_order="mdy"),
    hour_ending=True,
)

SOURCES = (
    Source(
        "SMARD",
        marks=("datum(?: von)?", ".*(?:netzlast|residuallast|auflosung).*|anfang|datum bis"),
        load=Vocabulary(either=(f"(?:gesamt )?netzlast{_RESOLUTION}", f"gesamt{_RESOLUTION}")),
        net_load=Vocabulary(either=(f"residuallast{_RESOLUTION}",)),
        only_with_actuals=(".*pumpspeicher.*",),
        customs=Customs(thousands=".", date_order="dmy"),
        timezone="Europe/Berlin",
    ),
    Source(
        "SMARD",
        marks=(
            "(?:start )?date",
            ".*(?:grid load|(?:original|calculated) resolution).*|time of day",
        ),
        load=Vocabulary(either=(f"(?:total )?grid load{_RESOLUTION}", f"total{_RESOLUTION}")),
        net_load=Vocabulary(either=(f"residual load{_RESOLUTION}",)),
        only_with_actuals=(".*pumped storage.*",),
        customs=Customs(thousands=","),
        timezone="Europe/Berlin",
    ),
    Source(
        "ENTSO-E",
        marks=(f"mtu{_ANY}|(?:actual total load|day ahead total load forecast){_ANY}",),
        load=Vocabulary((f"actual total load{_AREA}",), (f"day ahead total load forecast{_AREA}",)),
        areas=("area",),
        customs=Customs(date_order="dmy"),
    ),
    Source(
        "the ENTSO-E File Library",
        marks=(f"datetime{_ANY}", "area(?:type)?code|(?:area)?mapcode"),
        load=Vocabulary(either=("totalload(?:value)?",)),
        areas=("area(?:display)?name", "(?:area)?mapcode", "areacode"),
        prefer={"areatypecode": ("BZN", "CTY", "CTA")},
        timezone="UTC",
    ),
    Source(
        "Open Power System Data",
        marks=("utc timestamp", ".+ (?:load|generation|price) .+"),
        load=Vocabulary(
            (
                "(?P<area>.+) load (?:actual )?entsoe transparency",
                "(?P<area>.+) load (?:actual )?(?:entsoe power statistics|tso|old|new)",
            ),
            ("(?P<area>.+) load forecast entsoe transparency", "(?P<area>.+) load forecast.*"),
        ),
        wind=Vocabulary(
            ("(?P<area>.+) wind generation actual", "(?P<area>.+) wind onshore generation actual"),
            ("(?P<area>.+) wind generation forecast",),
        ),
        solar=Vocabulary(
            ("(?P<area>.+) solar generation actual",), ("(?P<area>.+) solar generation forecast",)
        ),
    ),
    Source(
        "RTE éCO2mix",
        marks=("consommation", "date(?: heure)?", "p.{1,2}rim.{1,2}tre|nature|pr.{1,2}vision j ?1"),
        load=Vocabulary(("consommation",), ("pr.{1,2}vision j ?1",)),
        wind=Vocabulary(("eolien",)),
        solar=Vocabulary(("solaire",)),
        areas=("perimetre|(?:libelle )?region",),
        timezone="Europe/Paris",
        fills_skipped_hour=True,
    ),
    Source(
        "Elia",
        marks=(".*(?:day ?ahead 6 ?pm|most ?recent ?forecast|elia ?grid ?load).*",),
        load=Vocabulary(
            ("(?:measured (?:upscaled )?)?total ?load", "elia ?grid ?load"),
            ("day ?ahead (?:6 ?pm )?forecast|dayaheadforecast",),
        ),
        customs=Customs(date_order="dmy"),
        timezone="Europe/Brussels",
    ),
    _EIA,
    replace(
        _EIA,
        name="the EIA's open data",
        marks=("period", "respondent", "type|type name", "value"),
        load=Vocabulary(("d|demand",), ("df|day ahead demand forecast",)),
        stacked=(("type", "type name"), "value"),
        timezone="UTC",
    ),
    replace(
        PLAIN,
        name="entsoe-py",
        marks=("forecasted load|actual load", r"column \d+|unnamed \d+|index level \d+"),
    ),
)


def recognise(table: Table) -> tuple[Source, Table]:
    """The table's source, and the table set to be read by that source's customs."""
    headers = [without_unit(column) for column in table.columns]
    for source in SOURCES:
        if all(any(re.fullmatch(mark, words) for words in headers) for mark in source.marks):
            return source, replace(table, customs=source.customs)
    return PLAIN, table
