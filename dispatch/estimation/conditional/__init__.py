"""The conditional estimate: error = location + scale · ε, both predicted from what is known."""

from dispatch.estimation.conditional.known_days import UnfitError
from dispatch.estimation.conditional.model import conditional_errors

__all__ = ["UnfitError", "conditional_errors"]
