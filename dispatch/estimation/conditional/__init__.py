"""The conditional estimate: error = location + scale · ε, both predicted from what is known."""

from dispatch.estimation.conditional.model import conditional_errors
from dispatch.estimation.conditional.outlook import UnfitError

__all__ = ["UnfitError", "conditional_errors"]
