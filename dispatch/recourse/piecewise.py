"""The piecewise-quadratic approximation of Q, which turns the problem into one QP."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from dispatch.arrays import Floats
from dispatch.recourse.exact import Recourse
from dispatch.recourse.program import Program

_WIDE_ROUNDS = 3
"""Later rounds add knots only between a tender and its minimiser. Where an outlier sets those far
apart, a margin would take in all other values, and give the same knots again and again."""
_PRUNED_ROUNDS = 2
"""With many tenders, knots make up most of the program, so the first rounds drop those far away.
Later rounds keep them all, and so cannot go round in a circle."""


@dataclass(frozen=True)
class Knots:
    """For each tender, the points at which F is interpolated, and an anchor near its value."""

    recourse: Recourse
    points: Floats
    anchor: Floats
    placed: int
    rounds: int = 0
    """How many knots each tender has had in all, and how often some were added."""

    @classmethod
    def first(cls, recourse: Recourse, segments: int) -> Knots:
        """Place knots at evenly spaced quantiles, from one end of the support to the other."""
        levels = np.tile(np.linspace(0.0, 1.0, segments + 1), (len(recourse.spread), 1))
        points = recourse.demand.rough_quantiles(levels)
        return cls(recourse, points, points[:, segments // 2], segments + 1)

    @property
    def is_point(self) -> bool:
        """Whether every demand is certain, which makes the approximation exact."""
        return bool(np.all(self.points[:, 0] == self.points[:, -1]))

    def around(self, tenders: Floats, minimisers: Floats, count: int) -> Knots:
        """Add knots near the tenders and near the minimisers of Q(t) + λt at their prices.

        The two coincide at the exact optimum, and until then it tends to lie between them.
        """
        spacing = np.ptp(self.points, axis=1) / self.placed**2
        margin = np.abs(tenders - minimisers) / 4 * (self.rounds < _WIDE_ROUNDS) + spacing / 4
        is_stacked = self.recourse.is_stacked
        if is_stacked and not self.rounds:  # its neighbours may pull a tender either way
            pull = 2 * np.median(np.abs(tenders - minimisers))
            margin = np.maximum(margin, np.minimum(pull, spacing * self.placed))
        low = np.minimum(tenders, minimisers) - margin
        high = np.maximum(tenders, minimisers) + margin
        added = self.recourse.demand.grid(low, high, count)
        kept = self._beside(added) if is_stacked and self.rounds < _PRUNED_ROUNDS else self.points
        points = np.hstack([kept, added])
        return Knots(
            self.recourse, points, added[:, count // 2], self.placed + count, self.rounds + 1
        )

    def _beside(self, added: Floats) -> Floats:
        """The outermost knots, and the nearest one on each side of those that are added."""
        points, last = np.sort(self.points, axis=1), self.points.shape[1] - 1
        before, after = (points < added[:, :1]).sum(axis=1), (points <= added[:, -1:]).sum(axis=1)
        ends = np.broadcast_to([0, last], (len(points), 2))
        return np.take_along_axis(points, np.c_[ends, before - 1, after].clip(0, last), axis=1)

    def attach(self, program: Program) -> Program:
        """Add a variable for each segment between the knots, and for the two linear tails.

        F is interpolated linearly from just after one knot to just before the next, so an atom at a
        knot is kept, and a segment between two neighbouring atoms is exactly linear. Each tender is
        its `anchor` plus the segments, those on the left counting backwards: near the optimum most
        are then zero, and the objective holds no large sums that cancel.
        """
        recourse, anchor = self.recourse, self.anchor
        knots = np.sort(np.column_stack([self.points, anchor]), axis=1)
        column = np.ones((len(knots), 1))
        left = np.hstack([-np.inf * column, knots])
        right = np.hstack([knots, np.inf * column])
        left_slope = recourse.slope(np.hstack([0 * column, recourse.demand.cdf(knots)]))
        right_slope = recourse.slope(np.hstack([recourse.demand.cdf_below(knots), column]))
        # Each tail has one slope, whatever rounding left of F at the outermost knot.
        right_slope[:, 0], left_slope[:, -1] = left_slope[:, 0], right_slope[:, -1]

        shortest = 1e-13 * np.abs(knots).max(axis=1, keepdims=True)
        tender, segment = np.nonzero(right - left > shortest)
        left, right = left[tender, segment], right[tender, segment]
        left_slope, right_slope = left_slope[tender, segment], right_slope[tender, segment]
        length = right - left
        backwards = right <= anchor[tender]
        count = len(length)
        links = csr_array(
            (-np.ones(count), (program.tender_rows[tender], np.arange(count))),
            shape=(len(program.row_lower), count),
        )
        return program.with_tenders(anchor).with_variables(
            links,
            lower=np.where(backwards, -length, 0.0),
            upper=np.where(backwards, 0.0, length),
            linear=np.where(backwards, right_slope, left_slope),
            quadratic=np.maximum(right_slope - left_slope, 0.0) / (2 * length),
        )
