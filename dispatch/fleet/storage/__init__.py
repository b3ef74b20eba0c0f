"""Storage: batteries and pumped storage, which draw power and give it back later."""

from functools import partial

from pydantic import FiniteFloat

from dispatch.fleet.common.kind import Carried, Kind
from dispatch.fleet.common.reservoirs import read_levels
from dispatch.fleet.storage import check, issued, model, results, table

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
    carried=Carried(
        table.STATE_KEY,
        FiniteFloat,
        table.Stores.levels_after,
        table.correct,
        partial(read_levels, "storage", table.STATE_KEY),
        issued.levels_before,
    ),
    ending_as=table.Stores.ending_as,
    recall=issued.recall,
    metered=issued.metered,
    causes=results.CAUSES,
    accounts=results.accounts,
    limits=results.limits,
    call_rates=results.call_rates,
    room=results.room,
    hazards=results.hazards,
)
