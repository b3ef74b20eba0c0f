"""From a study to the fleet of one horizon."""

from __future__ import annotations

import numpy as np

from dispatch.arrays import Floats
from dispatch.system.fleet import Contracts, Fleet, Quota, Storage
from dispatch.system.outages import outage_caps
from dispatch.system.resolve_thermal import resolve_thermal
from dispatch.system.state import State
from dispatch.system.study import Records
from dispatch.system.values import Values


def resolve_fleet(values: Values, forecast_mw: Floats, state: State | None) -> Fleet:
    """Apply series, outages, the commitment table and any state. Faults go to `values.problems`."""
    share = values.setting("headroom.up_share")
    return Fleet(
        horizon=values.horizon,
        thermal=resolve_thermal(values, state),
        storage=_storage(values, state),
        contracts=_contracts(values),
        quotas=_quotas(values),
        headroom_up_mw=values.setting("headroom.up_mw") + share * forecast_mw,
        headroom_down_mw=values.setting("headroom.down_mw"),
        optimise_commitment=values.study.settings.commitment.mode == "optimise",
    )


def quota_members(text: str, tables: list[Records]) -> list[str]:
    """The names in a quota's `members`. A lone name may itself hold a vertical bar."""
    if any(text in records.names for records in tables):
        return [text]
    return [member.strip() for member in text.split("|") if member.strip()]


def _storage(values: Values, state: State | None) -> Storage:
    records = values.study.tables["storage"]
    caps = outage_caps(values.study, records.names, values.horizon.starts, values.horizon.ends)
    initial, final = records.numbers["initial_mwh"], records.numbers["final_mwh"]
    levels = state.levels_mwh if state else {}
    _require_order(values, "storage", "min_mwh", "capacity_mwh")
    return Storage(
        names=records.names,
        turbine_mw=np.minimum(values.column("storage", "turbine_mw"), caps),
        pump_mw=np.minimum(values.column("storage", "pump_mw"), caps),
        min_mwh=values.column("storage", "min_mwh"),
        capacity_mwh=values.column("storage", "capacity_mwh"),
        pump_efficiency=values.column("storage", "pump_efficiency"),
        turbine_efficiency=values.column("storage", "turbine_efficiency"),
        inflow_mw=values.column("storage", "inflow_mw"),
        initial_mwh=np.array(
            [levels.get(*row) for row in zip(records.names, initial, strict=True)]
        ),
        final_mwh=np.where(np.isnan(final), initial, final),
        simultaneous=records.numbers["simultaneous"] == 1,
    )


def _contracts(values: Values) -> Contracts:
    """An outage caps a contract's flow in both directions, and any obligation with it."""
    records = values.study.tables["contracts"]
    caps = outage_caps(values.study, records.names, values.horizon.starts, values.horizon.ends)
    _require_order(values, "contracts", "min_mw", "max_mw")
    return Contracts(
        names=records.names,
        min_mw=np.clip(values.column("contracts", "min_mw"), -caps, caps),
        max_mw=np.clip(values.column("contracts", "max_mw"), -caps, caps),
        price=values.column("contracts", "price"),
    )


def _quotas(values: Values) -> tuple[Quota, ...]:
    """A series gives a day its mean; a part of a day in the look-ahead gets its share."""
    tables, horizon = values.study.tables, values.horizon
    records = tables["quotas"]
    thermal, storage, contracts = plants = [tables[k] for k in ("thermal", "storage", "contracts")]
    _require_order(values, "quotas", "min", "max")
    share = (horizon.step_minutes * 60 / np.diff(horizon.midnights))[horizon.day_of]
    least, most = values.column("quotas", "min"), values.column("quotas", "max")
    quotas = []
    for row, name in enumerate(records.names):
        members = set(quota_members(records.texts["members"][row], plants))
        units = zip(thermal.names, thermal.texts["fuel"], strict=True)
        quotas.append(
            Quota(
                name=name,
                measure=records.texts["measure"][row],
                thermal=np.array([not members.isdisjoint(unit) for unit in units], dtype=bool),
                storage=np.array([plant in members for plant in storage.names], dtype=bool),
                contracts=np.array([plant in members for plant in contracts.names], dtype=bool),
                least=horizon.daily_sums(least[row] * share).round(8),
                most=horizon.daily_sums(most[row] * share).round(8),
            )
        )
    return tuple(quotas)


def _require_order(values: Values, table: str, low: str, high: str) -> None:
    crossed = values.column(table, low) > values.column(table, high)
    for row in np.flatnonzero(crossed.any(axis=1)).tolist():
        name, when = values.study.tables[table].names[row], values.horizon.describe(crossed[row])
        message = f"The {low} of '{name}' is above its {high} for {when}."
        values.problem(table, row, (low, high), message, f"Lower {low} or raise {high}.")
