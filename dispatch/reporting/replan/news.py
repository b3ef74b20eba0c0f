"""Why a re-plan differs: what it knows that the earlier plan did not."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats
from dispatch.inputs.overrides import flatten
from dispatch.planning.actuals import read_actuals
from dispatch.planning.revise import RevisedPlan
from dispatch.planning.zone_plan import ZonePlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.schedule.demand import mw_decimals
from dispatch.reporting.schedule.summary import series_values
from dispatch.reporting.words import decimals_for, numbers
from dispatch.reporting.zones import MOST_ZONES
from dispatch.system.horizon import describe_instant
from dispatch.system.outages import outages_in
from dispatch.wording import amount, listing
from dispatch.workflows.replan import Replan

_MOST_OF_A_KIND = 6


def news(result: Replan) -> list[str]:
    found = [
        *_at_most(list(_outages(result)), "outages have changed"),
        *_at_most(list(result.readings), "plants are not as planned"),
        *_at_most(list(_series(result)), "series have changed"),
        *_at_most(list(_demand(result.plan)), "things have changed in the zones", 3 * MOST_ZONES),
        *_inputs(result),
    ]
    return found or ["Nothing is known that the earlier plan did not know."]


def _at_most(sentences: list[str], rest: str, most: int = _MOST_OF_A_KIND) -> list[str]:
    if (more := len(sentences) - most) <= 1:
        return sentences
    return [*sentences[:most], f"{more} more {rest}."]


def _outages(result: Replan) -> Iterator[str]:
    """Release 1 did not store its outages, so any that cuts into its plan counts as new."""
    plan, horizon, stored = result.plan, result.plan.rest.horizon, result.issued.facts.outages
    known = [(n, int(a.timestamp()), int(b.timestamp()), mw) for n, a, b, mw in stored or ()]
    now, earlier = outages_in(plan.study, horizon), plan.earlier.accounts
    by_name = dict(zip(earlier.names, earlier["net_mw"], strict=True))

    def period(start: int, end: int) -> str:
        begins, ends = (describe_instant(at, horizon.timezone)[:16] for at in (start, end))
        text = f"from {begins} to {ends}"
        return text.replace(f"{horizon.date} ", "") if plan.horizon.days == 1 else text

    for outage in now:
        planned_mw = by_name.get(outage.name, np.zeros(len(plan.horizon)))[plan.first :]
        cuts = (np.abs(planned_mw[outage.intervals]) > outage.available_mw + 1e-3).any()
        is_known = (outage.name, outage.start, outage.end, outage.available_mw) in known
        if cuts if stored is None else not is_known:
            left = f"down to {amount(outage.available_mw)} MW" if outage.available_mw else "out"
            yield f"'{outage.name}' is {left} {period(outage.start, outage.end)}."
    for name, start, end, _ in known:
        if end > horizon.start and not any(outage.name == name for outage in now):
            yield f"The outage of '{name}' {period(start, end)} no longer holds."


def _series(result: Replan) -> Iterator[str]:
    plan = result.plan
    for name, now in series_values(plan.study, plan.horizon).items():
        if len(then := result.issued.facts.series.get(name, ())) == len(now):
            with np.errstate(invalid="ignore"):
                change = np.nan_to_num(now - np.array(then, dtype=float), posinf=0.0, neginf=0.0)
            digits = decimals_for(now) + 1
            yield from _moved(plan, f"'{name}' has changed", change[plan.first :], "", digits)


def _demand(plan: RevisedPlan) -> Iterator[str]:
    for zone, actuals in zip(plan.rest.by_zone, read_actuals(plan.study, plan.zones), strict=True):
        yield from map(zone.study.about_zone, _demand_in(plan, zone, actuals.load_mw))


def _demand_in(plan: RevisedPlan, zone: ZonePlan, load_mw: Floats) -> Iterator[str]:
    earlier, rest = plan.earlier.demand_tables.zones[zone.index], zone.system
    settled_mw, digits = plan.settled_mw[zone.index], mw_decimals(plan)

    def moved(what: str, column: str) -> Iterator[str]:
        change = rest[column].to_numpy() - earlier[column].to_numpy()[plan.first :]
        return _moved(plan, f"{what} has changed", change, " MW", digits)

    yield from moved("The forecast for the hours to come", "forecast_mw")
    if (known := plan.is_settled[zone.index]).any():
        weather_mw = load_mw - settled_mw
        whole = "the demand" if weather_mw[known].any() else "the load"
        for what, mw in (
            (
                f"{whole} has differed from what was expected",
                settled_mw - earlier["expected_demand_mw"],
            ),
            ("wind and solar have differed from the plan", weather_mw),
        ):
            so_far = np.asarray(mw)[known]
            if so_far.round(digits).any():
                mean, last = numbers((so_far.mean(), so_far[-1]), digits, signed=True)
                yield f"So far, {what} by {mean} MW on average, and last by {last} MW."
    elif zone.demand.errors and plan.cutoff >= plan.horizon.ends[0]:
        yield "The history has no actuals of the day yet, from which the estimate could learn."
    yield from moved("The demand that is expected", "expected_demand_mw")


def _moved(plan: RevisedPlan, what: str, change: Floats, unit: str, digits: int) -> Iterator[str]:
    """A sentence on a change in the hours to come, unless it is too small to show."""
    at = int(np.abs(change).argmax())
    if round(float(change[at]), digits):
        mean, most = numbers((change.mean(), change[at]), digits, signed=True)
        clock = clock_names(plan.horizon)[plan.first + at]
        yield f"{what} by {mean}{unit} on average, and by {most}{unit} at {clock}."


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
