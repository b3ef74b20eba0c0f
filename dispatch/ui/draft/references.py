"""The names that a cell may refer to, also while the study has problems."""

from dispatch.errors import InputError
from dispatch.fleet.common.fuels import ELECTRICITY
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.sheets import reference_of
from dispatch.system.columns import Column
from dispatch.system.study import ZONES
from dispatch.ui.draft.document import zone_names
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.tables import fleet_sheet


def options_for(table: str, column: Column, draft: Draft) -> list[str]:
    """What a column's drop-down list offers. Without anything, its cells are typed."""
    targets = reference_of(table, column)
    return [*column.choices, *(name for target in targets for name in names_in(draft, target))]


def names_in(draft: Draft, target: str) -> list[str]:
    """`target` is a table's key, "plants", "fuels" or "zones"."""
    if target == "fuels":
        return [*draft.now.settings.fuels, ELECTRICITY]
    if target == "plants":
        return [name for kind in PLANTS for name in names_in(draft, kind.key)]
    if target == ZONES:
        return zone_names(draft.files)
    if study := draft.now.study:
        return list(study.tables[target].names)
    try:
        return [str(name) for name in fleet_sheet(draft, target).cells("name") if name]
    except InputError:
        return []
