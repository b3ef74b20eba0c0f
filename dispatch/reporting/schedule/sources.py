"""What the estimate is made of: the sources of the risk, and what each predictor adds."""

from collections.abc import Iterator

import numpy as np

from dispatch.analysis.risk_sources import RiskSources
from dispatch.estimation import Errors
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.fuels import colours_for
from dispatch.reporting.page import FOLD_ABOVE, Block, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.words import percent, percents, quantities, quantity, remark_on
from dispatch.system.horizon import Horizon
from dispatch.wording import listing

_MOST_NAMED = 3


def source_section(horizon: Horizon, errors: Errors | None) -> Section | None:
    if (sources := RiskSources.of(errors)) is None or not sources.total_std_mw.any():
        return None
    blocks: list[Block] = [describe_sources(sources), _figure(horizon, sources), _grid(sources)]
    return Section("Where the risk comes from", blocks)


def describe_sources(sources: RiskSources) -> str:
    table = sources.table
    table = table[table["std_mw"] > 0]
    is_plant = table["kind"] != "load"
    shares = {
        f"'{name}'" if plant else "the load": share
        for name, plant, share in zip(table["source"], is_plant, table["share"], strict=True)
    }
    if is_plant.sum() > _MOST_NAMED:
        shares = {name: share for name, share in shares.items() if name == "the load"}
        shares["wind and solar"] = table.loc[is_plant, "share"].sum()
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    spread = quantity(float(np.sqrt((sources.total_std_mw**2).mean())))
    return (
        f"The demand is uncertain by {spread} MW, as a standard deviation. Of that risk, "
        f"{listing([f'{percent(share)} comes from {name}' for name, share in ranked])}."
    )


def _figure(horizon: Horizon, sources: RiskSources) -> Figure:
    sizes = sources.std_mw.sum(axis=1)
    erring = int(np.count_nonzero(sizes))
    shown = panels.foremost(min(panels.MOST_LINES, erring), sizes)
    names = [sources.names[row] for row in shown]
    lines = zip(names, sources.std_mw[shown], colours_for(names, taken=()), strict=True)
    series = [
        *(Series(*line) for line in lines),
        Series("Together", sources.total_std_mw, charts.INK, "bold"),
    ]
    caption = (
        "How far each source is likely to miss its expected value, as a standard deviation. "
        "Together they miss by less than their sum, as far as their errors offset each other."
    ) + remark_on(len(shown), erring, "sources", "largest")
    plot = Plot(Axis.of_horizon(horizon), "MW", series, limits=(0, None))
    return Figure("risk-sources", caption, [plot], height=2.4)


def _grid(sources: RiskSources) -> Grid:
    table = sources.table.sort_values("share", ascending=False, kind="stable")
    table = table[(table["std_mw"] > 0) | (table["kind"] != "load")]
    columns = {
        "Source": table["source"],
        "Standard deviation alone, MW": quantities(table["std_mw"]),
        "Share of the risk": percents(table["share"]),
    }
    note = (
        "A share is the source's part in the variance of the demand, with what it has in common "
        "with the others. One that offsets them has a share below zero."
    )
    return Grid.of("Each source", columns, note=note, folded=len(table) > FOLD_ABOVE)


def predictor_grids(errors: Errors) -> Iterator[Grid]:
    if not errors.predictors:
        return
    gains = errors.predictors.values()
    columns = {
        "Predictor": errors.predictors,
        "Makes the estimate more accurate by": [
            percent(gain, 1) if gain else "not used" for gain in gains
        ],
    }
    note = (
        "This is how much it lowered the mean absolute error on past days, each estimated from the "
        "days before it. A predictor that has not helped there, or is missing, is not used."
    )
    yield Grid.of("What each predictor contributes", columns, note=note)
