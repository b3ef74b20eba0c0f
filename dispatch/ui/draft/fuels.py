"""The study's [fuels] as a table."""

from typing import Any

from dispatch.inputs.sheets import Cell, Sheet
from dispatch.inputs.workbook.layout import FUEL_COLUMNS
from dispatch.system.settings import Fuel
from dispatch.ui.draft.document import Files, with_setting, written


def fuel_sheet(files: Files) -> Sheet:
    rows = [
        {"name": name, **{key: _cell(fuel.get(key)) for key in Fuel.model_fields}}
        for name, fuel in _fuels(files).items()
    ]
    return Sheet(FUEL_COLUMNS, rows)


def with_fuels(files: Files, sheet: Sheet) -> Files:
    """Write the sheet to [fuels], touching only keys that differ. Nameless rows are skipped."""
    rows: dict[str, Any] = {}
    for row in sheet.rows:
        if name := str(row.get("name") or "").strip():
            while name in rows:  # TOML has no room for two fuels of one name
                name += " (again)"
            rows[name] = row
    for name in _fuels(files).keys() - rows.keys():
        files = with_setting(files, ("fuels", name), None)
    for name, row in rows.items():
        values = {key: _value(row.get(key)) for key in Fuel.model_fields}
        if all(value is None for value in values.values()):
            values["co2_t_per_mwh"] = 0  # a fuel is known by its keys, and a price is not made up
        for key, value in values.items():
            if written(files, ("fuels", name, key)) != value:
                files = with_setting(files, ("fuels", name, key), value)
    return files


def _fuels(files: Files) -> dict[str, dict[str, Any]]:
    fuels = written(files, ("fuels",))
    listed = fuels.items() if isinstance(fuels, dict) else ()
    return {name: fuel if isinstance(fuel, dict) else {} for name, fuel in listed}


def _cell(value: Any) -> Cell:
    return float(value) if isinstance(value, int | float) else value and str(value)


def _value(cell: Cell) -> Cell:
    """Convert a cell to a number. Other text is kept as it is, for the loader to report."""
    try:
        return None if cell is None or cell == "" else float(cell)
    except ValueError:
        return cell
