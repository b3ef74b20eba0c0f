"""One colour for each plant, and for each group of plants, throughout a schedule's report."""

from itertools import compress

from dispatch.analysis.totals import POWER_TO_HEAT, heat_only, power_to_heat
from dispatch.arrays import Bools
from dispatch.fleet.kinds import PLANTS
from dispatch.fleet.renewables import RENEWABLES
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.fuels import (
    HEAT_COLOURS,
    OTHER_PURCHASES,
    OTHER_SALES,
    at_most,
    colours_for,
    summed_by,
)
from dispatch.system.study import plant_fuels

OTHER_PLANTS = "Other plants"
MOST_PRODUCERS = 8
MOST_OF_A_KIND = 3
_REST = "#98a2ad"
"""A grey between those of coal and of trades. Among hundreds of plants, all hues are taken."""


def producers(plan: SolvedPlan) -> Bools:
    """The plants that generate on demand."""
    has = plan.accounts.has
    return ~(has("level_mwh") | has("traded_mw") | has("curtailed_mw") | heat_only(plan))


def layer_names(plan: SolvedPlan) -> list[str]:
    """Each plant's layer in the dispatch stack: its own, or among many its fuel's or kind's."""
    renewables, units = plan.accounts.has("curtailed_mw"), producers(plan)
    names = list(plan.fleet.names)
    by_kind, by_fuel = renewables.sum() > MOST_OF_A_KIND, units.sum() > MOST_PRODUCERS
    for row, fuel in enumerate(plant_fuels(plan.study).values()):
        if by_kind and renewables[row]:
            names[row] = RENEWABLES.title
        elif by_fuel and units[row] and fuel:
            names[row] = fuel
    return names


def _largest_of_many(plan: SolvedPlan, layers: list[str]) -> list[str]:
    traders, net_mw, largest = plan.accounts.has("traded_mw"), plan.accounts["net_mw"], list[str]()
    for plants, most in ((producers(plan), MOST_PRODUCERS), (traders, MOST_OF_A_KIND)):
        groups = summed_by(list(compress(layers, plants)), net_mw[plants])
        if len(groups) > 2 * MOST_PRODUCERS:
            largest += at_most(groups, most, OTHER_PLANTS)
    return [*largest, OTHER_PURCHASES, OTHER_SALES] if largest else []


def plant_colours(plan: SolvedPlan) -> dict[str, str]:
    """By the name of a plant, a fuel or a kind. They follow from the tables, not from the day.

    The layers of the dispatch stack choose first, and so get the colours that differ most. Only
    where too many compete for those do the day's largest go before the others.
    """
    names, heaters = plan.fleet.names, heat_only(plan)
    firsts = {
        charts.BLUE: plan.accounts.has("level_mwh") & ~heaters,
        charts.PALE: plan.accounts.has("traded_mw"),
        HEAT_COLOURS[POWER_TO_HEAT]: power_to_heat(plan),
    }
    fixed = {names[rows.argmax()]: colour for colour, rows in firsts.items() if rows.any()}
    fixed |= {POWER_TO_HEAT: HEAT_COLOURS[POWER_TO_HEAT], OTHER_PLANTS: _REST}
    layers = layer_names(plan)
    wanted = [
        *_largest_of_many(plan, layers),
        *compress(layers, plan.accounts.has("curtailed_mw")),
        *compress(layers, producers(plan)),
        *compress(names, plan.accounts.has("traded_mw")),
        *compress(names, plan.accounts.has("heat_mw")),
        *compress(names, plan.accounts.has("level_mwh")),
        *(OTHER_PURCHASES, OTHER_SALES),
        *filter(None, plant_fuels(plan.study).values()),
        *(kind.title for kind in PLANTS),
        *names,
    ]
    rest = [name for name in dict.fromkeys(wanted) if name not in fixed]
    colours = colours_for(rest, taken=(*firsts, charts.SKY, charts.RED))
    return fixed | dict(zip(rest, colours, strict=True))
