"""How a source of load data is described, and the words of a table from no source in particular."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dispatch.inputs.timeseries.headers import Patterns
from dispatch.tables.conventions import Customs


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
    """Each must fit some header, with or without its unit, or the title."""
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


_LOAD = "(?:total ?|system ?)?(?:load|demand|consumption|last|verbrauch)"
_ACTUAL = "(?:actuals?|measured|observed|reali[sz]ed|ist)"
_AHEAD = "(?:day ?ahead ?|da ?)?"
_FORECAST = f"{_AHEAD}(?:forecast(?:ed|s)?|fc(?:st)?|predicted|prognose)"


def sides_of(*nouns: str) -> Vocabulary:
    """The headers of a quantity, with or without a word for the side before or after it."""
    return Vocabulary(
        actual=tuple(f"{_ACTUAL} ?{noun}|{noun} ?{_ACTUAL}" for noun in nouns),
        forecast=tuple(f"{_FORECAST} ?{noun}|{_AHEAD}{noun} ?{_FORECAST}" for noun in nouns),
        either=tuple(f"(?!.* (?:{_ACTUAL}|{_FORECAST})$){noun}" for noun in nouns),
    )


PLAIN = Source(
    "a plain table",
    marks=(),
    load=Vocabulary(
        actual=(_ACTUAL, *sides_of(_LOAD).actual),
        forecast=(_FORECAST, *sides_of(_LOAD).forecast, f"day ?ahead(?: ?{_LOAD})?"),
        either=(_LOAD,),
    ),
    net_load=sides_of("(?:net|residual) ?(?:load|demand)"),
    wind=sides_of("wind"),
    solar=sides_of("(?:solar|pv)"),
    residual=("residual", "forecast ?error"),
    areas=("area|area code|country|country code|region|bidding zone",),
)
