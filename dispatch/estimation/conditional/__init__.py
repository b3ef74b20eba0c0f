"""The conditional estimate: error = location + scale · ε, both predicted from what is known.

In this package, a residual is the forecast's error, and a miss is the model's error in predicting
that residual.
"""

from dispatch.estimation.conditional.known_days import UnfitError
from dispatch.estimation.conditional.model import SKEW, conditional_errors, spread_warnings

__all__ = ["SKEW", "UnfitError", "conditional_errors", "spread_warnings"]
