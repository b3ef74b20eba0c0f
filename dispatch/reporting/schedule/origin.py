"""When a plan was made, from which data, and which plan it replaces."""

import datetime as dt
from collections.abc import Iterator
from pathlib import PurePath
from zoneinfo import ZoneInfo

import numpy as np

from dispatch.estimation import cutoff_on_the_eve
from dispatch.inputs.stored_plan import IssuedPlan
from dispatch.planning.plan import SolvedPlan
from dispatch.system.horizon import Horizon, midnight
from dispatch.system.profiles import History
from dispatch.wording import listing

REPLACES_NOTHING = "It replaces no earlier plan."


def replacing(issued: IssuedPlan | None) -> str:
    return f"It replaces {describe_issued(issued)}." if issued else REPLACES_NOTHING


def local_now(plan: SolvedPlan) -> dt.datetime:
    """The present moment in the study's zone, to the second."""
    return dt.datetime.now(ZoneInfo(plan.horizon.timezone)).replace(microsecond=0)


def describe_origin(
    plan: SolvedPlan,
    made_at: dt.datetime,
    replaces: str = REPLACES_NOTHING,
    actuals_until: int | None = None,
) -> str:
    """`replaces` is a whole sentence, and `actuals_until` the instant up to which actuals counted.

    The first sentence holds only the time, as it also stands at the foot of every printed page.
    """
    made = _local_time(plan.horizon, int(made_at.timestamp()))
    sources = listing(list(_sources(plan, actuals_until)))
    after = f" It continues from {plan.continues_from}." if plan.continues_from else ""
    return f"Made {made}. It rests on {sources}.{after} {replaces}"


def _sources(plan: SolvedPlan, actuals_until: int | None) -> Iterator[str]:
    study, zones = plan.study, plan.study.by_zone
    yield PurePath(study.source).name
    forecasts = dict.fromkeys(z.forecast.place for z in zones if z.forecast and z.forecast.source)
    if forecasts:
        yield f"the forecast in {listing(list(forecasts), 3)}"
    if actuals_until is None and (used := plan.history_used):
        cutoff = cutoff_on_the_eve(plan.horizon, study.settings)
        actuals_until = min(cutoff, midnight(used.last + dt.timedelta(1), plan.horizon.timezone))
    if actuals_until is not None:
        histories = (zone.history for zone in zones if zone.history)
        lasts = {each.place: last for each in histories if (last := _last_end(each, actuals_until))}
        if lasts:
            until = _local_time(plan.horizon, min(lasts.values()))
            yield f"the history in {listing(list(lasts), 3)} up to {until}"


def _last_end(history: History, until: int) -> int | None:
    ends = history.profile(np.fmax(history.actual_mw, history.residual_mw)).ends
    return int(known[-1]) if (known := ends[ends <= until]).size else None


def _local_time(horizon: Horizon, instant: int) -> str:
    time = dt.datetime.fromtimestamp(instant, ZoneInfo(horizon.timezone))
    return f"{time:%Y-%m-%d %H:%M %Z}"


def describe_issued(issued: IssuedPlan) -> str:
    text, made_at = f"the plan in {issued.source}", issued.facts.made_at
    if made_at is None:
        return text
    return f"{text}, made {_local_time(issued.horizon, int(made_at.timestamp()))}"
