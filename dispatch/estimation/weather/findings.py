"""Warnings about the plants' histories. Each names all its plants, so a large fleet gives few."""

from dataclasses import dataclass, field

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.estimation.calendar import DAY
from dispatch.estimation.known import STALE_DAYS
from dispatch.estimation.timeline import Timeline
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import Profile
from dispatch.wording import named

_IMPLAUSIBLE = 5.0
"""In multiples of the highest past forecast."""
_MIN_DAYS_TO_TELL = 14


@dataclass
class Findings:
    timeline: Timeline
    unusable: list[str] = field(default_factory=list)
    implausible: list[str] = field(default_factory=list)
    other_unit: list[str] = field(default_factory=list)
    """Those whose values are kept although they look wrong, as screening is off."""
    coarse: list[str] = field(default_factory=list)
    stale: dict[str, int] = field(default_factory=dict)
    """When each one's usable history ends."""
    faults: dict[str, Bools] = field(default_factory=dict)
    """The intervals that screening left out."""

    def note_faults(self, name: str, left_out: Bools) -> None:
        if left_out.any():
            self.faults[name] = left_out

    def note_history(self, name: str, actuals: Profile, error_mw: Floats, window_end: int) -> None:
        timeline = self.timeline
        last = np.flatnonzero(~np.isnan(error_mw))[-1]
        cutoff = timeline.cutoff if window_end > timeline.eve_cutoff else timeline.eve_cutoff
        if cutoff - timeline.ends[last] >= STALE_DAYS * DAY:
            self.stale[name] = int(timeline.ends[last])
        period = actuals.ends.searchsorted(timeline.ends[last])
        if actuals.ends[period] - actuals.starts[period] > timeline.horizon.step_minutes * 60:
            self.coarse.append(name)

    def note_forecast(self, name: str, forecast_mw: Floats) -> None:
        """The planned forecast cannot be screened out, as nothing could replace it."""
        past, planned = np.split(forecast_mw, [self.timeline.planned.start])
        past = past[~np.isnan(past)]
        can_tell = len(past) * self.timeline.horizon.step_h >= _MIN_DAYS_TO_TELL * 24
        if can_tell and planned.max() > _IMPLAUSIBLE * past.max():
            self.implausible.append(name)

    def warnings(self) -> list[str]:
        timeline, horizon, found = self.timeline, self.timeline.horizon, []
        if self.faults:
            left_out = np.any(list(self.faults.values()), axis=0)
            last = describe_instant(int(timeline.ends[left_out][-1]), horizon.timezone)
            found.append(
                f"Screening left {left_out.sum() * horizon.step_h:,g} h of the history of "
                f"{named(self.faults)} out of the estimate, the latest up to {last}. The values "
                "there are stuck, copied from the forecast, or far too large or too small. Mend "
                "them, enter any outage, or set demand.screen = false if they are real."
            )
        if self.other_unit:
            found.append(
                f"Some or all actuals of {named(self.other_unit)} are far too large or too small "
                "for the forecast. They shape the estimate all the same, since demand.screen is "
                "false. Check their unit."
            )
        if self.unusable:
            found.append(
                f"The forecast for {named(self.unusable)} is taken as certain, because the "
                f"{timeline.settings.estimator.window_days} days up to the cut-off hold no usable "
                "interval with both an actual and a forecast. Add or mend them for that time."
            )
        if self.implausible:
            found.append(
                f"The forecast for {named(self.implausible)} looks wrong: it reaches over "
                f"{_IMPLAUSIBLE:g} times the highest one of the past. It is planned for as given, "
                "so check its values and unit."
            )
        if self.stale:
            end = max(self.stale.values())
            found.append(
                f"The usable history of {named(self.stale)} ends by "
                f"{describe_instant(end, horizon.timezone)}, {(timeline.cutoff - end) // DAY} "
                "days before the cut-off. Add the latest actuals for a sharper estimate."
            )
        if self.coarse:
            found.append(
                f"The actuals of {named(self.coarse)} have a longer step than the plan's "
                f"{horizon.step_minutes} minutes. Each is held over its period, so the estimate "
                "cannot show how output varies within it. Give finer actuals if you have them."
            )
        return found
