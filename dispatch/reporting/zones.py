"""Parts of a report that each zone has for itself. With one zone, they stay as they are."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

from dispatch.reporting.charts import Figure
from dispatch.reporting.page import Block, Grid, Section
from dispatch.system.study import Study
from dispatch.wording import listing

MOST_ZONES = 4
"""With sections of their own. Tables have all of them."""


class _OfZone(Protocol):
    @property
    def study(self) -> Study: ...


Zone = TypeVar("Zone", bound=_OfZone)


def shown_zones(zones: Sequence[Zone], weight: Callable[[Zone], float]) -> list[Zone]:
    """The weightiest, in their own order."""
    ranked = sorted(range(len(zones)), key=lambda at: -weight(zones[at]))
    return [zones[at] for at in sorted(ranked[:MOST_ZONES])]


def each_zone(zones: Iterable[Zone], build: Callable[[Zone], Section | None]) -> list[Section]:
    return [_section_in(zone.study, section) for zone in zones if (section := build(zone))]


def _section_in(zone: Study, section: Section) -> Section:
    if not _is_one_of_several(zone):
        return section
    blocks = [block_in(zone, each) if isinstance(each, Figure) else each for each in section.blocks]
    return replace(section, title=f"{section.title}: {zone.zone}", blocks=blocks)


def block_in(zone: Study, block: Block) -> Block:
    """A figure's file is numbered, since a zone's name may be no file name."""
    if not _is_one_of_several(zone):
        return block
    if isinstance(block, Figure):
        number = list(zone.settings.zones).index(zone.zone) + 1
        return replace(
            block, name=f"{block.name}-zone-{number}", caption=zone.about_zone(block.caption)
        )
    if isinstance(block, Grid):
        return replace(block, title=f"{block.title}: {zone.zone}" if block.title else zone.zone)
    return zone.about_zone(block)


def told_by_zone(texts: Iterable[tuple[Study, str]], form: str = "In {zones}: {text}") -> list[str]:
    """Texts, of which each is said once for all the zones that it holds for."""
    zones: dict[str, list[Study]] = {}
    for zone, text in texts:
        zones.setdefault(text, []).append(zone)
    return [
        form.format(zones=listing([zone.zone for zone in own], 4), text=text)
        if len(own) < len(own[0].settings.zones)
        else text
        for text, own in zones.items()
    ]


def _is_one_of_several(zone: Study) -> bool:
    return len(zone.settings.zones) > 1
