"""Several variants of a study on the same days, each set against the unchanged one."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from dispatch.analysis.hazards import input_doubts, plan_hazards
from dispatch.analysis.hazards.balance import balance_warnings
from dispatch.analysis.risk import KeptPlan, cost_of_keeping, risk_figures
from dispatch.analysis.totals import (
    GRID_TOTALS,
    TOTALS,
    heat_only,
    heat_sources,
    line_totals,
    plan_totals,
    power_to_heat,
    reserve_totals,
)
from dispatch.errors import DispatchError, InputError, Problem
from dispatch.estimation import HistoryUsed
from dispatch.fleet.kinds import CAUSES, PLANTS
from dispatch.planning.dates import DateLike, date_range, horizon_for
from dispatch.planning.plan import SolvedPlan
from dispatch.runner import Progress, Workers, run_all
from dispatch.system.scenarios import Scenario, Scenarios
from dispatch.system.state import State
from dispatch.system.study import Study, plant_fuels, plant_texts
from dispatch.workflows.schedule import solve_from

_CONTRACTS = "contracts"
"""The source whose row in the table `generation` also holds what is bought and sold."""
_RELEASED_FIGURES = (
    "expected_cost",
    "generation_cost",
    "recourse_cost",
    "co2_t",
    "difference",
    *("fuel_cost", "co2_cost", "other_running_cost", "starts_cost", "contracts_cost"),
    "starts",
    "mean_price",
    "highest_price",
    "turbine_mwh",
    "pump_mwh",
    "shortfall_mwh",
    "surplus_mwh",
    "daily_cost_mean",
    "daily_cost_var95",
    "daily_cost_cvar95",
    "base_plan_cost",
    "gap",
)
_TRADES = ("bought_mwh", "sold_mwh")


@dataclass(frozen=True)
class Days:
    """Plans of `length` days each, from each date, and each starting where the last one ended."""

    dates: Sequence[dt.date]
    length: int = 1

    @classmethod
    def of(
        cls,
        study: Study,
        date: DateLike | None,
        days: int = 1,
        first: DateLike | None = None,
        last: DateLike | None = None,
    ) -> Days:
        """One plan of `days` from `date`, or else one for each day from `first` to `last`."""
        if first is None and last is None:
            return cls([horizon_for(study, date, days).date], days)
        if first is None or last is None or date is not None or days != 1:
            remedy = "Give --from with --to, or else --date with any --days."
            raise InputError(Problem("The days are unclear.", remedy))
        return cls(date_range(first, last))

    @property
    def last(self) -> dt.date:
        return self.dates[-1] + dt.timedelta(self.length - 1)


@dataclass(frozen=True)
class ScenarioResult:
    status: str
    reason: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    energy_mwh: dict[str, float] = field(default_factory=dict)
    """By fuel; a plant that burns none for power counts under the key of its kind. Stores, and
    boilers that draw no power, are left out."""
    system: pd.DataFrame | None = None
    base_plan_fault: str = ""
    warnings: dict[str, int] = field(default_factory=dict)
    """Each with its rank, which is 0 for the gravest."""
    history_used: dict[dt.date, HistoryUsed | None] = field(default_factory=dict)
    """For the first and the last plan."""
    heat: pd.DataFrame | None = None
    reserves: pd.DataFrame | None = None
    zones: pd.DataFrame | None = None
    lines: pd.DataFrame | None = None

    @property
    def generated_mwh(self) -> dict[str, float]:
        """Without the trades. A fuel that is itself called "contracts" shares their entry."""
        energy, net_mwh = (
            dict(self.energy_mwh),
            self.figures["bought_mwh"] - self.figures["sold_mwh"],
        )
        remainder = energy.pop(_CONTRACTS, 0.0) - net_mwh
        return energy | ({_CONTRACTS: remainder} if remainder >= 0.5 else {})


@dataclass(frozen=True)
class Comparison:
    scenarios: Scenarios
    days: Days
    results: dict[str, ScenarioResult]
    """By name, the base first."""

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = [
            {"scenario": name, "status": result.status, **result.figures}
            | {"base_plan_fault": result.base_plan_fault, "reason": result.reason}
            for name, result in self.results.items()
        ]
        columns = ["scenario", "status", *_RELEASED_FIGURES, "base_plan_fault", "reason", *_TRADES]
        columns += [f"{cause}_cost" for cause in CAUSES if f"{cause}_cost" not in columns]
        of_grid = [name for name in GRID_TOTALS if any(name in row for row in rows)]
        table = pd.DataFrame(rows).reindex(columns=[*columns, *TOTALS, *of_grid])
        return table.assign(difference=table["expected_cost"] - table["expected_cost"].iloc[0])

    @cached_property
    def generation(self) -> pd.DataFrame:
        """The row of the contracts holds their net energy, and also what is bought and sold."""
        rows = [
            {"scenario": name, "source": source, "energy_mwh": energy}
            | {trade: result.figures[trade] for trade in _TRADES if source == _CONTRACTS}
            for name, result in self.results.items()
            for source, energy in result.energy_mwh.items()
        ]
        return pd.DataFrame(rows, columns=["scenario", "source", "energy_mwh", *_TRADES])

    @cached_property
    def system(self) -> pd.DataFrame:
        return self._stacked({name: result.system for name, result in self.results.items()}, "time")

    @cached_property
    def heat(self) -> pd.DataFrame:
        """The net heat of each plant that feeds a network."""
        return self._stacked({name: result.heat for name, result in self.results.items()})

    @cached_property
    def reserves(self) -> pd.DataFrame:
        return self._stacked({name: result.reserves for name, result in self.results.items()})

    @cached_property
    def zones(self) -> pd.DataFrame:
        return self._stacked({name: result.zones for name, result in self.results.items()})

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Those that reach their limits."""
        return self._stacked({name: result.lines for name, result in self.results.items()})

    @staticmethod
    def _stacked(tables: dict[str, pd.DataFrame | None], *always: str) -> pd.DataFrame:
        """Each scenario's table, one below the other."""
        filled = {name: table for name, table in tables.items() if table is not None and len(table)}
        if not filled:
            return pd.DataFrame(columns=["scenario", *always])
        return pd.concat(filled, names=["scenario"]).reset_index(level=0).reset_index(drop=True)


