"""Storage: batteries and pumped storage, which draw power and give it back later."""

from pydantic import FiniteFloat

from dispatch.fleet.common.kind import Carried, Kind
from dispatch.fleet.storage import check, model, results, table

STORAGE: Kind[table.Stores] = Kind(
    key="storage",
    title="Storage",
    noun="store",
    holds_reserves="by default",
    columns=table.COLUMNS,
    rating="turbine_mw",
    ordered=(("min_mwh", "capacity_mwh"),),
    problems=table.problems,
    warnings=table.warnings,
    resolve=table.resolve,
    capability=model.capability,
    conflicts=model.conflicts,
    add=model.add,
    check=check.check,
    carried=Carried(table.STATE_KEY, FiniteFloat, table.Stores.levels_after, table.correct),
    ending_as=table.Stores.ending_as,
    causes=results.CAUSES,
    accounts=results.accounts,
    limits=results.limits,
    room=results.room,
    hazards=results.hazards,
)
