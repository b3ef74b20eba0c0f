"""What is wrong, or likely a slip, in the tables of reserves and of their limits."""

from collections.abc import Iterator

import numpy as np

from dispatch.errors import Problem, list_choices
from dispatch.fleet.common.blocks import uneven_blocks
from dispatch.fleet.common.cells import is_filled, is_given, refuse_rows, varies, warn_of_rows
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.common.members import (
    ambiguous_members,
    fuel_names,
    member_names,
    unknown_members,
)
from dispatch.fleet.common.zones import unknown_zones, unused_zones
from dispatch.fleet.reserves.table import holders, holdings, limited_rows
from dispatch.system.siting import plant_zones, zone_rows
from dispatch.system.study import Study


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    yield from uneven_blocks(study, "reserves")
    yield from _call_problems(study)
    yield from _zone_problems(study)
    if not all_tables_read:
        return
    yield from unknown_members(study, "reserves")
    records, ways, fuels = study.tables["reserves"], holders(study), fuel_names(study)
    for row, names in enumerate(member_names(study, "reserves")):
        for name in names:
            if ways.get(name) == "never" and name not in fuels:
                remedy = "Take it out: plants that only make or store heat hold none."
                yield records.problem(row, "members", f"'{name}' cannot hold reserve.", remedy)


def _call_problems(study: Study) -> Iterator[Problem]:
    records = study.tables["reserves"]
    is_both = np.array([text == "both" for text in records.texts["direction"]], dtype=bool)
    has_members = np.array([text != "" for text in records.texts["members"]], dtype=bool)
    yield from refuse_rows(
        records,
        is_both & is_filled(study, "reserves", "energy_price"),
        "energy_price",
        "'{name}' counts in both directions, but a call has a price for only one.",
        "Give it a row with the direction up, and another with down.",
    )
    yield from refuse_rows(
        records,
        has_members & (records.numbers["external"] == 1),
        "external",
        "Others hold '{name}', so it can have no members.",
        "Empty its members, or set external to 0 if your own plants hold it.",
    )


def _zone_problems(study: Study) -> Iterator[Problem]:
    records, zones = study.tables["reserves"], study.settings.zones
    yield from unknown_zones(study, "reserves")
    for row in np.flatnonzero(is_filled(study, "reserves", "energy_price")).tolist():
        if len(zones) > 1 and not records.texts["zone"][row]:
            message = f"'{records.names[row]}' is called, but in no zone."
            remedy = f"Name the one whose mismatch it meets. {list_choices(zones)}"
            yield records.problem(row, "zone", message, remedy)


def limit_problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    limits = study.tables["reserve_limits"]
    seen: dict[tuple[str, str], int] = {}
    for row, pair in enumerate(zip(limits.texts["reserve"], limits.names, strict=True)):
        if all(pair) and (first := seen.setdefault(pair, row)) != row:
            message = f"Row {limits.rows[first]} already limits '{pair[1]}' in '{pair[0]}'."
            yield limits.problem(row, "name", message, "Keep one of the two rows.")


def warnings(study: Study) -> Iterator[str]:
    records, held = study.tables["reserves"], holdings(study)
    yield from ambiguous_members(study, "reserves", "reserve")
    wanted = is_given(study, "reserves", "required_mw", "required_share", "price")
    wanted |= is_filled(study, "reserves", "energy_price")
    has_holder = np.isin(np.arange(len(records)), held.reserve) | (records.numbers["external"] == 1)
    is_free = (records.numbers["shortage_cost"] == 0) & ~varies(study, "reserves", "shortage_cost")
    for marked, text in (
        (~has_holder, "no plant is a member of {names}."),
        (
            ~wanted,
            "nothing is held of {names}, with no required_mw, required_share, price or "
            "energy_price.",
        ),
        (is_free, "a shortage of {names} costs nothing. To forbid it, leave shortage_cost empty."),
    ):
        yield from warn_of_rows(records, marked, text)
    yield from _call_warnings(study)
    yield from unused_zones(study, "reserves")
    idle = [row is None for row in limited_rows(study, held)]
    text = "the rows for {names} have no effect: a limit makes no plant a member of its reserve."
    yield from warn_of_rows(study.tables["reserve_limits"], np.array(idle, dtype=bool), text)


def _call_warnings(study: Study) -> Iterator[str]:
    records, is_called = study.tables["reserves"], is_filled(study, "reserves", "energy_price")
    is_external, numbers = records.numbers["external"] == 1, records.numbers
    is_endless = (real_mw(numbers["max_mw"]) < numbers["max_mw"]) & ~varies(
        study, "reserves", "max_mw"
    )
    held, zones = holdings(study), zone_rows(study, records.texts["zone"])
    is_exact = np.array([zone.settings.recourse is None for zone in study.by_zone])[zones]
    from_abroad = held.reserve[plant_zones(study)[held.plant] != zones[held.reserve]]
    for marked, text in (
        (
            is_called & np.isin(np.arange(len(records)), from_abroad),
            "plants of other zones are members of {names}. The plan counts on their calls, and "
            "keeps no room on the lines for them.",
        ),
        (
            is_called & is_exact,
            "the plan meets the demand exactly, and so expects no call of {names}. Add a "
            "[recourse] table, and it holds as much as pays.",
        ),
        (
            is_external & (numbers["price"] > 0),
            "the plan earns money for what others hold of {names}. If you pay for it, make its "
            "price negative.",
        ),
        (
            is_external & is_called & is_endless,
            "others are taken to deliver any amount of {names}. Give the real depth as max_mw.",
        ),
    ):
        yield from warn_of_rows(records, marked, text)
