"""A settlement's headline, its zones and its plants."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatch.analysis.settlement import Settlement
from dispatch.planning.actuals import settles_at_real_prices
from dispatch.reporting.page import FOLD_ABOVE, Card, Grid, Report, Section
from dispatch.reporting.provenance import describe_by_zone, describe_prices, study_report
from dispatch.reporting.schedule.origin import describe_issued
from dispatch.reporting.settle.calls import calls_section
from dispatch.reporting.settle.imbalance import describe_band, imbalance_blocks
from dispatch.reporting.words import (
    days_of,
    money,
    number,
    numbers,
    percent,
    quantities,
    share_of,
)
from dispatch.reporting.zones import each_zone, shown_zones, told_by_zone
from dispatch.system.siting import has_grid
from dispatch.workflows.settle import SettledPlan

_PARTS = {
    "load": ("Load", "What its error cost, less what the plan expected that to cost"),
    "wind_and_solar": ("Wind and solar", "What they gave beyond or below their forecast"),
    "plants": ("Plants' deviations", "The imbalance that they caused, and their own costs"),
    "prices": ("Prices", "Imbalance, market and fuel prices, against those of the plan"),
    "expected_errors": (
        "Errors that were expected",
        "Taken out again, as the expected cost already allowed for them",
    ),
    "known_at_replan": (
        "Known at the re-plan",
        "Taken out again, as its expected cost already had it",
    ),
}
_ON_THE_GRID = (
    "Each zone is settled on its own, and what it exchanges with others counts as planned. The "
    "flows are worked out again from what the plants gave, with each mismatch met at the load."
)


def settle_report(result: SettledPlan, foresight_cost: float | None = None) -> Report:
    """`foresight_cost` is that of a plan that knew the actuals, if there is one."""
    day, issued = result.settlement, result.issued
    horizon = day.plan.horizon
    totals = day.intervals.sum(numeric_only=True)
    zones = shown_zones(day.by_zone, lambda zone: float(zone.intervals["imbalance_mw"].abs().sum()))
    bands = told_by_zone((zone.study, describe_band(zone)) for zone in zones)
    report = study_report(
        day.plan.study,
        "settle",
        f"Settlement for {days_of(horizon)}",
        cards=list(_cards(day, foresight_cost)),
        lead=[_differences(day), *_zones(day), *bands, _taken_as_planned(day)],
        warnings=result.warnings,
        sections=[
            *each_zone(zones, lambda zone: Section("Demand and imbalance", imbalance_blocks(zone))),
            *each_zone(zones, lambda zone: calls_section(zone, bool(day.deviates.any()))),
            Section("Plants", [_plants(day)]),
        ],
        method=[
            f"The plan is held against the actual demand. {_prices(day)}",
            "The difference from the expected cost is split by putting in one thing after another: "
            "the actual load, then wind and solar, then the meters, and last the prices. In "
            "another order the parts would differ, but not their sum.",
            "Heat and the holding of reserves count as planned. Only reserves with an energy_price "
            "are called. Perfect foresight is no strict bound: it ignores meter readings, and an "
            "imbalance can earn money.",
            *[_ON_THE_GRID] * has_grid(day.plan.study),
        ],
        tables={
            "intervals": day.intervals,
            "plants": day.plants,
            **({"calls": day.calls} if len(day.calls) else {}),
            **({"flows": flows} if len(flows := day.flows) else {}),
        },
        summary={
            "date": horizon.date.isoformat(),
            "days": horizon.days,
            "plan": issued.source,
            "realised_cost": day.realised_cost,
            "expected_cost": issued.facts.expected_cost,
            "generation_cost": day.generation_cost,
            "imbalance_cost": day.imbalance_cost,
            "difference_by_cause": day.differences,
            "shortfall_mwh": totals["shortfall_mw"] * horizon.step_h,
            "surplus_mwh": totals["surplus_mw"] * horizon.step_h,
            "call_cost": totals["call_cost"],
            "share_within_band": _share_within(day),
            "perfect_foresight_cost": foresight_cost,
        },
    )
    return replace(report, origin=f"It settles {describe_issued(issued)}.")


def _share_within(day: Settlement) -> float | None:
    outside = [sides[0] | sides[1] for zone in day.by_zone if (sides := zone.outside_band)]
    return 1 - float(np.mean(outside)) if outside else None


def _cards(day: Settlement, foresight_cost: float | None) -> Iterator[Card]:
    currency, expected = day.plan.study.settings.currency, day.facts.expected_cost
    parts = (
        f"{number(day.generation_cost)} for plants and trades; "
        f"{number(day.imbalance_cost, signed=True)} for the imbalance"
        + ", with the calls"
        * bool(len(day.calls))
    )
    yield Card("Realised cost", money(day.realised_cost, currency), parts)
    more = day.realised_cost - expected
    note = (
        f"{percent(share_of(more, expected), 1, True)} of the expected {money(expected, currency)}"
    )
    yield Card("Against the plan", money(more, currency, signed=True), note)
    if (share := _share_within(day)) is not None:
        yield Card("Within the 90% band", percent(share), "of the intervals' demand")
    if foresight_cost is not None:
        note = "had it been planned knowing the actuals and the outages"
        yield Card("With perfect foresight", money(foresight_cost, currency), note)


def _differences(day: Settlement) -> Grid:
    parts = dict(_PARTS)
    if "expected_errors" in day.differences:
        parts["load"] = "Load", "What it took beyond or below its forecast"
    lacks = {"load": not day.plan.study.has_load, "wind_and_solar": not day.is_weather.any()}
    rows = [
        ("Expected cost", number(day.facts.expected_cost), ""),
        *(
            (parts[part][0], number(cost, signed=True), parts[part][1])
            for part, cost in day.differences.items()
            if not lacks.get(part) or round(cost)
        ),
        ("Realised cost", number(day.realised_cost), ""),
    ]
    headers = ("", day.plan.study.settings.currency, "What it is")
    return Grid("From the expected to the realised cost", headers, rows, (0, 2))


def _zones(day: Settlement) -> Iterator[Grid]:
    if len(day.by_zone) > 1:
        sums, step_h = (
            day.intervals.drop(columns="time").groupby("zone", sort=False).sum(),
            day.plan.horizon.step_h,
        )
        columns = {
            "Zone": sums.index,
            "Scheduled, MWh": quantities(sums["scheduled_mw"] * step_h),
            "Demand, MWh": quantities(sums["actual_mw"] * step_h),
            "Shortfall, MWh": quantities(sums["shortfall_mw"] * step_h),
            "Surplus, MWh": quantities(sums["surplus_mw"] * step_h),
            f"Cost of the imbalance, {day.plan.study.settings.currency}": numbers(
                sums["imbalance_cost"]
            ),
        }
        yield Grid.of("Each zone", columns, folded=len(sums) > FOLD_ABOVE)


def _taken_as_planned(day: Settlement) -> str:
    metered = int((~np.isnan(day.metered_mw)).any(axis=1).sum())
    known = ~day.is_unknown
    text = "No meters were given, so the plants count as having run as planned."
    if metered:
        others = " The others count as planned." if metered < len(known) else ""
        text = f"The meters cover {metered} of {len(known)} plants.{others}"
    if (day.is_weather & ~known.any(axis=1)).any():
        text += " Wind and solar with no actual_mw count as forecast."
    return text


def _prices(day: Settlement) -> str:
    study = day.plan.study
    source = (
        "the series of imbalance prices" if settles_at_real_prices(study) else "the study's own"
    )
    told = describe_by_zone(
        (zone.study, describe_prices(*zone.actuals.prices, study.settings.currency))
        for zone in day.by_zone
    )
    return f"The prices are {source}: {told}."


def _plants(day: Settlement) -> Grid:
    table, currency = day.plants, day.plan.study.settings.currency
    table = table.sort_values(
        "largest_deviation_mw", key=lambda mw: -mw.abs().round(3), kind="stable"
    )
    columns = {
        "Plant": table["name"],
        "Planned, MWh": quantities(table["planned_mwh"]),
        "Actual, MWh": quantities(table["actual_mwh"]),
        "Largest deviation, MW": quantities(table["largest_deviation_mw"]),
        f"Cost as planned, {currency}": numbers(table["planned_cost"]),
        f"Realised cost, {currency}": numbers(table["realised_cost"]),
    }
    note = "Both costs are at the study's prices as they are now, and leave out the imbalance."
    return Grid.of("Every plant", columns, folded=len(table) > FOLD_ABOVE, note=note)
