"""The costs of shortfall and surplus, for all zones or for one: a part of the prices' view."""

from typing import Any

import streamlit as st

from dispatch.fleet.common.kind import Kind
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.setting_keys import in_zone
from dispatch.inputs.study_file import is_recourse_dormant
from dispatch.ui.draft.document import content_of, in_force, with_setting, written, zone_names
from dispatch.ui.draft.references import names_in
from dispatch.ui.parts.fields import bound, setting
from dispatch.ui.parts.text import notice, say
from dispatch.ui.parts.zones import ALL_ZONES, choose_zone, zone_problems
from dispatch.ui.state import PageState
from dispatch.wording import named

_RECOURSE = ("recourse",)
_SHORTFALL, _SURPLUS, _RELATIVE_TO, _STAY_WITHIN = (
    ("recourse", key) for key in ("shortfall_cost", "surplus_cost", "relative_to", "stay_within")
)
_FIRST_RECOURSE = {"shortfall_cost": 150, "surplus_cost": 0, "stay_within": 0.9}
_HEDGE = "The dearer a shortfall is, the further above the expected demand the plan lies."
_EXACT = "The plan meets the expected demand exactly, with no hedge."


def show(page: PageState) -> None:
    st.subheader("Shortfall and surplus", anchor=False)
    zone = choose_zone(page, "prices", [ALL_ZONES, *zone_names(page.draft.files)])
    if zone or _switch(page):
        _costs(page, zone)
        label = "Stay within this share of demand's range"
        label += "" if zone else " (empty: imbalance may pay)"
        setting(page, in_zone(_STAY_WITHIN, zone), label)
        is_exact = zone and in_force(page.draft.files, in_zone(_SHORTFALL, zone)) is None
        say(_EXACT if is_exact else _HEDGE, "note")
    else:
        say(_EXACT, "note")
    if not zone and (own := _zones_with_costs(page)):
        notice("info", [f"These zones have costs of their own, which go first: {named(own)}."])
    notice("error", [*(p for p in page.problems if p.key == "recourse"), *zone_problems(page)])


def is_priced(kind: Kind[Any]) -> bool:
    return any(column.name == "price" for column in kind.columns)


def _switch(page: PageState) -> bool:
    def store(on: bool) -> None:
        present = written(page.draft.files, _RECOURSE)
        if not on:
            page.choices["recourse"] = present
        table = page.choices.get("recourse", _FIRST_RECOURSE | (present or {})) if on else None
        page.draft.edit(lambda files: with_setting(files, _RECOURSE, table))

    content = content_of(page.draft.files) or {}
    priced = "recourse" in content and not is_recourse_dormant(content)
    return bool(bound(st.toggle, "Put a price on missing the demand", "priced", priced, store))


def _costs(page: PageState, zone: str) -> None:
    market = in_force(page.draft.files, in_zone(_RELATIVE_TO, zone)) or None
    markets = [
        name for kind in PLANTS if is_priced(kind) for name in names_in(page.draft, kind.key)
    ]
    if markets := [*markets, *([] if market is None else [str(market)])]:
        choices: dict[str | None, str] = {None: "Prices of their own"}
        choices |= {name: f"Spreads on the price of {name}" for name in markets}
        setting(page, in_zone(_RELATIVE_TO, zone), "The two costs are", choices)
    if market is None:
        shortfall, surplus = "cost, per MWh", "cost, per MWh (negative if it is sold)"
    else:
        shortfall = "spread: a MWh short costs the price plus this"
        surplus = "spread: a MWh over earns the price less this"
    setting(page, in_zone(_SHORTFALL, zone), f"Shortfall {shortfall}")
    setting(page, in_zone(_SURPLUS, zone), f"Surplus {surplus}")


def _zones_with_costs(page: PageState) -> list[str]:
    files = page.draft.files
    return [
        zone
        for zone in zone_names(files)
        if any(written(files, in_zone(key, zone)) is not None for key in (_SHORTFALL, _SURPLUS))
    ]
