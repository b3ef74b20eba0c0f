"""How often the reserves that were held for calls were enough, over the intervals of a backtest."""

import pandas as pd

from dispatch.fleet.common.reasons import NOISE_MW

SIDES = {"up": "shortfall", "down": "surplus"}
"""Each direction of reserve, and what is left where there is too little of it."""


def zone_count(intervals: pd.DataFrame) -> int:
    return int(intervals["zone"].nunique()) if "zone" in intervals else 1


def sufficiency(intervals: pd.DataFrame, step_h: float) -> pd.DataFrame:
    """A row for each policy. `enough_…` is the share of intervals in which nothing was left.

    With several zones, each one's intervals count for that, and the MW are those of all together.
    """
    policy, zones = intervals["policy"], zone_count(intervals)
    columns: dict[str, pd.Series] = {}

    def mean(values: pd.Series) -> pd.Series:
        return values.groupby(policy, sort=False).mean()

    hours, load_mw = policy.value_counts() * step_h, mean(intervals["forecast_mw"].abs())
    for direction, left in SIDES.items():
        held_mw = mean(intervals[f"held_{direction}_mw"])
        columns |= {
            f"held_{direction}_mw": held_mw * zones,
            f"held_{direction}_share": held_mw / load_mw.where(load_mw > 0),
            f"called_{direction}_mwh": mean(intervals[f"called_{direction}_mw"]) * hours,
            f"enough_{direction}": mean(intervals[f"{left}_mw"] <= NOISE_MW),
            f"expected_enough_{direction}": 1 - mean(intervals[f"{left}_probability"]),
        }
    columns["call_cost"] = intervals["call_cost"].groupby(policy).sum()
    return pd.DataFrame(columns, index=load_mw.index)
