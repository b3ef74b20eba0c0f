"""The schedule's section on the units whose efficiency or cost is given by points."""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Floats, rows_with
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.thermal import THERMAL
from dispatch.fleet.thermal.points import Points, points_by_unit
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Plot, Series, visible
from dispatch.reporting.page import FOLD_ABOVE, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.words import (
    NOTHING,
    count,
    number,
    percent,
    quantity,
    remark_on,
    share_of,
    span,
)
from dispatch.wording import listing

_DRAWN_AT = 60


@dataclass(frozen=True)
class _UnitCurve:
    name: str
    points: Points
    limits_mw: tuple[float, float]
    loading_mw: Floats
    """In the intervals in which the unit is online."""
    flattens_mw: list[float]

    def totals_at(self, mw: Floats) -> Floats:
        """Straight lines join the points, and the outer ones run on."""
        output, slopes = self.points.output_mw, self.points.lines()[1]
        below, above = np.minimum(mw - output[0], 0), np.maximum(mw - output[-1], 0)
        within = np.interp(mw, output, self.points.totals)
        return np.asarray(within + slopes[0] * below + slopes[-1] * above)


def flattening_points(plan: SolvedPlan) -> dict[str, list[float]]:
    """The loadings within its limits beyond which a unit's next MWh is cheaper, by unit."""
    units = plan.fleet[THERMAL]
    unit, at_mw = units.cost.segments.unit, units.cost.segments.low_mw
    within = (units.min_mw[unit] < at_mw) & (at_mw < units.max_mw[unit])
    found: dict[str, list[float]] = {}
    for segment in rows_with(units.flattens & within):
        found.setdefault(units.names[unit[segment]], []).append(float(at_mw[segment, 0]))
    return found


def curve_section(plan: SolvedPlan) -> Section | None:
    if not (curves := _curves(plan)):
        return None
    currency, bent = plan.study.settings.currency, [c.name for c in curves if c.flattens_mw]
    text = f"Points give the efficiency or the cost of {count(len(curves), 'unit')}."
    if bent:
        text += (
            f" For {listing(bent, 5)} the curve is not convex: beyond some point, a further MWh "
            "takes less fuel or money than the one before. Nothing was smoothed. The plan follows "
            "each curve exactly, by 0/1 choices of the stretch on which the unit runs."
        )
    else:
        text += " Each curve is convex between the unit's limits, and the plan follows it exactly."
    shown = panels.foremost(
        panels.MOST_PANELS,
        np.array([bool(curve.flattens_mw) for curve in curves]),
        np.array([curve.loading_mw.sum() for curve in curves]),
    )
    caption = "Efficiencies are averages, and costs are totals. Both leave out starts."
    if plan.fleet[THERMAL].chp.power_loss.any():
        caption += " The loading of a CHP unit is its power plus the power that its heat costs."
    caption += remark_on(len(shown), len(curves), "curves", "not convex or most used")
    figure = panels.small_multiples(
        "curves", caption, [_plot(curves[at], currency) for at in shown]
    )
    headers = ("Unit", "Hours on", "Loading, MW", "Mean along the curve", "Shape")
    rows = [_row(curve, plan.horizon.step_h, currency) for curve in curves]
    table = Grid("Each curve", headers, rows, (0, 4), folded=len(rows) > FOLD_ABOVE)
    return Section("Curves", [text, figure, table])


def _curves(plan: SolvedPlan) -> list[_UnitCurve]:
    units, run = plan.fleet[THERMAL], plan.operation[THERMAL.key]
    points, flattens = points_by_unit(plan.study), flattening_points(plan)
    loading_mw, most_mw = units.loading_mw(run), real_mw(units.max_mw)
    return [
        _UnitCurve(
            name,
            points[name],
            (units.min_mw[row].min(), most_mw[row].max()),
            loading_mw[row, run["online"][row]].round(3),
            flattens.get(name, []),
        )
        for row, name in enumerate(units.names)
        if name in points
    ]


def _plot(curve: _UnitCurve, currency: str) -> Plot:
    given, used = curve.points.output_mw, curve.loading_mw
    lowest, mean, highest = (used.min(), used.mean(), used.max()) if used.size else (np.nan,) * 3
    marked = np.array([*given, *curve.limits_mw, lowest, mean, highest])
    marked = marked[np.isfinite(marked)]
    mw = np.union1d(marked, np.linspace(marked.min(), marked.max(), _DRAWN_AT))
    values, unit = curve.totals_at(mw), f"Cost, {currency}/h"
    if not curve.points.is_cost:
        values, unit = 100 * mw / np.where(values > 0, values, np.nan), "Efficiency, %"

    def only(where: Bools) -> Floats:
        return np.where(where, values, np.nan)

    used_stretch, flattens = (lowest <= mw) & (mw <= highest), np.isin(mw, curve.flattens_mw)
    series = [
        Series("Curve", values, charts.GREY, "dashed"),
        Series("Stretch that the plan uses", only(used_stretch), charts.SKY, "bold"),
        Series("Point", only(np.isin(mw, given)), charts.INK, "points"),
        Series("Mean loading", only(mw == mean), charts.ORANGE, "points"),
        Series("Point where it is not convex", only(flattens), charts.RED, "points"),
    ]
    return Plot(Axis.of_numbers("Loading, MW", mw), unit, visible(series) or series[:1], curve.name)


def _row(curve: _UnitCurve, step_h: float, currency: str) -> tuple[str, ...]:
    used, shape = curve.loading_mw, "convex"
    if curve.flattens_mw:
        shape = f"not convex at {listing([quantity(mw) for mw in curve.flattens_mw], 4)} MW"
    if not used.size:
        return curve.name, "0", NOTHING, NOTHING, shape
    output, total = used.sum(), curve.totals_at(used).sum()
    if curve.points.is_cost:
        mean = f"{number(share_of(total, output), 2)} {currency}/MWh"
    else:
        mean = f"{percent(share_of(output, total), 1)} efficient"
    return curve.name, f"{used.size * step_h:g}", span(used, 1), mean, shape
