"""What re-planning is worth, in a backtest's report."""

from dispatch.fleet.common.blocks import free_trades
from dispatch.reporting.backtest import terms
from dispatch.reporting.backtest.verdicts import explain_verdict, verdicts
from dispatch.reporting.page import Block, Card, Grid
from dispatch.reporting.words import every, money, percent, share_of
from dispatch.wording import named
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.backtest_day import EVE_COST


def cards(result: Backtest) -> list[Card]:
    table, policy = result.replanning.set_index("policy"), terms.headline_policy(result)
    if (hours := result.period.replan_every_h) is None or policy not in table.index:
        return []
    row, currency = table.loc[policy], terms.currency_of(result)
    share = percent(share_of(row["saving"], row[EVE_COST]), 1)
    note = f"{share} against the plans of the eve. {explain_verdict(row, currency)}"
    return [Card(f"Saving from re-planning {every(hours)}", money(row["saving"], currency), note)]


def blocks(result: Backtest) -> list[Block]:
    if (hours := result.period.replan_every_h) is None:
        return []
    if not len(table := result.replanning):
        return ["None of these policies learns from the day, so re-planning changes nothing."]
    columns = {
        "Policy": table["policy"],
        "Planned on the eve": terms.amounts(result, table[EVE_COST]),
        "Re-planned": terms.amounts(result, table["realised_cost"]),
        "Saving": terms.amounts(result, table["saving"]),
        "95% interval": terms.confidence_intervals(result, table),
        "Verdict": verdicts(table),
    }
    note = (
        "Both are realised costs, from the same state at each midnight. The table above has the "
        "re-planned ones. Outages are known on the eve, so only the newer actuals make a saving."
    )
    if free := free_trades(result.period.study):
        note += (
            f" Re-plans trade {named(free)} again at the same prices; mark a done trade as firm."
        )
    title = f"Re-planning {every(hours)}, {terms.money_unit(result)[1]}"
    return [Grid.of(title, columns, text_columns=(0, 5), note=note)]
