"""Finding values that cannot be real, so that they do not shape the estimate."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dispatch.arrays import Bools
from dispatch.system.profiles import History


@dataclass(frozen=True)
class Fault:
    start: int
    end: int
    kind: Literal["drop-out", "spike", "stuck", "copy"]
    reason: str


@dataclass(frozen=True)
class Screening:
    left_out: Bools
    faults: tuple[Fault, ...]

    def clean(self, history: History) -> History:
        """The history that was screened, with gaps in place of its faults."""
        return replace(
            history,
            actual_mw=np.where(self.left_out, np.nan, history.actual_mw),
            forecast_mw=np.where(self.left_out, np.nan, history.forecast_mw),
            residual_mw=np.where(self.left_out, np.nan, history.residual_mw),
        )


def screen(history: History, timezone: str, quantity: Literal["load", "net_load"]) -> Screening:
    actual, forecast = history.actual_mw, history.forecast_mw
    left_out = ((actual < forecast / 2) | (forecast < actual / 2)) & (quantity == "load")
    edges = np.flatnonzero(np.diff(left_out, prepend=False, append=False)).reshape(-1, 2)
    periods = (history.start + edges * history.step_minutes * 60).tolist()
    reason = "The actual and the forecast differ by more than a factor of two."
    return Screening(left_out, tuple(Fault(*period, "drop-out", reason) for period in periods))
