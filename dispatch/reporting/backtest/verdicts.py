"""What a saving and its confidence interval allow one to claim."""

from enum import StrEnum

import numpy as np
import pandas as pd

from dispatch.distributions.bootstrap import FEWEST_DAYS
from dispatch.reporting.words import money

_LEAST_AMOUNT = 0.005
"""Less would be printed as 0.00."""


class Verdict(StrEnum):
    SAVING = "a clear saving"
    LOSS = "a clear loss"
    CHANCE = "may be chance"
    TOO_FEW_DAYS = "too few days to tell"
    NO_DIFFERENCE = "no difference"


def verdict(row: pd.Series) -> Verdict:
    """Judge the saving in a row of a backtest's `policies` or `savings`."""
    saving, low, high = row[["saving", "saving_low", "saving_high"]].astype(float)
    if np.nanmax(np.abs([saving, low, high])) < _LEAST_AMOUNT:
        return Verdict.NO_DIFFERENCE
    if np.isnan(low):
        return Verdict.TOO_FEW_DAYS
    if low > 0:
        return Verdict.SAVING
    return Verdict.LOSS if high < 0 else Verdict.CHANCE


def verdicts(table: pd.DataFrame) -> list[str]:
    return [verdict(row).value for _, row in table.iterrows()]


def explain_verdict(row: pd.Series, currency: str) -> str:
    """Put the verdict and its reason into sentences, to be shown beside the amount."""
    found = verdict(row)
    if found is Verdict.NO_DIFFERENCE:
        return "There is no difference."
    interval = f"{money(row['saving_low'], currency)} to {money(row['saving_high'], currency)}"
    reason = {
        Verdict.SAVING: f"The 95% interval, {interval}, lies above zero.",
        Verdict.LOSS: f"The 95% interval, {interval}, lies below zero.",
        Verdict.CHANCE: f"It may be chance: the 95% interval, {interval}, includes zero.",
        Verdict.TOO_FEW_DAYS: f"It may be chance: under {FEWEST_DAYS} days are too few to tell.",
    }[found]
    return f"This is a loss, not a saving. {reason}" if row["saving"] < 0 else reason


def describe_saving(row: pd.Series, policy: str, rival: str, currency: str) -> str:
    if verdict(row) is Verdict.NO_DIFFERENCE:
        return f"'{policy}' cost the same as '{rival}'."
    amount, way = money(abs(row["saving"]), currency), "more" if row["saving"] < 0 else "less"
    return f"'{policy}' cost {amount} {way} than '{rival}'. {explain_verdict(row, currency)}"
