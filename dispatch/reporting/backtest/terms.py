"""The policy, the prices and the money unit that all parts of a backtest's report share."""

import pandas as pd

from dispatch.analysis.policies import FIXED_SHARE
from dispatch.fleet.heat_networks import HEAT_NETWORKS
from dispatch.fleet.renewables import RENEWABLES
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.actuals import settles_at_real_prices
from dispatch.reporting.provenance import describe_by_zone, describe_prices, describe_recourse
from dispatch.reporting.words import NOTHING, money_scale, numbers
from dispatch.system.siting import LINES
from dispatch.workflows.backtest import Backtest


def currency_of(result: Backtest) -> str:
    return result.period.study.settings.currency


def price_note(result: Backtest) -> str:
    study, table = result.period.study, result.intervals
    is_real, told = settles_at_real_prices(study), []
    for zone in study.by_zone:
        own = table[table["zone"] == zone.zone] if "zone" in table else table
        prices = own["shortfall_cost"], own["surplus_cost"]
        text = (
            describe_prices(*prices, currency_of(result))
            if is_real
            else describe_recourse(zone, *prices)
        )
        told.append((zone, text))
    if is_real:
        return f"Settled at the series of imbalance prices, where {describe_by_zone(told)}."
    return f"Assumed prices: {describe_by_zone(told)}."


def taken_as_planned(result: Backtest) -> list[str]:
    """What a backtest does not put to the test, among the parts that the study has."""
    tables = result.period.study.tables
    assumptions = {
        RENEWABLES.key: "Wind and solar give their actual_mw, or without one what was forecast.",
        HEAT_NETWORKS.key: "The demand for heat is taken to be as forecast.",
        RESERVES.key: "Reserves are held and paid for, but never called.",
        LINES: "The lines carry the schedule, and each zone's mismatch is settled within it.",
    }
    if result.reserves is not None:
        assumptions[RESERVES.key] = (
            "Reserves with an energy_price are called against the actual demand, in the merit "
            "order of the study's prices. Calls move no store's level and use up no quota."
        )
    told = [text for key, text in assumptions.items() if tables[key]]
    return [" ".join(["The plants run as planned.", *told])] if told else []


def headline_policy(result: Backtest) -> str:
    """Choose the default policy, or else the cheapest that is neither baseline nor `perfect`."""
    real = result.costs.drop(columns=["perfect", FIXED_SHARE, result.baseline], errors="ignore")
    if "conditional" in real:
        return "conditional"
    return str(real.sum().idxmin()) if len(real.columns) else result.baseline


def money_unit(result: Backtest) -> tuple[float, str]:
    """Choose one unit for all amounts, such that the largest saving keeps its digits."""
    return money_scale(result.policies["saving"].fillna(0.0), currency_of(result))


def amounts(result: Backtest, values: pd.Series) -> list[str]:
    """Format amounts of money in the report's `money_unit`."""
    size, _ = money_unit(result)
    return numbers(values / size, 0 if size == 1 else 2)


def confidence_intervals(result: Backtest, table: pd.DataFrame) -> list[str]:
    lows, highs = amounts(result, table["saving_low"]), amounts(result, table["saving_high"])
    return [NOTHING if a == b else f"{a} to {b}" for a, b in zip(lows, highs, strict=True)]
