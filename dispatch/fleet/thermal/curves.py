"""Running cost and fuel use as curves of a unit's loading."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, sums_by


@dataclass(frozen=True)
class Segments:
    """The stretches between the points of curves that bend: a row each, by unit and by loading."""

    unit: Ints
    low_mw: Floats
    high_mw: Floats
    """Both are columns. A unit's first segment begins at zero, and its last has no end."""

    def filled(self, loading_mw: Floats) -> Floats:
        """How much of each segment lies below its unit's loading."""
        return np.clip(loading_mw[self.unit], self.low_mw, self.high_mw) - self.low_mw


@dataclass(frozen=True)
class Curve:
    """`fixed + linear·y + quadratic·y²` an hour for an online unit at y MW, and then its bends."""

    fixed: Floats
    linear: Floats
    quadratic: Floats
    segments: Segments
    steeper: Floats
    """By how much each segment's slope exceeds that of its unit's first."""

    def at(self, loading_mw: Floats, online: Bools) -> Floats:
        smooth = online * self.fixed + (self.linear + self.quadratic * loading_mw) * loading_mw
        return smooth + self.bends_at(loading_mw)

    def bends_at(self, loading_mw: Floats) -> Floats:
        return self._by_unit(self.steeper * self.segments.filled(loading_mw))

    def slope_at(self, loading_mw: Floats, offset_mw: float = 0.0) -> Floats:
        """At a bend, `offset_mw` picks the side."""
        at, segments = (loading_mw[self.segments.unit] + offset_mw).clip(0.0), self.segments
        within = (segments.low_mw <= at) & (at < segments.high_mw)
        return self.linear + 2 * self.quadratic * loading_mw + self._by_unit(self.steeper * within)

    @property
    def falls(self) -> Bools:
        """Where it may be less at a higher loading, or less than nothing."""
        falling = self.linear[self.segments.unit] + self.steeper < 0
        return (self.linear < 0) | (self.fixed < 0) | (self._by_unit(falling) > 0)

    @property
    def flattens(self) -> Bools:
        """The segments that are less steep than the one before, and so make it not convex."""
        noise = 1e-9 * np.abs(self.linear[self.segments.unit])
        return (np.diff(self.steeper, axis=0, prepend=0.0) < -noise) & (self.segments.low_mw > 0)

    def times(self, factor: Floats | float) -> Curve:
        of_segments = np.broadcast_to(factor, self.fixed.shape)[self.segments.unit]
        terms = self.fixed * factor, self.linear * factor, self.quadratic * factor
        return Curve(*terms, self.segments, self.steeper * of_segments)

    def plus(self, other: Curve) -> Curve:
        """Both must have the same segments."""
        return replace(
            self,
            fixed=self.fixed + other.fixed,
            linear=self.linear + other.linear,
            quadratic=self.quadratic + other.quadratic,
            steeper=self.steeper + other.steeper,
        )

    def _by_unit(self, of_segments: Floats | Bools) -> Floats:
        return sums_by(self.segments.unit, of_segments, len(self.fixed))
