"""A re-plan's update of a day's location and scale, from the misses of the last known hours."""

from dispatch.estimation.conditional.intraday.latest_misses import LatestMisses
from dispatch.estimation.conditional.intraday.update import updated, updated_location, updated_scale

__all__ = ["LatestMisses", "updated", "updated_location", "updated_scale"]
