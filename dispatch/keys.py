"""The types of the tables and keys in the TOML files that users write."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from dispatch.errors import suggest

MAX_MAGNITUDE = 1e12
"""No price or cost is this large, and a limit this large means "no limit"."""


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        advice = suggest(name, sorted(available_timezones()))
        if not advice.startswith("Did"):
            advice = 'Use a name such as "Europe/Berlin".'
        raise ValueError(f"'{name}' is not a time zone. {advice}") from None
    return name


def _ordinary(value: float) -> float:
    if abs(value) >= MAX_MAGNITUDE:
        raise ValueError(f"{value:g} is out of range. Use an ordinary number.")
    return value


def _as_list(value: Any) -> Any:
    return (value,) if isinstance(value, str) else value


Number = Annotated[float, Field(strict=True), AfterValidator(_ordinary)]
TimeZone = Annotated[str, AfterValidator(_known_zone)]
Files = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class Section(BaseModel):
    """A table of a TOML file: frozen, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def member_types(annotation: Any) -> Iterator[Any]:
    """The members of a union, bare of their annotations."""
    if get_origin(annotation) in (None, Literal):
        yield annotation
    else:
        for part in get_args(annotation):
            yield from member_types(part) if isinstance(part, type) or get_origin(part) else ()


def choices_of(annotation: Any) -> list[Any]:
    """The fixed values that a key of this type offers."""
    kinds = member_types(annotation)
    return [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
