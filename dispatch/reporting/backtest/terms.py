"""The terms in which every part of a backtest's report states a saving."""

from __future__ import annotations

import pandas as pd

from dispatch.reporting.provenance import describe_prices
from dispatch.reporting.words import (
    NOTHING,
    money_scale,
    numbers,
)
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.settle import settles_at_real_prices


def currency_of(result: Backtest) -> str:
    return result.period.study.settings.currency


def price_note(result: Backtest) -> str:
    study, table = result.period.study, result.intervals
    prices = describe_prices(table["shortfall_cost"], table["surplus_cost"], currency_of(result))
    if settles_at_real_prices(study):
        return f"Settled at the series of imbalance prices, where {prices}."
    return f"Assumed prices: {prices}."


def champion(result: Backtest) -> str:
    """The policy that the headline is about: the default one, or else the cheapest real one."""
    real = result.costs.drop(columns=["perfect", result.baseline], errors="ignore")
    if "conditional" in real:
        return "conditional"
    return str(real.sum().idxmin()) if len(real.columns) else result.baseline


def money_unit(result: Backtest) -> tuple[float, str]:
    """One unit for all of the period's sums, in which the largest saving keeps its digits."""
    return money_scale(result.policies["saving"].fillna(0.0), currency_of(result))


def sums(result: Backtest, values: pd.Series) -> list[str]:
    size, _ = money_unit(result)
    return numbers(values / size, 0 if size == 1 else 2)


def intervals(result: Backtest, table: pd.DataFrame) -> list[str]:
    ends = zip(sums(result, table["saving_low"]), sums(result, table["saving_high"]), strict=True)
    return [NOTHING if low == high else f"{low} to {high}" for low, high in ends]
