"""The stability report's headline, tables, and sections on the estimate."""

from collections.abc import Iterator

from dispatch.analysis.trials import SEARCH_GAP
from dispatch.distributions.bootstrap import CONFIDENCE
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.history_used import summarise_history
from dispatch.reporting.page import Card, Grid, Report, Section
from dispatch.reporting.provenance import describe_estimators, describe_plan_prices, study_report
from dispatch.reporting.stability import bands
from dispatch.reporting.words import money, number, numbers, percent, quantity, share_of
from dispatch.workflows.stability import Stability

_PAPER_RATES = {"cost": -0.5, "schedule": -0.25}


def stability_report(result: Stability) -> Report:
    plan = result.plan
    currency, (low, high) = plan.study.settings.currency, result.cost_interval
    width = (result.bands["high_mw"] - result.bands["low_mw"]).mean()
    regret = result.bootstrap["regret"].mean()
    information, error = result.information_value
    warnings = list(plan.warnings)
    is_thin = result.bands["thin_density"].to_numpy().reshape(len(plan.horizon), -1) == 1
    if (thin := is_thin.sum(axis=1) > 0).any():
        warnings.append(
            f"For {plan.horizon.describe(thin)} the scheduled power lies where past demand "
            "has hardly ever been. Unless a limit holds it there, other values cost nearly the "
            "same, and a little new history can move it far."
        )
    if (gap := result.search_gap or 0.0) > 2 * SEARCH_GAP:
        warnings.append(
            f"Some plans were left with a gap of up to {percent(gap, 3)}, so "
            "a part of what moves here may be due to the search. Allow a longer "
            "commitment.time_limit_s."
        )
    optional = {
        "heat_bands": result.heat_bands,
        "holding_bands": result.holding_bands,
        "reserve_bands": result.reserve_bands,
    }
    lead = [
        f"With other history of the same kind, the expected cost would lie between {number(low)} "
        f"and {money(high, currency)} ({percent(CONFIDENCE)} confidence). This is the uncertainty "
        "of the estimate, not the spread of tomorrow's cost.",
        f"The estimate's spread rests on the errors of {result.blocks.count} past days. Endless "
        f"history of that kind would save about {money(regret, currency)} on this day "
        f"({percent(share_of(regret, plan.expected_cost), 3)}). "
        f"Knowing demand beforehand would save {money(information, currency)}, give or take "
        f"{number(2 * error)}; a better forecast could gain a part of that.",
        f"These savings assume that {describe_plan_prices(plan)}.",
    ]
    return study_report(
        plan.study,
        "stability",
        f"Stability of the schedule for {plan.horizon.date}",
        cards=[
            Card(
                "Expected cost",
                money(plan.expected_cost, currency),
                f"± {number((high - low) / 2)}, from the limited history",
            ),
            Card(
                "Scheduled power", f"± {quantity(width / 2)} MW", "on average, for the same reason"
            ),
            _hedge_card(result),
            Card(
                "Worth of foresight",
                money(information, currency),
                "the expected value of perfect information",
            ),
        ],
        lead=lead,
        warnings=warnings,
        sections=[
            bands.band_section(result),
            bands.heat_section(result),
            bands.reserve_section(result),
            _convergence(result, currency),
            _smoothing(result, currency),
            _distances(result, currency),
        ],
        method=[
            *describe_estimators(plan),
            f"The bootstrap drew {len(result.bootstrap)} histories in blocks of "
            f"{result.blocks.length} days, with the seed {result.seed}, and planned the day for "
            "each. Every such plan keeps this one's commitment, and none looks ahead. With the "
            "conditional model, the past errors are drawn and the day's predicted correction is "
            "kept.",
            *_search_notes(result),
        ],
        tables={
            "bootstrap": result.bootstrap,
            "bands": result.bands,
            "plant_bands": result.plant_bands,
            "convergence": result.convergence,
            "bandwidth": result.bandwidth,
            "distances": result.distances,
            **{name: table for name, table in optional.items() if len(table)},
        },
        summary={
            "date": plan.horizon.date,
            "history_used": summarise_history({plan.horizon.date: plan.history_used}),
            "seed": result.seed,
            "expected_cost": plan.expected_cost,
            "cost_interval": result.cost_interval,
            "confidence": CONFIDENCE,
            "rates": result.rates,
            "search_gap": result.search_gap,
            "value_of_stochastic_solution": result.stochastic_value,
            "value_of_perfect_information": information,
            "value_of_more_history": regret,
            "thin_density_times": [time.isoformat() for time in plan.horizon.times[thin]],
        },
    )


def _hedge_noise(result: Stability) -> float:
    """How far the worth of the hedge may be out, where it compares two searches."""
    plan = result.plan
    searched = result.search_gap is not None or plan.fleet.optimise_commitment
    return plan.study.settings.commitment.gap * abs(plan.expected_cost) if searched else 0.0


