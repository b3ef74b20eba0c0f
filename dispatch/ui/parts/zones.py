"""Choose the zone that a view is about. The choice goes along from view to view."""

from collections.abc import Sequence

from dispatch.errors import Problem
from dispatch.system.study import ZONES
from dispatch.ui.draft.document import zone_names
from dispatch.ui.parts.fields import worded_choice
from dispatch.ui.state import PageState

ALL_ZONES = ""
_ALL_ZONES_WORDING = "All zones"


def choose_zone(page: PageState, zones: Sequence[str]) -> str:
    """The first is the default. With only one to choose from, nothing is shown."""
    if len(zones) == 1:
        return zones[0]
    wording = {zone: zone or _ALL_ZONES_WORDING for zone in zones}
    meaning = f"What is set for {_ALL_ZONES_WORDING} holds wherever a zone has nothing of its own."
    options = {"help": meaning if ALL_ZONES in zones else None, "width": 280}
    return worded_choice(page, "Zone", "zone", zones[0], wording, **options)


def zone_problems(page: PageState) -> list[Problem]:
    """Those of a zone as a whole. A key's own problems appear beside its field."""
    keys = {ZONES, *(f"{ZONES}.{zone}" for zone in zone_names(page.draft.files))}
    return [problem for problem in page.problems if problem.key in keys]
