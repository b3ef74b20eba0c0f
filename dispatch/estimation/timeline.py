"""The intervals on which plants and predictors are read: those of the window, then the plan's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.estimation.calendar import DAY, DayGrid
from dispatch.estimation.known import cutoff_at, cutoff_on_the_eve
from dispatch.estimation.sources import Course
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings


@dataclass(frozen=True)
class Timeline:
    """It ends with the horizon, so nothing that is read on it comes from a later day."""

    horizon: Horizon
    settings: Settings
    at: int | None
    """The instant of a re-plan, or None on the eve."""

    @property
    def cutoff(self) -> int:
        return cutoff_at(self.horizon, self.settings, self.at)

    @property
    def eve_cutoff(self) -> int:
        return cutoff_on_the_eve(self.horizon, self.settings)

    @property
    def window_seconds(self) -> int:
        return self.settings.estimator.window_days * DAY

    @cached_property
    def starts(self) -> Ints:
        """From the start of the eve's window, which no re-plan's precedes."""
        origin, step = self.horizon.start, self.horizon.step_minutes * 60
        before = (origin - self.eve_cutoff + self.window_seconds) // step
        return origin + step * np.arange(-before, len(self.horizon))

    @cached_property
    def ends(self) -> Ints:
        return self.starts + self.horizon.step_minutes * 60

    @property
    def planned(self) -> slice:
        """The horizon's intervals."""
        return slice(len(self.starts) - len(self.horizon), None)

    @cached_property
    def grid(self) -> DayGrid:
        return DayGrid.of(self.starts, self.horizon)

    def read(self, course: Course) -> Floats:
        values = course(self.starts, self.ends)
        return np.where(np.isfinite(values), values, np.nan)