def _hedge_card(result: Stability) -> Card:
    currency, note = result.plan.study.settings.currency, "the value of the stochastic solution"
    if noise := _hedge_noise(result):
        note += f"; the search's gap may put it out by {money(noise, currency)}"
    return Card("Worth of the hedge", money(result.stochastic_value, currency), note)


def _search_notes(result: Stability) -> Iterator[str]:
    """Say how much of each figure could be due to a search that stopped at its gap."""
    currency = result.plan.study.settings.currency
    if result.search_gap is not None:
        worth = money(result.search_gap * abs(result.plan.expected_cost), currency)
        yield (
            "Curves that are not convex make each of those plans a search. So that its gap does "
            "not pass for instability, this plan and all others were searched further, and none "
            f"lies more than about {worth} above the best with this commitment."
        )
    if noise := _hedge_noise(result):
        yield (
            "The worth of the hedge compares two searches at the study's own commitment.gap, "
            f"and so may be out by about {money(noise, currency)}. A lower gap narrows that."
        )


def _convergence(result: Stability, currency: str) -> Section:
    table = result.convergence
    axis, days = Axis.of_numbers("Days of history", table["days"], log=True), table["days"]
    panels = []
    for name, column, unit in (
        ("cost", "cost_error", currency),
        ("schedule", "schedule_error_mw", "MW"),
    ):
        paper = table[column].iloc[0] * (days / days.iloc[0]) ** _PAPER_RATES[name]
        series = [
            Series("Measured", table[column], charts.BLUE, "marked"),
            Series("At the paper's rate", paper, charts.GREY, "dashed"),
        ]
        panels.append(
            Plot(axis, unit, series, f"Error in the {name}", log=bool(table[column].min() > 1e-3))
        )
    columns = {
        "Error in the": list(_PAPER_RATES),
        "Fitted rate": numbers(result.rates.values(), 2),
        "The paper's": ["about −0.50", "−0.25 or faster"],
    }
    note = "At a rate of −0.5, four times the history halves the error."
    caption = (
        "The mean error of plans made from fewer days, drawn at random, against the plan from "
        "all days."
    )
    return Section(
        "Would more history help?",
        [Figure("convergence", caption, panels, 2, 2.6), Grid.of("", columns, note=note)],
    )


def _smoothing(result: Stability, currency: str) -> Section:
    table = result.bandwidth.assign(
        change=result.bandwidth["expected_cost"] - result.plan.expected_cost
    )
    kernels = dict(list(table[table["kernel"] != "none"].groupby("kernel", sort=False)))
    axis = Axis.of_numbers(
        "Bandwidth, as a multiple of the study's", next(iter(kernels.values()))["factor"], log=True
    )
    panels = [
        Plot(
            axis,
            unit,
            [
                Series(name, kernels[name][column], colour, "marked")
                for name, colour in zip(kernels, charts.PALETTE, strict=False)
            ],
            title,
        )
        for column, unit, title in (
            ("change", currency, "Change in expected cost"),
            ("schedule_error_mw", "MW", "Change in scheduled power"),
        )
    ]
    worst = table[table["factor"].between(0.5, 2)]
    text = (
        "With any of the three kernels, at half to twice the bandwidth, the expected cost moves by "
        f"at most {money(worst['change'].abs().max(), currency)} and the scheduled power by "
        f"{number(worst['schedule_error_mw'].max(), 1)} MW (root mean square)."
    )
    caption = "For one bandwidth the Epanechnikov kernel is the widest, by a factor of about 2.5."
    return Section(
        "Does the smoothing matter?", [text, Figure("bandwidth", caption, panels, 2, 2.6)]
    )


def _distances(result: Stability, currency: str) -> Section:
    table = result.distances
    columns = {
        "Estimates": [name.capitalize() for name in table["comparison"]],
        "Mean L1 distance, MW": numbers(table["l1_distance_mw"], 1),
        f"Bound on the cost change, {currency}": numbers(table["cost_bound"]),
        f"True change, {currency}": numbers(table["cost_change"], signed=True),
        "Change in scheduled power, MW": numbers(table["schedule_change_mw"], 1),
    }
    text = (
        "The L1 distance is the area between two distribution functions. The best cost can change "
        "by no more than that distance, in MWh, at the larger of the two prices of a mismatch. A "
        "large distance between older and recent history means that the errors drift, which more "
        "history does not mend."
    )
    if any(zone.stay_within for zone in result.plan.zones):
        text += " The bound need not hold where stay_within binds, as its band moves too."
    return Section("How far apart are other estimates?", [text, Grid.of("", columns)])