def compare(
    scenarios: Scenarios, days: Days, workers: Workers = Workers(), progress: Progress | None = None
) -> Comparison:
    """A scenario with no plan is a result. Only bad input in the base is an error."""
    base, *others = scenarios.all
    kept: list[KeptPlan] = []
    try:
        plans = _plans(base.study, days)
        kept = [KeptPlan.of(plan) for plan in plans]
        first = _summarise(plans, kept)
    except InputError:
        raise
    except DispatchError as error:
        first = ScenarioResult(error.status, error.line)
    shared = (others, days, kept)
    rest = run_all(_run, shared, range(len(others)), workers, progress, len(days.dates))
    names = [scenario.name for scenario in scenarios.all]
    return Comparison(scenarios, days, dict(zip(names, [first, *rest], strict=True)))


def _run(shared: tuple[list[Scenario], Days, list[KeptPlan]], index: int) -> ScenarioResult:
    scenarios, days, kept = shared
    try:
        return _summarise(_plans(scenarios[index].study, days), kept)
    except DispatchError as error:
        return ScenarioResult(error.status, error.line)


def _plans(study: Study, days: Days) -> list[SolvedPlan]:
    plans: list[SolvedPlan] = []
    state: State | None = None
    for date in days.dates:
        plans.append(solve_from(study, date, days.length, state))
        state = plans[-1].end_state
    return plans


