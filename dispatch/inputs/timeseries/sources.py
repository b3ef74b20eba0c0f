"""The publishers whose exports are recognised, each described by its words and its customs.

Patterns are regular expressions over a header's plain words: lower case, with no accents,
punctuation or unit, so that "Prévision J-1 (MW)" is `prevision j 1`. To add a source, add an entry
to `SOURCES`.
"""

import re
from dataclasses import replace

from dispatch.inputs.timeseries.units import without_unit
from dispatch.inputs.timeseries.vocabulary import PLAIN, Source, Vocabulary, sides_of
from dispatch.tables import Table
from dispatch.tables.conventions import Customs
from dispatch.tables.words import plain

_ANY = "(?: .*)?"
_AREA = "(?: (?P<area>.+))?"
_RESOLUTION = r"(?: (?:original|berechnete|calculated).*)?"

_SMARD_ENGLISH = Source(
    "SMARD",
    marks=(
        "(?:start )?date",
        "(?:(?:total )?grid load|germany lux).* mwh.*"
        "|.*(?:(?:original|calculated) resolutions|smard).*",
    ),
    load=sides_of(f"(?:total )?grid load{_RESOLUTION}", f"total{_RESOLUTION}"),
    net_load=sides_of(f"residual load{_RESOLUTION}"),
    only_with_actuals=(".*pumped storage.*",),
    customs=Customs(thousands=","),
    timezone="Europe/Berlin",
)

_EIA = Source(
    "EIA-930",
    marks=(
        "(?:selected hour )?demand|demand forecast|df?",
        ".*timestamp hour ending|utc time(?: at end of hour)?",
        "balancing authority|ba|(?:ba|region) code|(?:selected hour )?demand mwh",
    ),
    load=Vocabulary(("demand|d", "selected hour demand"), ("demand forecast|df",)),
    areas=("balancing authority|ba|ba code|region code|respondent", "respondent name"),
    customs=Customs(thousands=",", date_order="mdy"),
    hour_ending=True,
)

SOURCES = (
    Source(
        "SMARD",
        marks=(
            "datum(?: von)?",
            "(?:gesamt|netzlast|residuallast|deutschland lux).* mwh.*|.*(?:auflosungen|smard).*",
        ),
        load=sides_of(f"(?:gesamt )?netzlast{_RESOLUTION}", f"gesamt{_RESOLUTION}"),
        net_load=sides_of(f"residuallast{_RESOLUTION}"),
        only_with_actuals=(".*pumpspeicher.*",),
        customs=Customs(thousands=".", date_order="dmy"),
        timezone="Europe/Berlin",
    ),
    _SMARD_ENGLISH,
    replace(_SMARD_ENGLISH, marks=("date", "time of day", "total mwh")),
    Source(
        "ENTSO-E",
        marks=(f"mtu{_ANY}|(?:actual total load|day ahead total load forecast){_ANY}",),
        load=Vocabulary((f"actual total load{_AREA}",), (f"day ahead total load forecast{_AREA}",)),
        areas=("area",),
        prefer={"sequence": ("Sequence 1",)},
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
    headers = {plain(table.title), *map(plain, table.columns), *map(without_unit, table.columns)}
    for source in SOURCES:
        if all(any(re.fullmatch(mark, words) for words in headers) for mark in source.marks):
            return source, replace(table, customs=source.customs)
    return PLAIN, table
