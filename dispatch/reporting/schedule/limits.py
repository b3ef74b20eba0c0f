"""The schedule's sections on outages, and on the quotas and limits that bind."""

from itertools import compress

from dispatch.fleet.common.reasons import Limit
from dispatch.fleet.quotas.table import UNITS
from dispatch.fleet.thermal import THERMAL
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.page import Block, Grid, Section
from dispatch.reporting.words import count, numbers
from dispatch.system.horizon import Horizon, describe_instant
from dispatch.system.outages import Outage, outages_in
from dispatch.system.siting import LINES
from dispatch.wording import listing

_MOST_PATTERNS = 3
_TITLES = {
    "reservoir full": "Store full",
    "reservoir at its minimum": "Store at its minimum",
    "turbine maximum": "Maximum discharge",
    "pump maximum": "Maximum charge",
}
"""The table of limits keeps the words of pumped storage, on which scripts rely."""


def outage_section(plan: SolvedPlan) -> Section | None:
    horizon, units = plan.horizon, plan.fleet[THERMAL]
    if not (outages := outages_in(plan.study, horizon)):
        return None
    available = dict(zip(units.names, units.available, strict=True))

    def effect(outage: Outage) -> str:
        if outage.available_mw == 0:
            return "out"
        is_off = outage.name in available and not available[outage.name][outage.intervals].any()
        return "off, as that is below its minimum" if is_off else "derated"

    def clock(instant: int) -> str:
        return describe_instant(instant, horizon.timezone)[:16]

    columns = {
        "Plant or line" if plan.study.tables[LINES] else "Plant": [
            outage.name for outage in outages
        ],
        "From": [clock(outage.start) for outage in outages],
        "Until": [clock(outage.end) for outage in outages],
        "Available, MW": numbers(outage.available_mw for outage in outages),
        "Effect": map(effect, outages),
    }
    title, folded = count(len(outages), "outage"), len(outages) > 20
    return Section("Outages", [Grid.of(title, columns, text_columns=(0, 1, 2, 4), folded=folded)])


def limit_section(plan: SolvedPlan, limits: list[Limit]) -> Section:
    quotas = plan.own_tables["quotas"]
    horizon, currency = plan.horizon, plan.study.settings.currency
    blocks: list[Block] = []
    if len(quotas):
        quotas = quotas.sort_values(
            "shadow_price", key=lambda price: -price.abs().round(2), kind="stable"
        )
        columns = {
            "Quota": [
                f"{n}, {day}" if horizon.days > 1 else n
                for n, day in zip(quotas["name"], quotas["date"], strict=True)
            ],
            "Unit": [UNITS[measure] for measure in quotas["measure"]],
            "Minimum": numbers(quotas["min"]),
            "Planned": numbers(quotas["used"]),
            "Maximum": numbers(quotas["max"]),
            f"Shadow price, {currency}": numbers(quotas["shadow_price"], 2),
        }
        note = "The shadow price is the saving from raising the limit that binds by one unit."
        if quotas["shadow_price"].isna().any():
            note += " Starts are whole and have none: to price one more, compare two scenarios."
        options = {"text_columns": (0, 1), "note": note, "folded": len(quotas) > 20}
        blocks.append(Grid.of("Quotas", columns, **options))
    if rows := _limit_rows(plan, limits):
        note = "The table 'limits' lists every plant and limit."
        blocks.append(
            Grid("Limits that are reached", ("Limit", "By", "When"), rows, (0, 1, 2), note=note)
        )
    return Section("Binding limits", blocks or ["The plan touches no limit."])


def _limit_rows(plan: SolvedPlan, limits: list[Limit]) -> list[tuple[str, str, str]]:
    """Plants that touch a limit at the same times share a row, and the longest come first."""
    horizon = plan.horizon
    patterns: dict[str, dict[bytes, list[Limit]]] = {}
    for limit in limits:
        patterns.setdefault(limit.limit, {}).setdefault(
            limit.binds.tobytes() + limit.touches.tobytes(), []
        ).append(limit)
    rows = []
    for kind, groups in patterns.items():
        ranked = sorted(groups.values(), key=lambda group: -group[0].binds.sum())
        shown = ranked if len(ranked) <= _MOST_PATTERNS + 1 else ranked[:_MOST_PATTERNS]
        for group in shown:
            title = _TITLES.get(kind, kind.capitalize()) if group is ranked[0] else ""
            rows.append((title, listing([at.name for at in group], 4), _when(horizon, group[0])))
        if rest := [at for group in ranked[len(shown) :] for at in group]:
            hours = max(at.binds.sum() for at in rest) * horizon.step_h
            rows.append(("", listing([at.name for at in rest], 4), f"up to {hours:g} h each"))
    return rows


def _when(horizon: Horizon, limit: Limit) -> str:
    if limit.binds.all():
        return "throughout"
    periods = [horizon.describe(limit.binds, 3, dated=False)] if limit.binds.any() else []
    if limit.touches.any():
        clocks = [*clock_names(horizon)[1:], "the end"]
        periods.append(f"briefly at {listing(list(compress(clocks, limit.touches)), 3)}")
    return "; ".join(periods)
