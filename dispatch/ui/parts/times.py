"""Choose a time among a plan's intervals."""

from dispatch.reporting.charts import clock_names
from dispatch.system.horizon import Horizon
from dispatch.ui.parts.fields import worded_choice
from dispatch.ui.state import PageState


def interval_names(horizon: Horizon) -> dict[int, str]:
    """By the instant at which each starts, so that an hour which the clock repeats is two."""
    return dict(zip(horizon.starts.tolist(), clock_names(horizon), strict=True))


def time_choice(
    page: PageState, label: str, name: str, default: int, times: dict[int, str], **options: str
) -> int:
    return worded_choice(page, label, name, default, times, width=190, **options)
