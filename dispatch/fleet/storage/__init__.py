"""Storage: plants that pump energy into a reservoir, and generate from it later."""

from dataclasses import replace

from pydantic import FiniteFloat

from dispatch.fleet.common.kind import Carried, Kind
from dispatch.fleet.storage import check, model, results, table

STORAGE = Kind(
    key="storage",
    title="Storage",
    noun="store",
    columns=table.COLUMNS,
    rating="turbine_mw",
    ordered=(("min_mwh", "capacity_mwh"),),
    problems=table.problems,
    resolve=table.resolve,
    capability=model.capability,
    conflicts=model.conflicts,
    add=model.add,
    check=check.check,
    carried=Carried(table.STATE_KEY, FiniteFloat, results.levels_after, table.correct),
    ending_as=lambda stores, run: replace(stores, final_mwh=run["level_mwh"][:, -1]),
    accounts=results.accounts,
    limits=results.limits,
    room=results.room,
)
