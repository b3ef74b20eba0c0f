"""From a result folder to the plan that is in force, on the study as it is now."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import KINDS, PLANTS
from dispatch.inputs.stored_plan import IssuedPlan
from dispatch.inputs.stored_state import read_state
from dispatch.planning.gaps import with_past_filled
from dispatch.planning.planner import prepare
from dispatch.planning.standing import StandingPlan, leeway_of
from dispatch.planning.starting import with_overrides
from dispatch.planning.zone_plan import DemandTables
from dispatch.system.siting import LINES
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.wording import listing, named

_EDIT_MW = 0.05
_SYSTEM_COLUMNS = (
    *("forecast_mw", "expected_demand_mw", "scheduled_mw", "price", "shortfall_probability"),
    *("expected_shortfall_mw", "expected_surplus_mw", "demand_q05_mw", "demand_q95_mw"),
)


def recall(study: Study, issued: IssuedPlan, past: int) -> StandingPlan:
    """Series need not cover the first `past` intervals. What is in doubt joins the warnings."""
    horizon, facts = issued.horizon, issued.facts
    tables = _demand_tables(study, issued)
    forecasts_mw = np.array([table["forecast_mw"] for table in tables.zones])
    study = with_past_filled(study, horizon, past, forecasts_mw)
    study = replace(study, warnings=(*_differences(study, issued), *study.warnings))
    study, states = _start_states(study, issued)
    firsts = horizon.starts.searchsorted([state.instant if state else 0 for state in states])
    stages = [
        prepare(study, horizon.from_interval(first), state)
        for first, state in zip(firsts.tolist(), states, strict=True)
    ]
    operation = {kind.key: kind.recall(stages[0].fleet[kind], issued) for kind in KINDS}
    leeway = leeway_of(study, facts.expected_cost, facts.gap)
    return StandingPlan(tuple(stages), operation, tables, leeway, issued.source)


def _demand_tables(study: Study, issued: IssuedPlan) -> DemandTables:
    def read(table: str, keys: dict[str, list[str]]) -> list[pd.DataFrame]:
        columns = np.stack([issued.amounts(table, name, keys) for name in _SYSTEM_COLUMNS], axis=2)
        return [
            pd.DataFrame(own, columns=_SYSTEM_COLUMNS).assign(time=times)[
                ["time", *_SYSTEM_COLUMNS]
            ]
            for own in columns
        ]

    times, zones = issued.horizon.times, list(study.settings.zones)
    (total,) = read("system", {})
    return DemandTables(total, read("zones", {"zone": zones}) if len(zones) > 1 else [total])


def require_same_study(study: Study, issued: IssuedPlan) -> None:
    """A study may have gained plants since, but it may have lost none."""
    then, now, kinds = issued.facts.settings, study.settings, _kinds(study)
    faults = [
        f"its {key} is {getattr(then, key)}, not {getattr(now, key)}"
        for key in ("timezone", "step", "currency")
        if getattr(then, key) != getattr(now, key)
    ]
    remedy = "Give the study that it was made from"
    if lost := [name for name, kind in issued.kinds.items() if kinds.get(name) != kind]:
        faults.append(f"it has {named(lost)}, which {study.source} lacks or has as another kind")
        remedy += ". To take a plant out, keep its row and enter an outage"
    elif then.name != now.name and kinds != issued.kinds:
        faults.append(
            f"that study has another name, and lacks {named(kinds.keys() - issued.kinds)}"
        )
    if max(len(then.zones), len(now.zones)) > 1 and then.zones.keys() != now.zones.keys():
        faults.append(
            f"it has {named(then.zones) or 'none'} as zones, not {named(now.zones) or 'none'}"
        )
    elif lost := sorted(issued.lines.difference(study.tables[LINES].names)):
        faults.append(f"it has the line {named(lost)}, which {study.source} lacks")
        remedy += ". To take a line out, keep its row and enter an outage"
    if faults:
        if unrepeated := _unrepeated(study, issued):
            remedy += f". The plan was made with {unrepeated}, which this run may need too"
        message = f"This plan is from another study: {listing(faults)}."
        raise InputError(Problem(message, f"{remedy}.", issued.source))


def _kinds(study: Study) -> dict[str, str]:
    return {name: kind.label for kind in PLANTS for name in study.tables[kind.key].names}


def _unrepeated(study: Study, issued: IssuedPlan) -> str:
    then = issued.facts.overrides
    return listing([f"--set {key}={then[key]}" for key in then if key not in study.overrides])


def _differences(study: Study, issued: IssuedPlan) -> Iterator[str]:
    if (then := issued.facts.settings.name) != study.settings.name:
        called = f"called '{then}'" if then else "with no name"
        yield f"The plan in {issued.source} is from a study {called}. Check that this is the same."
    if unrepeated := _unrepeated(study, issued):
        yield (
            f"The plan in {issued.source} was made with {unrepeated}, and this run is not. "
            "Repeat whatever still holds."
        )
    if edited := _edited_table(issued):
        yield (
            f"The table '{edited}' in {issued.source} no longer agrees with the others, and seems "
            "to have been edited. The plan is taken from the table 'plants'. Give what a plant "
            "really gave as a meter reading."
        )
    if added := [name for name in _kinds(study) if name not in issued.kinds]:
        yield f"The plan in {issued.source} does not have {named(added)}, and so gave them 0 MW."


def _edited_table(issued: IssuedPlan) -> str | None:
    names = list(issued.kinds)
    net_mw = issued.amounts("plants", "net_mw", {"name": names})
    served_mw = issued.amounts("system", "scheduled_mw", {})
    served_mw += issued.amounts("system", "bus_load_mw", {}, optional=True)
    if not np.allclose(net_mw.sum(axis=0), served_mw, atol=_EDIT_MW):
        return "plants"
    with suppress(InputError):  # the plan does not need that table
        shown_mw = np.vstack([issued.amounts("schedule", name, {}) for name in names])
        return None if np.allclose(shown_mw, net_mw, atol=_EDIT_MW) else "schedule"
    return None


def _start_states(study: Study, issued: IssuedPlan) -> tuple[Study, list[State | None]]:
    """An override of an initial value has had its say in a stored state, but bears on the end."""
    if (states := issued.start_states) is not None:
        if states[0] and issued.facts.after:
            study = replace(with_overrides(study, states[0], None)[0], warnings=study.warnings)
        return study, states
    if (after := issued.facts.after) is None:
        return study, [None]
    for folder in (Path(after), issued.summary.folder.parent / Path(after).name):
        with suppress(InputError, ValueError):
            if (state := read_state(folder)).instant == issued.horizon.start:
                study, state = with_overrides(study, state, None)
                return study, [replace(state, is_partial=True)]
    warning = (
        f"The plan in {issued.source} continued from '{after}', which is not there any more. Its "
        "starting state is inferred from its tables. A unit whose hours on or off they do not tell "
        "counts as having long been so."
    )
    return replace(study, warnings=(warning, *study.warnings)), [_inferred_start(study, issued)]


def _inferred_start(study: Study, issued: IssuedPlan) -> State:
    fleet, at_end = prepare(study, issued.horizon, None).fleet, issued.summary.end_state.carried
    carried = {
        own.key: own.before(fleet[kind], issued, at_end.get(own.key, {}))
        for kind in PLANTS
        if (own := kind.carried) and own.before
    }
    return State(issued.horizon.start, carried, issued.source, is_partial=True)
