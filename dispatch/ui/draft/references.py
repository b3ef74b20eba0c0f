"""The names that a cell may refer to, also while the study has problems."""

from contextlib import suppress

from dispatch.errors import InputError
from dispatch.fleet.common.fuels import ELECTRICITY
from dispatch.fleet.kinds import PLANTS, TABLES
from dispatch.inputs.sheets import read_fleet_sheet, reference_of
from dispatch.system.columns import Column
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.folder import Draft


def options_for(table: str, column: Column, draft: Draft) -> list[str]:
    """What a column's drop-down list offers. Without anything, its cells are typed."""
    if not (target := reference_of(table, column)):
        return list(column.choices)
    if target == "fuels":
        return [*draft.now.settings.fuels, ELECTRICITY]
    keys = [kind.key for kind in PLANTS] if target == "plants" else [target]
    return [name for key in keys for name in names_in(draft, key)]


def names_in(draft: Draft, key: str) -> list[str]:
    if study := draft.now.study:
        return list(study.tables[key].names)
    for name in names_at(draft.files, ("fleet", key)):
        with suppress(InputError):
            file = draft.input_file(name, ("fleet", key))
            sheet = read_fleet_sheet(file, key, TABLES[key].columns, draft.now.settings)
            return [str(row["name"]) for row in sheet.rows if row.get("name")]
    return []
