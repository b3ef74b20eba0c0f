"""The schedule's section on wind and solar: what was available, used and curtailed, and why."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.renewables import RENEWABLES
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.page import FOLD_ABOVE, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.schedule.colours import plant_colours
from dispatch.reporting.words import (
    percent,
    percents,
    quantities,
    quantity,
    share_of,
    times_of,
    unless_zero,
)
from dispatch.wording import named

_MOST_PANELS = 6
_SAME_PRICE = 0.01


def renewable_section(plan: SolvedPlan) -> Section | None:
    plants = plan.fleet[RENEWABLES]
    if not plants.names:
        return None
    rows = plan.accounts.rows_of(plants.names)
    used_mw, curtailed_mw = plan.accounts["net_mw"][rows], plan.accounts["curtailed_mw"][rows]
    available, used, curtailed = (
        mw.sum(axis=1) * plan.horizon.step_h for mw in (plants.available_mw, used_mw, curtailed_mw)
    )
    text = f"By the forecast, {quantity(available.sum())} MWh are available.{_certainty(plan)}"
    if curtailed.sum() < 0.005:
        text += " The plan uses all of it."
    else:
        share = percent(share_of(curtailed.sum(), available.sum()), 1)
        text += f" The plan curtails {quantity(curtailed.sum())} MWh, or {share}."
        text += _reasons(plan, curtailed_mw)
    cost = plan.plant_costs[rows].sum(axis=1)
    columns = {
        "Plant": plants.names,
        "Available, MWh": quantities(available),
        "Used, MWh": quantities(used),
        "Curtailed, MWh": quantities(curtailed),
        "Curtailed, %": percents(map(share_of, curtailed, available), 1),
        **unless_zero({f"Cost less subsidy, {plan.study.settings.currency}": cost}),
    }
    table = Grid.of("Each plant", columns, folded=len(rows) > FOLD_ABOVE)
    return Section("Wind and solar", [text, _figure(plan, used_mw, curtailed_mw), table])


def _certainty(plan: SolvedPlan) -> str:
    if not (uncertain := plan.uncertain_plants):
        return " That counts as certain."
    others = " The others count as certain." * (len(uncertain) < len(plan.fleet[RENEWABLES].names))
    return f" How far the forecast of {named(uncertain)} may err is part of the demand.{others}"


def _figure(plan: SolvedPlan, used_mw: Floats, curtailed_mw: Floats) -> Figure:
    names, axis = plan.fleet[RENEWABLES].names, Axis.of_horizon(plan.horizon)
    courses, colours = list(zip(names, used_mw, curtailed_mw, strict=True)), plant_colours(plan)
    if len(names) > _MOST_PANELS:
        courses = [(RENEWABLES.title, used_mw.sum(axis=0), curtailed_mw.sum(axis=0))]
    plots = []
    for title, used, curtailed in courses:
        stack = [
            Series(f"{title}, used", used, colours[title], "stack"),
            Series("Curtailed", curtailed, charts.RED, "stack"),
        ]
        series = [*visible(stack), Series("Available", used + curtailed, charts.INK)]
        plots.append(Plot(axis, "MW", series, title, (0, None)))
    caption = "A plant can give its forecast, as far as its max_mw and any outage allow."
    return panels.small_multiples("renewables", caption, plots)


def _reasons(plan: SolvedPlan, curtailed_mw: Floats) -> str:
    plants = plan.fleet[RENEWABLES]
    holdings_mw, count = plan.operation[RESERVES.key]["held_mw"], len(plan.fleet.names)
    upward_mw = plan.fleet[RESERVES].by_plant(holdings_mw, "up", count)
    rows = plan.accounts.rows_of(plants.names)
    held_mw = np.minimum(curtailed_mw, upward_mw[rows])
    worthless = plan.plant_prices[rows] <= plants.cost_linear + _SAME_PRICE
    is_wanted = plan.zone_prices.max(axis=0) > plants.cost_linear + _SAME_PRICE
    parts = {
        "power is worth no more than the plant's cost_linear": curtailed_mw
        * worthless
        * ~is_wanted,
        "the lines cannot carry it to the load": curtailed_mw * worthless * is_wanted,
        "the room is held as upward reserve": held_mw * ~worthless,
        "a quota or another limit holds the plant back": (curtailed_mw - held_mw) * ~worthless,
    }
    return "".join(
        f" For {times_of(mw >= 0.005, plan.horizon)}, {why}: "
        f"{quantity(mw.sum() * plan.horizon.step_h)} MWh."
        for why, mw in parts.items()
        if mw.max() >= 0.005
    )
