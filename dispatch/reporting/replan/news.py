"""Why a re-plan differs: what it knows that the earlier plan did not."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats
from dispatch.inputs.overrides import flatten
from dispatch.planning.revise import RevisedPlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.schedule.demand import mw_decimals
from dispatch.reporting.words import number
from dispatch.system.horizon import describe_instant
from dispatch.system.outages import outages_in
from dispatch.wording import amount, listing
from dispatch.workflows.replan import Replan

_MOST_OF_A_KIND = 6


def news(result: Replan) -> list[str]:
    found = [
        *_at_most(list(_outages(result)), "outages have changed"),
        *_at_most(list(result.readings), "plants are not as planned"),
        *_demand(result.plan),
        *_inputs(result),
    ]
    return found or ["Nothing is known that the earlier plan did not know."]


def _at_most(sentences: list[str], rest: str) -> list[str]:
    if (more := len(sentences) - _MOST_OF_A_KIND) <= 1:
        return sentences
    return [*sentences[:_MOST_OF_A_KIND], f"{more} more {rest}."]


def _outages(result: Replan) -> Iterator[str]:
    """Release 1 did not store its outages, so any that cuts into its plan counts as new."""
    plan, horizon, stored = result.plan, result.plan.rest.horizon, result.issued.facts.outages
    known = [(n, int(a.timestamp()), int(b.timestamp()), mw) for n, a, b, mw in stored or ()]
    now, earlier = outages_in(plan.study, horizon), plan.earlier.accounts

    def period(start: int, end: int) -> str:
        begins, ends = (describe_instant(at, horizon.timezone)[:16] for at in (start, end))
        text = f"from {begins} to {ends}"
        return text.replace(f"{horizon.date} ", "") if plan.horizon.days == 1 else text

    for outage in now:
        planned_mw = earlier["net_mw"][earlier.rows_of([outage.name])[0], plan.first :]
        cuts = (np.abs(planned_mw[outage.intervals]) > outage.available_mw + 1e-3).any()
        is_known = (outage.name, outage.start, outage.end, outage.available_mw) in known
        if cuts if stored is None else not is_known:
            left = f"down to {amount(outage.available_mw)} MW" if outage.available_mw else "out"
            yield f"'{outage.name}' is {left} {period(outage.start, outage.end)}."
    for name, start, end, _ in known:
        if end > horizon.start and not any(outage.name == name for outage in now):
            yield f"The outage of '{name}' {period(start, end)} no longer holds."


def _demand(plan: RevisedPlan) -> Iterator[str]:
    earlier, rest, digits = plan.earlier.system, plan.rest.system, mw_decimals(plan)
    clock = clock_names(plan.horizon)[plan.first :]

    def moved(what: str, by_mw: Floats) -> Iterator[str]:
        at = int(np.abs(by_mw).argmax())
        if round(float(by_mw[at]), digits):
            mean, most = (number(mw, digits, signed=True) for mw in (by_mw.mean(), by_mw[at]))
            yield f"{what} by {mean} MW on average, and by {most} MW at {clock[at]}."

    def difference(column: str) -> Floats:
        return np.asarray(rest[column].to_numpy() - earlier[column].to_numpy()[plan.first :])

    yield from moved("The forecast for the hours to come has changed", difference("forecast_mw"))
    surprise_mw = plan.settled_mw - earlier["expected_demand_mw"].to_numpy()
    if (known := ~np.isnan(surprise_mw)).any():
        mean, last = surprise_mw[known].mean(), surprise_mw[known][-1]
        yield (
            f"So far, demand has differed from what was expected by {number(mean, digits, True)} "
            f"MW on average, and last by {number(last, digits, True)} MW."
        )
    elif plan.rest.history_used and plan.cutoff >= plan.horizon.ends[0]:
        yield "The history has no actuals of the day yet, from which the estimate could learn."
    yield from moved("The demand that is expected has changed", difference("expected_demand_mw"))


def _inputs(result: Replan) -> Iterator[str]:
    study, facts = result.plan.study, result.issued.facts
    then = dict(flatten(result.issued.summary.content["settings"]))
    now = dict(flatten(study.settings.model_dump(mode="json")))
    changed = {key: value for key, value in now.items() if then.get(key, value) != value}
    changed |= {k: v for k, v in study.overrides.items() if str(facts.overrides.get(k)) != str(v)}
    if changed:
        settings = [f"{key} = {value}" for key, value in changed.items()]
        yield f"The study now has {listing(settings)}."
    files = [
        name for name, sha in study.checksums.items() if facts.input_checksums.get(name) != sha
    ]
    if files:
        yield f"These files are new or have changed: {listing(files)}."
