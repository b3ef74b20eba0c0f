"""The report of `dispatch fit`: each interval's distribution against its data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dispatch.analysis.risk_sources import risk_source_table
from dispatch.estimation import HistoryUsed
from dispatch.planning.zone_plan import by_zone_if_several
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, clock_names
from dispatch.reporting.history_used import summarise_history
from dispatch.reporting.page import Block, Card, Grid, Report, Section
from dispatch.reporting.provenance import describe_estimator, study_report
from dispatch.reporting.schedule.demand import correction_grids
from dispatch.reporting.schedule.sources import source_section
from dispatch.reporting.schedule.summary import estimate_summary
from dispatch.reporting.words import (
    NOTHING,
    decimals_for,
    number,
    numbers,
    quantities,
    quantity,
    span,
)
from dispatch.reporting.zones import block_in, each_zone, shown_zones, told_by_zone
from dispatch.system.study import Study
from dispatch.workflows.fit import Fit

_SIGNIFICANCE = 0.05
_PER_FIGURE = 6


def fit_report(study: Study, zones: Sequence[Fit]) -> Report:
    """The cards are means over the zones."""
    table = by_zone_if_several(study, {fit.study.zone: fit.intervals for fit in zones})
    curves = by_zone_if_several(study, {fit.study.zone: _curves(fit) for fit in zones})
    errors, horizon = {fit.study.zone: fit.errors for fit in zones}, zones[0].zone.horizon
    rejected = int((table["normality_p"] < _SIGNIFICANCE).sum())
    correction = np.mean(
        [f.intervals["mean_mw"] - f.zone.uplift * f.zone.forecast_mw for f in zones]
    )
    width = (table["q95"] - table["q05"]).mean()
    sources = risk_source_table(study, errors)
    shown = shown_zones(zones, lambda fit: float(fit.intervals["std_mw"].sum()))
    used = HistoryUsed.shortest(each.history_used for each in errors.values())
    return study_report(
        study,
        "fit",
        f"Demand estimate for {horizon.date}",
        cards=[
            Card(
                "Correction",
                f"{number(float(correction), decimals_for([width]), signed=True)} MW",
                "to the forecast, on average",
            ),
            Card("Width of the 90% band", f"{quantity(width)} MW", "on average"),
            Card("Sample size", span(table["sample_size"]), "past errors for each interval"),
            Card(
                "Not normal",
                f"{rejected} of {table['normality_p'].count()}",
                "intervals tested, by Shapiro-Wilk at 5%",
            ),
        ],
        lead=[block for fit in shown for block in _lead(fit)],
        warnings=(*study.warnings, *(text for fit in zones for text in fit.demand.warnings)),
        sections=[
            *each_zone(shown, lambda fit: source_section(horizon, fit.errors)),
            *each_zone(shown, lambda fit: Section("Normality", [_tests(fit)])),
            *each_zone(shown, lambda fit: Section("Each interval", _gallery(fit))),
        ],
        method=told_by_zone((f.study, describe_estimator(study.settings, f.errors)) for f in zones),
        tables={
            "fit": table,
            "curves": curves,
            **({} if sources is None else {"risk_sources": sources}),
        },
        summary={
            "date": horizon.date.isoformat(),
            **estimate_summary(list(errors.values())),
            "history_used": summarise_history({horizon.date: used}),
            "not_normal": rejected,
        },
    )


def _lead(fit: Fit) -> list[Block]:
    blocks: list[Block] = [_overview(fit), *correction_grids(fit.errors)]
    return [block_in(fit.study, block) for block in blocks]


def _curves(fit: Fit) -> pd.DataFrame:
    times = fit.zone.horizon.times.repeat(fit.curves["demand_mw"].shape[1])
    return pd.DataFrame({"time": times} | {name: each.ravel() for name, each in fit.curves.items()})


def interval_plots(fit: Fit, at: int) -> tuple[Plot, Plot]:
    """One interval's density and distribution function."""
    curves = {name: values[at] for name, values in fit.curves.items()}
    axis, time = (
        Axis.of_numbers("Demand, MW", curves["demand_mw"]),
        clock_names(fit.zone.horizon)[at],
    )

    def series(kind: str, factor: float) -> list[Series]:
        return [
            Series("Data", factor * curves[f"data_{kind}"], charts.GREY, "band"),
            Series("Estimate", factor * curves[kind], charts.BLUE),
            Series("Normal fit", factor * curves[f"normal_{kind}"], charts.ORANGE, "dashed"),
        ]

    per, per_mw = ("100 MW", 100) if fit.intervals["std_mw"].mean() >= 50 else ("MW", 1)
    return (
        Plot(axis, f"% per {per}", series("density", 100 * per_mw), f"{time}, density", (0, None)),
        Plot(axis, "%", series("cdf", 100), f"{time}, distribution", (0, 102)),
    )


def _overview(fit: Fit) -> Figure:
    table = fit.intervals
    series = [
        Series("Demand, 9 days in 10", table["q95"], charts.BLUE, "band", table["q05"]),
        Series("Expected demand", table["mean_mw"], charts.BLUE, "bold"),
        Series("Forecast", table["forecast_mw"], charts.INK, "dashed"),
    ]
    plot = Plot(Axis.of_horizon(fit.zone.horizon), "MW", series)
    return Figure(
        "demand", "The forecast, and the demand that history leads one to expect.", [plot]
    )


def _tests(fit: Fit) -> Grid:
    table = fit.intervals
    p_values = table["normality_p"]
    columns = {
        "Time": clock_names(fit.zone.horizon),
        "Sample": numbers(table["sample_size"]),
        "Mean, MW": numbers(table["mean_mw"], decimals_for(table["std_mw"])),
        "Standard deviation, MW": quantities(table["std_mw"]),
        "Bandwidth, MW": numbers(table["bandwidth_mw"], 1),
        "Skewness": numbers(table["skewness"], 2),
        "Excess kurtosis": numbers(table["excess_kurtosis"], 2),
        "p-value": ["< 0.001" if p < 0.001 else number(p, 3) for p in p_values],
        "Normal?": [
            NOTHING if np.isnan(p) else "no" if p < _SIGNIFICANCE else "plausible" for p in p_values
        ],
    }
    note = (
        "The Shapiro-Wilk test asks whether the sample could come from a normal distribution; a "
        "p-value below 0.05 says no. It treats the days as independent, so where errors persist "
        "it says no somewhat too readily."
    )
    return Grid.of("", columns, note=note)


def _gallery(fit: Fit) -> list[Block]:
    names = clock_names(fit.zone.horizon)
    figures: list[Block] = [
        "A plan depends on the distribution function alone, and the bandwidth rules are chosen "
        "for that. A ragged density is therefore no fault."
    ]
    for first in range(0, len(names), _PER_FIGURE):
        shown = range(first, min(first + _PER_FIGURE, len(names)))
        panels = [plot for at in shown for plot in interval_plots(fit, at)]
        caption = f"{names[first]} to {names[shown[-1]]}: the estimate, its data and a normal fit."
        figures.append(Figure(f"fit-{len(figures):02d}", caption, panels, 4, height=1.75))
    return figures
