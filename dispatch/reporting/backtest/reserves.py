"""How often the reserves were enough in a backtest, and how they compare with a rule of thumb."""

import pandas as pd

from dispatch.analysis.policies import FIXED_SHARE
from dispatch.analysis.sufficiency import SIDES, zone_count
from dispatch.fleet.common.reasons import NOISE_MW
from dispatch.reporting.backtest import terms
from dispatch.reporting.backtest.verdicts import describe_saving
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Block, Card, Grid, Section
from dispatch.reporting.policies import COLOURS
from dispatch.reporting.words import money, percent, percents, quantities, quantity
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.backtest_period import policies_for


def cards(result: Backtest) -> list[Card]:
    if result.reserves is None:
        return []
    row = result.reserves.set_index("policy").loc[terms.headline_policy(result)]
    note = f"of the intervals upward, and {percent(row['enough_down'], 1)} downward"
    return [Card("Reserve was enough", percent(row["enough_up"], 1), note)]


def reserve_section(result: Backtest) -> Section | None:
    if result.reserves is None:
        return None
    table, policy = result.reserves.set_index("policy"), terms.headline_policy(result)
    blocks: list[Block] = [
        _sufficiency(table.loc[policy], policy),
        *_against_fixed_share(result, table, policy),
        _by_hour(result, [each for each in table.index if each in (policy, FIXED_SHARE)]),
        *(_grid(table, direction) for direction in SIDES),
    ]
    return Section("Were the reserves enough?", blocks)


def _sufficiency(row: pd.Series, policy: str) -> str:
    sentences = [
        f"{direction.capitalize()}ward, '{policy}' had {quantity(row[f'held_{direction}_mw'])} MW "
        f"ready on average. That left no {left} in {percent(row[f'enough_{direction}'], 1)} of the "
        f"intervals, where its plans expected {percent(row[f'expected_enough_{direction}'], 1)}."
        for direction, left in SIDES.items()
    ]
    return " ".join(sentences)


def _against_fixed_share(result: Backtest, table: pd.DataFrame, policy: str) -> list[str]:
    if FIXED_SHARE not in table.index:
        could = FIXED_SHARE in policies_for(result.period.study)
        return [f"To compare that with a rule of thumb, add the policy '{FIXED_SHARE}'."] * could
    rule = table.loc[FIXED_SHARE]
    text = (
        f"The rule of thumb, '{FIXED_SHARE}', holds {100 * result.period.reserve_share:g}% of the "
        "load forecast in each direction as far as the fleet can, beside any market's depth. It "
        f"was enough in {percent(rule['enough_up'], 1)} of the intervals upward, and "
        f"{percent(rule['enough_down'], 1)} downward."
    )
    if policy != FIXED_SHARE:
        saving = describe_saving(table.loc[policy], policy, FIXED_SHARE, terms.currency_of(result))
        generation = result.policies.set_index("policy")["generation_cost"]
        more = money(generation[FIXED_SHARE] - generation[policy], terms.currency_of(result), True)
        text += (
            f" {saving} The rule keeps plants running and room free whatever that costs, which "
            f"changed the cost of generation by {more}."
        )
    return [f"{text} Try another share with --reserve-share."]


def _by_hour(result: Backtest, policies: list[str]) -> Figure:
    table = result.called_intervals
    hours = table["time"].dt.hour
    axis = Axis.of_names("", [f"{hour:02d}:00" for hour in sorted(hours.unique())], 6)

    def plot(values: pd.Series, unit: str, title: str) -> Plot:
        means = values.groupby([table["policy"], hours]).mean()
        series = [Series(policy, means[policy], COLOURS[policy], "marked") for policy in policies]
        return Plot(axis, unit, series, title, (0, None))

    plots = [
        *(
            plot(table[f"held_{way}_mw"] * zone_count(table), "MW", f"Ready {way}ward")
            for way in SIDES
        ),
        *(
            plot(100 * (table[f"{left}_mw"] > NOISE_MW), "% of intervals", f"Too little {way}ward")
            for way, left in SIDES.items()
        ),
    ]
    caption = "By the time of day: the mean reserve for calls, and how often it fell short."
    return Figure("reserves", caption, plots, columns=2, height=2.1)


def _grid(table: pd.DataFrame, direction: str) -> Grid:
    columns = {
        "Policy": table.index,
        "Ready on average, MW": quantities(table[f"held_{direction}_mw"]),
        "Share of the load": percents(table[f"held_{direction}_share"], 1),
        "Called, MWh": quantities(table[f"called_{direction}_mwh"]),
        "Enough in": percents(table[f"enough_{direction}"], 1),
        "Plans expected": percents(table[f"expected_enough_{direction}"], 1),
    }
    note = (
        "A policy that takes demand as certain sees no use for a reserve, and has only a market's "
        "depth and what is required."
    ) * (direction == "down")
    return Grid.of(f"{direction.capitalize()}ward reserve for calls", columns, note=note)