def _summarise(plans: list[SolvedPlan], kept: list[KeptPlan]) -> ScenarioResult:
    figures = pd.DataFrame(map(_totals, plans)).sum().to_dict()
    system = pd.concat([plan.system for plan in plans], ignore_index=True)
    figures |= risk_figures(plans)
    figures |= {
        "mean_price": system["price"].mean(),
        "highest_price": system["price"].max(),
        "gap": max(plan.gap for plan in plans),
    }
    keeping = [cost_of_keeping(old, plan) for old, plan in zip(kept, plans, strict=False)]
    fault = next((cost for cost in keeping if isinstance(cost, str)), "")
    if keeping and not fault:
        figures["base_plan_cost"] = sum(map(float, keeping))
    energy = pd.concat(map(_energy_by_source, plans)).groupby(level=0, sort=False).sum().to_dict()
    warnings = {text: rank for plan in plans for text, rank in _ranked_warnings(plan).items()}
    history = {plan.horizon.date: plan.history_used for plan in (plans[0], plans[-1])}
    heat, reserves = _summed(map(_heat_by_plant, plans)), _summed(map(reserve_totals, plans))
    zones = pd.concat([plan.zone_table for plan in plans], ignore_index=True)
    parts = heat, reserves, zones, _summed(map(line_totals, plans))
    return ScenarioResult("ok", "", figures, energy, system, fault, warnings, history, *parts)


def _ranked_warnings(plan: SolvedPlan) -> dict[str, int]:
    """Power out of balance is gravest, then what else the plan does, and last its input."""
    unbalanced = set(balance_warnings(plan))
    hazards = set(plan_hazards(plan)) - set(input_doubts(plan))
    return {
        text: 0 if text in unbalanced else 1 if text in hazards else 2 for text in plan.warnings
    }


def _totals(plan: SolvedPlan) -> dict[str, float]:
    step_h, (generated, drawn) = plan.horizon.step_h, plan.storage_mw
    return {
        "expected_cost": plan.expected_cost,
        "generation_cost": plan.generation_cost,
        "recourse_cost": plan.recourse_cost,
        "co2_t": plan.accounts["co2_t"].sum(),
        **{f"{cause}_cost": cost for cause, cost in plan.cost_by_cause.items()},
        "starts": plan.accounts["starts"].sum(),
        "turbine_mwh": generated.sum() * step_h,
        "pump_mwh": drawn.sum() * step_h,
        **dict(zip(_TRADES, plan.traded_mwh, strict=True)),
        "shortfall_mwh": plan.system["expected_shortfall_mw"].sum() * step_h,
        "surplus_mwh": plan.system["expected_surplus_mw"].sum() * step_h,
        **plan_totals(plan),
    }


def _summed(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Add up the rows that have the same index, which becomes the first columns."""
    table = pd.concat(tables)
    return table.groupby(level=table.index.names, sort=False).sum().reset_index()


def _energy_by_source(plan: SolvedPlan) -> pd.Series:
    heaters, energy = heat_only(plan), plan.accounts["net_mw"].sum(axis=1) * plan.horizon.step_h
    keys = [kind.key for kind in PLANTS for _ in plan.fleet[kind].names]
    sources = [
        key if is_heater else fuel or key
        for key, fuel, is_heater in zip(
            keys, plant_fuels(plan.study).values(), heaters, strict=True
        )
    ]
    counted = ~plan.accounts.has("level_mwh") & (~heaters | power_to_heat(plan))
    return pd.Series(energy, sources)[counted]


def _heat_by_plant(plan: SolvedPlan) -> pd.DataFrame:
    labels = {
        "heat_network": list(plant_texts(plan.study, "heat_network").values()),
        "name": plan.fleet.names,
        "source": heat_sources(plan),
    }
    heat_mwh = plan.accounts["heat_mw"].sum(axis=1) * plan.horizon.step_h
    table = pd.DataFrame({**labels, "heat_mwh": heat_mwh})
    return table[table["heat_network"] != ""].set_index(list(labels))
